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
import { callerOf, deciderOf } from '../../app/origin.js';
import { FOR_VIEWERS } from '../../app/roles.js';
import { BotwrightError } from '../../problem.js';
import type { Context } from '../context.js';
import { toJob } from '../jobs/words.js';
import { sentAt } from '../results/loaders.js';
import type { Loader } from '../web/readings.js';
import { field, show, visitOf } from '../web/visit.js';
import { HeldPage, TICKED } from './held-page.js';
import { ReviewPage } from './review-page.js';

type OfBot = { Params: { key: string } };

export function addDecisionPages(server: FastifyInstance, context: Context): void {
  const { app, readings } = context;

  server.post<OfBot>('/results/:key/review', async (request, reply) => {
    const [visit, spec] = [visitOf(request), await context.bots.toChange(request.params.key)];
    const asked: ReviewRequest = {
      participant: field(visit, 'participant'),
      interview: field(visit, 'interview'),
      cohort: field(visit, 'cohort') || undefined,
      decision: field(visit, 'decision') as ReviewRequest['decision'],
      reason: field(visit, 'reason'),
      by: deciderOf(visit.user, field(visit, 'by')),
    };
    // It asks first, and again if the decision would now do something else than the page said.
    const planned = await planReview(app, spec, asked);
    if (planned.effect !== field(visit, 'effect'))
      return show(reply, <ReviewPage request={asked} reviewed={planned} isKept={false} />);
    const { job, ...reviewed } = await review(app, spec, asked, callerOf(visit.user)).finally(() =>
      readings.changed(Date.now()),
    );
    if (!job) return show(reply, <ReviewPage request={asked} reviewed={reviewed} isKept />);
    return toJob(reply, job.id);
  });

  server.get<OfBot>('/results/:key/held', FOR_VIEWERS, async (request, reply) => {
    const spec = await context.bots.toRead(request.params.key);
    const loader: Loader<HeldList> = {
      key: `held ${spec.key}`,
      load: () => held(app, spec),
      rows: ({ reports }) => reports.length,
      changedAt: sentAt(context, spec),
    };
    return show(reply, <HeldPage spec={spec} reading={await visitOf(request).reads.of(loader)} />);
  });

  server.post<OfBot>('/results/:key/held', async (request, reply) => {
    const [visit, spec] = [visitOf(request), await context.bots.toChange(request.params.key)];
    const as_of = field(visit, 'as_of');
    if (!as_of) throw new BotwrightError('invalid-input', 'Look at the list of held reports first.');
    const ticked = [...visit.form.keys()].flatMap((name) => (name.startsWith(TICKED) ? name.slice(TICKED.length) : []));
    const session_ids = visit.form.has('all') ? undefined : ticked;
    const action = field(visit, 'action') as HeldRequest['action'];
    const { job } =
      session_ids?.length === 0
        ? { job: null }
        : await resolveHeld(
            app,
            spec,
            { action, session_ids, as_of, by: deciderOf(visit.user, field(visit, 'by')) },
            callerOf(visit.user),
          );
    if (!job) return reply.redirect(`/results/${spec.key}/held?none`, 303);
    return toJob(reply, job.id);
  });
}
