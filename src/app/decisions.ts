// What only a person can settle: the pay for an interview, and a report that Botwright will not send by itself.
import { type HeldList, heldList } from '../../activities/sessions/chosen.js';
import { planReview as plan, type Reviewed, recordReview } from '../../activities/sessions/review.js';
import type { Started } from '../engine/job-start.js';
import { BotwrightError } from '../problem.js';
import {
  checkDecision,
  type HeldChoice,
  type HeldRequest,
  heldChoiceSchema,
  heldRequestSchema,
  type ReviewRequest,
  reviewRequestSchema,
} from '../requests/decisions.js';
import { MAX_CHOSEN } from '../requests/reconcile.js';
import type { Spec } from '../spec/types.js';
import type { App } from './app.js';
import type { Repeat } from './apply.js';
import { inputOf } from './published.js';
import { checkReconcile, reconcile } from './reconcile.js';

export type { HeldChoice, HeldList, HeldRequest, Reviewed, ReviewRequest };

/** With the job that carries a decision out, if it needs one. */
export type WithJob<T> = T & { job: Started | null };

/** These take no idempotency key: what OCS holds already makes a repeated request harmless. */
type Origin = Pick<Repeat, 'startedBy'>;

/** What `review` would do. It writes nothing. */
export async function planReview(app: App, spec: Spec, request: ReviewRequest): Promise<Reviewed> {
  const [input, checked] = [inputOf(app, spec), checkDecision(reviewRequestSchema, request)];
  return app.read((context) => plan(context, input, checked));
}

/** Keeps a decision in OCS. From then on an approval's completion is owed, so it outlives even a job that never starts. */
export async function review(
  app: App,
  spec: Spec,
  request: ReviewRequest,
  origin: Origin = {},
): Promise<WithJob<Reviewed>> {
  const [input, checked] = [inputOf(app, spec), checkDecision(reviewRequestSchema, request)];
  if (checked.decision === 'approved') checkReconcile(app, spec, {});
  const { session, ...reviewed } = await app.read((context) => recordReview(context, input, checked));
  if (reviewed.effect !== 'send') return { ...reviewed, job: null };
  // As of the decision, so that repeating the request does not repeat a try that HQ may have stored.
  const job = await reconcile(app, spec, { sessions: [session], as_of: reviewed.interview.review?.at }, origin).catch(
    (cause: unknown) => {
      if (!(cause instanceof BotwrightError)) throw cause;
      const detail = 'The approval is kept, but its job did not start. Approve again, or leave it to a watch.';
      throw new BotwrightError('unavailable', `${detail} ${cause.message}`, { cause });
    },
  );
  return { ...reviewed, job };
}

/** The reports that wait for a person. It writes nothing. */
export async function held(app: App, spec: Spec, choice: HeldChoice = {}): Promise<HeldList> {
  const [input, checked] = [inputOf(app, spec), checkDecision(heldChoiceSchema, choice)];
  return (await app.read((context) => heldList(context, input, checked))).list;
}

/** Sends each of the reports that `held` lists once more, or marks them as received. */
export async function resolveHeld(
  app: App,
  spec: Spec,
  request: HeldRequest,
  origin: Origin = {},
): Promise<WithJob<HeldList>> {
  const input = inputOf(app, spec);
  const { action, by, as_of, ...choice } = checkDecision(heldRequestSchema, request);
  checkReconcile(app, spec, {});
  const { list, sessions } = await app.read((context) => heldList(context, input, choice, as_of));
  if (sessions.length === 0) return { ...list, job: null };
  if (sessions.length > MAX_CHOSEN) {
    const detail = `${sessions.length} reports are held, and one job takes ${MAX_CHOSEN}. Choose a cohort or an interview.`;
    throw new BotwrightError('too-large', detail);
  }
  const options = { sessions, as_of: list.as_of, ...(action === 'mark_received' && { received_by: by }) };
  return { ...list, job: await reconcile(app, spec, options, origin) };
}
