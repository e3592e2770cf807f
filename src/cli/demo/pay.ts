// The demo's made-up payments, in the sandbox's Connect.
import {
  appOf,
  type Forwarding,
  forward,
  INTERVIEW_FIELD,
  type SandboxConnect,
  type SandboxHq,
  startForwarding,
} from '../../sandbox/index.js';
import type { ConnectSpec } from '../../spec/types.js';
import { finishInterview, HOUR, type SampleBot, timeSince } from './participants.js';

export const SAMPLE_CONNECT: ConnectSpec = { program: 'Interviews', interview_field: INTERVIEW_FIELD };

const DAY = 24 * HOUR;

/** One is paid, one is paid twice, one does two interviews in a day, and one's form is lost on its way from HQ. */
export async function payFour(bot: SampleBot, hq: SandboxHq, connect: SandboxConnect, domain: string): Promise<void> {
  const cohort = '09BOR';
  const opportunity = connect.state.add({ name: `Borno ${cohort}`, domain, app: appOf(cohort) });
  const forwarding = startForwarding(hq.state, connect);
  // One moment, so that midnight cannot fall between two forms.
  const at = new Date();
  forwarding.shape = (form) => (form.username === 'p8' ? undefined : { ...form, at });
  const interviews = { p5: ['te001'], p6: ['te001'], p7: ['te001', 'te002'], p8: ['te001'] };
  for (const [participant_id, ids] of Object.entries(interviews)) {
    opportunity.invite(participant_id, { payouts: participant_id === 'p5' ? [500] : [] });
    const participant = bot.ocs.participant(bot.uuid, participant_id);
    for (const interview_id of ids) {
      await participant.start({ interview_id, cohort_id: cohort, participant_id });
      await finishInterview(participant);
    }
  }
  await forwarding.settled();
  await forward(connect, { domain, cohort, interview: 'te001', username: 'p6', at: new Date(at.getTime() - DAY) });
}

/** Gives each cohort an opportunity, and forwards its completions. A few forms are lost, or over the limit. */
export function paySamples(
  hq: SandboxHq,
  connect: SandboxConnect,
  cohorts: [domain: string, id: string, interviews: number][],
): Forwarding {
  const opportunities = new Map(
    cohorts.map(([domain, id]) => [id, connect.state.add({ name: `Interviews ${id}`, domain, app: appOf(id) })]),
  );
  const [sent, now] = [new Map<string, number>(), Date.now()];
  const forwarding = startForwarding(hq.state, connect);
  forwarding.shape = (form) => {
    const [username, number] = [`connect-${form.username}`, Number(form.username.slice(-3))];
    const earlier = sent.get(username) ?? 0;
    sent.set(username, earlier + 1);
    opportunities.get(form.cohort)?.invite(username, { payouts: earlier > 0 ? [500] : [] });
    if (number === 14 && earlier === 0) return undefined;
    // The interviews are held at once and then moved into the past, so their forms are too. Number 9's come on one day.
    const [, , last = 0] = cohorts.find(([, id]) => id === form.cohort) ?? [];
    const later = number === 9 ? 0 : last - Number(form.interview.slice(-3));
    return { ...form, username, at: new Date(now - timeSince(number, later)) };
  };
  return forwarding;
}
