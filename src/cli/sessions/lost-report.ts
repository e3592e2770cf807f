import type { Engine } from '../../engine/engine.js';
import { Reader } from '../../engine/reader.js';
import type { Job } from '../../job.js';
import { BotwrightError } from '../../problem.js';
import { CONNECT, enrol, hear, openSession, type Sandbox, type SandboxHq, say } from '../../sandbox/index.js';
import type { Spec } from '../../spec/types.js';
import { followJob } from '../jobs/follow-job.js';
import { jobText } from '../jobs/job-report.js';
import { count, type Output } from '../output.js';
import { resultsText } from './results-text.js';

const HOUR = 3_600_000;

/** The spec, with its reports going to the sandbox's HQ. */
export function reportingTo({ url }: SandboxHq, spec: Spec): Spec {
  const moved = <R extends { url: string }>(report?: R): R | undefined =>
    report && { ...report, url: url + new URL(report.url).pathname };
  return { ...spec, completion: moved(spec.completion), expiry: moved(spec.expiry) };
}

/** The demo's part in which two reports that a bot lost are found and delivered. */
export async function deliverLostReports(
  engine: Engine,
  out: Output,
  { ocs, hq }: { ocs: Sandbox; hq: SandboxHq },
  spec: Spec,
): Promise<{ ok: boolean; job: Job }> {
  loseReports(ocs, spec);
  const { reports } = hq.state.domain(spec.hq_domain ?? '');
  const show = async (): Promise<void> => {
    const reader = new Reader(engine.settings);
    out.say(resultsText(await reader.results(spec).finally(() => reader.close()), true));
    out.say(`HQ holds ${count(reports.length, 'report')}.\n`);
  };
  await show();
  out.say('`botwright reconcile` sends what HQ is owed.');
  const { job, stopped } = await followJob(engine, out, () => engine.jobs.reconcile(spec, {}, { attended: true }));
  if (stopped) throw new BotwrightError('cancelled', 'The demo was stopped, and keeps nothing.');
  out.say(jobText(job));
  await show();
  return { ok: job.status === 'succeeded' && reports.length === 2, job };
}

/** The sandbox runs no bot, so the Sessions are written as a real OCS leaves them. */
function loseReports({ state: { team } }: Sandbox, { name }: Spec): void {
  const chatbot = [...team.chatbots.values()].find((each) => each.name === name && !each.archived);
  if (!chatbot) return;
  const at = Date.now() - 30 * HOUR;
  const begin = (participant_id: string): ReturnType<typeof openSession> => {
    const ids = { interview_id: 'te001', cohort_id: '08TRS', participant_id };
    const participant = enrol(team, `connect-${participant_id}`, CONNECT);
    participant.data.set(chatbot.uuid, ids);
    const session = Object.assign(openSession(team, chatbot, participant, at), { state: ids });
    say(session, 'Sannu! Are you ready for your interview?', at);
    return session;
  };
  begin('c1f3');
  const finished = begin('9b2e');
  hear(finished, 'I visited twelve households. The rains made it hard.', at + HOUR);
  say(finished, 'Thank you, that was the last question.', at + HOUR);
  finished.state = {
    ...finished.state,
    report_data: finished.state,
    interview_route: 'te001',
    interview_status: 'in_progress',
    payment_eligibility: 'eligible',
    last_interaction_date: new Date(at + HOUR).toISOString().slice(0, 10),
    unsent_completion: { validation: 'valid', reply: 'Thank you, that was the last question.', error: 'HTTP 503' },
  };
}
