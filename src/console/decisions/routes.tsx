import type { FastifyInstance } from 'fastify';
import {
  type HeldList,
  type HeldRequest,
  held,
  planReview,
  type ReviewRequest,
  resolveHeld,
  review,
} from '../../app/decisions.js';
import { callerName } from '../../app/origin.js';
import { FOR_VIEWERS } from '../../app/roles.js';
import { BotwrightError } from '../../problem.js';
import type { Spec } from '../../spec/types.js';
import type { Context } from '../context.js';
import { jobPath } from '../jobs/words.js';
import { sentAt } from '../results/loaders.js';
import type { Loader } from '../web/readings.js';
import { field, show, type Visit, visitOf } from '../web/visit.js';
import { HeldPage, TICKED } from './held-page.js';
import { ReviewPage } from './review-page.js';

type OfBot = { Params: { key: string } };

export function addDecisionPages(server: FastifyInstance, context: Context): void {
  const { app, readings } = context;
  const toChange = async (key: string): Promise<Spec> => context.bot(key, await context.bots.now());

  server.post<OfBot>('/results/:key/review', async (request, reply) => {
    const [visit, spec] = [visitOf(request), await toChange(request.params.key)];
    const asked: ReviewRequest = {
      participant: field(visit, 'participant'),
      interview: field(visit, 'interview'),
      cohort: field(visit, 'cohort') || undefined,
      decision: field(visit, 'decision') as ReviewRequest['decision'],
      reason: field(visit, 'reason'),
      by: nameOf(visit),
    };
    // It asks first, and again if the decision would now do something else than the page said.
    const planned = await planReview(app, spec, asked);
    if (planned.effect !== field(visit, 'effect'))
      return show(reply, <ReviewPage request={asked} reviewed={planned} isKept={false} />);
    const { job, ...reviewed } = await review(app, spec, asked, originOf(visit)).finally(() =>
      readings.changed(Date.now()),
    );
    if (!job) return show(reply, <ReviewPage request={asked} reviewed={reviewed} isKept />);
    request.logged = { ...request.logged, job: job.id };
    return reply.redirect(jobPath(job.id), 303);
  });

  server.get<OfBot>('/results/:key/held', FOR_VIEWERS, async (request, reply) => {
    const spec = await context.bot(request.params.key);
    const loader: Loader<HeldList> = {
      key: `held ${spec.key}`,
      load: () => held(app, spec),
      rows: ({ reports }) => reports.length,
      changedAt: sentAt(context, spec),
    };
    return show(reply, <HeldPage spec={spec} reading={await visitOf(request).reads.of(loader)} />);
  });

  server.post<OfBot>('/results/:key/held', async (request, reply) => {
    const [visit, spec] = [visitOf(request), await toChange(request.params.key)];
    const as_of = field(visit, 'as_of');
    if (!as_of) throw new BotwrightError('invalid-input', 'Look at the list of held reports first.');
    const ticked = [...visit.form.keys()].flatMap((name) => (name.startsWith(TICKED) ? name.slice(TICKED.length) : []));
    const session_ids = visit.form.has('all') ? undefined : ticked;
    const action = field(visit, 'action') as HeldRequest['action'];
    const { job } =
      session_ids?.length === 0
        ? { job: null }
        : await resolveHeld(app, spec, { action, session_ids, as_of, by: nameOf(visit) }, originOf(visit));
    if (!job) return reply.redirect(`/results/${spec.key}/held?none`, 303);
    request.logged = { ...request.logged, job: job.id };
    return reply.redirect(jobPath(job.id), 303);
  });
}

function originOf({ user }: Visit): { startedBy: string } {
  return { startedBy: callerName(user) };
}

/** Someone who signed in by name decides in that name, and in no other. */
function nameOf(visit: Visit): string {
  return visit.user || field(visit, 'by');
}
