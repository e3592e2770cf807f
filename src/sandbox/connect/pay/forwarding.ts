// A stand-in for what a programme sets up in HQ: each completion becomes a payment form, which is forwarded to Connect.
import { randomUUID } from 'node:crypto';
import { z } from 'zod';
import type { SandboxHqState } from '../../hq/state.js';
import type { SandboxConnect } from './index.js';
import { CONNECT_XMLNS } from './receiver.js';
import type { SandboxOpportunity } from './state.js';

/** The sandbox's Connect, or a real one. */
export type Receiver = Pick<SandboxConnect, 'url' | 'hqToken'>;

export interface PaymentForm {
  domain: string;
  cohort: string;
  interview: string;
  /** In Connect. */
  username: string;
  /** Default: a new one, as each report that HQ stores makes a new form. */
  id?: string;
  /** Default: one for each participant's interview. */
  entity?: string;
  /** Default: now. */
  at?: Date;
}

export interface Forwarding {
  /** Changes a form before it goes, or loses it by giving nothing. By default, a username is the `participant_id`. */
  shape(form: PaymentForm): PaymentForm | undefined;
  /** Waits for the forms that are on their way. */
  settled(): Promise<void>;
}

/** Where these forms have the interview's id. */
export const INTERVIEW_FIELD = 'form.interview_id';

const completionSchema = z.object({
  session_completion: z.literal('session completed'),
  interaction_validation: z.literal('valid'),
  participant_id: z.string(),
  cohort_id: z.string(),
  interview_id: z.string(),
});

/** Each cohort has a deliver app of its own. */
export function appOf(cohort: string): string {
  return `deliver-${cohort}`;
}

/** Gives the status of Connect's reply. */
export async function forward({ url, hqToken }: Receiver, form: PaymentForm): Promise<number> {
  const {
    domain,
    cohort,
    interview,
    username,
    id = randomUUID(),
    entity = `${username}-${interview}`,
    at = new Date(),
  } = form;
  const deliver = {
    '@xmlns': CONNECT_XMLNS,
    '@id': 'interview',
    name: 'Interview',
    entity_id: entity,
    entity_name: entity,
  };
  const reply = await fetch(`${url}/api/receiver/`, {
    method: 'POST',
    headers: { authorization: `Bearer ${hqToken}`, 'content-type': 'application/json' },
    body: JSON.stringify({
      id,
      domain,
      app_id: appOf(cohort),
      build_id: null,
      received_on: at,
      form: { interview_id: interview, deliver },
      metadata: { timeStart: at, timeEnd: at, app_build_version: null, username, location: null },
    }),
  });
  await reply.arrayBuffer();
  return reply.status;
}

/** From now on HQ forwards a form for each genuine completion that it stores, after it has answered, and only once. */
export function startForwarding(hq: SandboxHqState, receiver: Receiver): Forwarding {
  let queue: Promise<unknown> = Promise.resolve();
  const forwarding: Forwarding = { shape: (form) => form, settled: async () => void (await queue) };
  hq.onReport = (domain, { body }) => {
    const { data: ids } = completionSchema.safeParse(body);
    const form =
      ids &&
      forwarding.shape({ domain, cohort: ids.cohort_id, interview: ids.interview_id, username: ids.participant_id });
    if (form) queue = queue.then(() => forward(receiver, form)).catch(() => undefined);
  };
  return forwarding;
}

/** For a sandbox that nobody sets up: each cohort in HQ's schedules has an opportunity, which everyone has claimed. */
export function payEveryCohort(hq: SandboxHqState, connect: SandboxConnect): Forwarding {
  const { state } = connect;
  const open = (domain: string, cohort: string): SandboxOpportunity =>
    state.opportunities.find(({ settings }) => settings.domain === domain && settings.app === appOf(cohort)) ??
    state.add({
      name: `Interviews ${cohort}`,
      domain,
      app: appOf(cohort),
      ends: 365,
      mostVisits: 20,
      duplicateCheck: true,
    });
  state.beforeRequest = (): void => {
    for (const [name, domain] of hq.domains)
      for (const { cohort_id } of domain.table()) if (cohort_id) open(name, cohort_id);
  };
  const forwarding = startForwarding(hq, connect);
  forwarding.shape = (form): PaymentForm => {
    open(form.domain, form.cohort).invite(form.username);
    return form;
  };
  return forwarding;
}
