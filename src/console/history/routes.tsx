import type { FastifyInstance } from 'fastify';
import { jobOfKey } from '../../app/apply.js';
import { type History, type HistoryQuery, history, planRollback, rollBack } from '../../app/history.js';
import { callerOf } from '../../app/origin.js';
import { FOR_VIEWERS } from '../../app/roles.js';
import { hashOf } from '../../blueprint/marker.js';
import { BotwrightError } from '../../problem.js';
import type { Spec } from '../../spec/types.js';
import type { Context } from '../context.js';
import { toJob } from '../jobs/words.js';
import { type Loader, nullIfMissing } from '../web/readings.js';
import { field, show, visitOf } from '../web/visit.js';
import { HistoryPage, historyPath, VersionPage } from './history-page.js';
import { fingerprintOf, RollbackPage } from './rollback-page.js';

type OfVersion = { Params: { key: string; version: string } };

const VERSION = '/bots/:key/history/:version(^[1-9]\\d{0,8}$)';

export function addHistoryPages(server: FastifyInstance, context: Context): void {
  const { app } = context;
  const historyLoader = (spec: Spec, query: HistoryQuery): Loader<History | null> => ({
    key: `history ${spec.key} ${JSON.stringify(query)}`,
    load: () => history(app, spec, query).catch(nullIfMissing),
  });

  server.get<{ Params: { key: string } }>('/bots/:key/history', FOR_VIEWERS, async (request, reply) => {
    const [spec, { reads, query }] = [await context.bots.toRead(request.params.key), visitOf(request)];
    const reading = await reads.of(historyLoader(spec, { before: Number(query.get('before')) || undefined }));
    return show(reply, <HistoryPage spec={spec} reading={reading} />);
  });

  server.get<OfVersion>(VERSION, FOR_VIEWERS, async (request, reply) => {
    const [spec, version] = [await context.bots.toRead(request.params.key), Number(request.params.version)];
    const reading = await visitOf(request).reads.of(historyLoader(spec, { before: version + 1, limit: 1 }));
    return show(reply, <VersionPage spec={spec} version={version} reading={reading} />);
  });

  server.get<OfVersion>(`${VERSION}/rollback`, async (request, reply) => {
    const [spec, to] = [await context.bots.toRead(request.params.key), Number(request.params.version)];
    const loader = { key: `rollback ${spec.key} ${to}`, load: () => planRollback(app, spec, { to }) };
    return show(reply, <RollbackPage spec={spec} to={to} reading={await visitOf(request).reads.of(loader)} />);
  });

  server.post<OfVersion>(`${VERSION}/rollback`, async (request, reply) => {
    const visit = visitOf(request);
    const [spec, to] = [await context.bots.toChange(request.params.key), Number(request.params.version)];
    const sent = [spec.key, to, field(visit, 'shown'), field(visit, 'once')];
    const idempotencyKey = `rollback-${hashOf(sent)}`;

    // What was shown is worked out once more, as the bot may have changed while the person was reading.
    const plan = await planRollback(app, spec, { to }).catch((error: unknown) => {
      if (!(error instanceof BotwrightError)) throw error;
    });
    const isAsShown = plan !== undefined && fingerprintOf(plan) === field(visit, 'shown');
    const yes = plan?.error !== undefined;
    const repeat = { idempotencyKey, sent, ...callerOf(visit.user) };
    if (isAsShown && (!yes || field(visit, 'accepted')))
      return toJob(reply, (await rollBack(app, spec, { to, from: plan.from, yes }, repeat)).id);
    // A first click's job may be what has changed it.
    const started = await jobOfKey(app, idempotencyKey);
    if (started) return toJob(reply, started);
    const why = isAsShown ? 'unaccepted' : 'changed';
    return reply.redirect(`${historyPath(spec.key, to)}/rollback?why=${why}&after=${Date.now()}`, 303);
  });
}
