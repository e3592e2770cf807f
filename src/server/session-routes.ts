import type { FastifyContextConfig, FastifyRequest } from 'fastify';
import { checkReconcileRequest } from '../app/front-end.js';
import { Reader } from '../app/reader.js';
import { resultsCsv } from '../app/results-csv.js';
import type { Engine } from '../engine/engine.js';
import { withDeadline } from '../engine/temporal/calls.js';
import { BotwrightError } from '../problem.js';
import { checkSpec } from '../spec/check.js';
import { parseSpecText } from '../spec/files.js';
import { quote, refusal } from '../spec/findings.js';
import type { Spec } from '../spec/types.js';
import type { App } from './app.js';
import { bytesOf, jsonOf } from './body.js';
import { accepted, submit } from './job-routes.js';
import type { Limits } from './limits.js';
import { jobSchema, replies, submissionHeaders } from './schemas.js';
import {
  botParams,
  dueQuery,
  dueSchema,
  oneWatchSchema,
  reconcileQuery,
  resultsQuery,
  resultsSchema,
  stoppedSchema,
  teamQuery,
  watchListSchema,
  watchQuery,
} from './session-schemas.js';

/** None takes a signature in place of credentials: it covers no URL, so a signed set-up could be sent on to these. */
const WITH_SPEC: FastifyContextConfig = { bodies: { 'application/json': 'Spec', 'application/yaml': 'Spec' } };

/** Results, reconcile and watch. A request is for the spec in its body, or else for the loaded bot of its key. */
export function addSessionRoutes(app: App, engine: Engine, limits: Limits, loaded: Spec[]): void {
  const { jobs, watches, settings, temporal } = engine;
  const reader = new Reader(settings);
  app.addHook('onClose', () => reader.close());
  const ask = <T>(calls: () => Promise<T>): Promise<T> => withDeadline(temporal, limits.temporalLongMs, calls);
  const nameOf = (key: string, team?: string): Pick<Spec, 'key' | 'team'> => ({
    key,
    team: team ?? loaded.find((spec) => spec.key === key)?.team,
  });

  for (const [method, suffix, config] of [
    ['GET', '', {} as FastifyContextConfig],
    ['POST', 'OfSpec', WITH_SPEC],
  ] as const) {
    app.route({
      method,
      url: '/v1/bots/:key/results',
      config,
      schema: {
        operationId: `getResults${suffix}`,
        summary: "List a bot's interviews and their outcomes",
        params: botParams,
        querystring: resultsQuery,
        response: replies(200, 'The results. With `format=csv`, a row for each interview.', resultsSchema, 404, 422),
      },
      async handler(request, reply) {
        const { format, ...query } = request.query;
        const found = await reader.results(specOf(request, request.params.key, loaded), query).catch(asOurs);
        reply.header('cache-control', 'no-store');
        return format === 'csv' ? reply.type('text/csv; charset=utf-8').send(resultsCsv([found])) : found;
      },
    });

    app.route({
      method,
      url: '/v1/bots/:key/due',
      config,
      schema: {
        operationId: `getDue${suffix}`,
        summary: 'List what reconcile would send',
        params: botParams,
        querystring: dueQuery,
        response: replies(200, 'What is due. Nothing was sent.', dueSchema, 404, 422),
      },
      handler(request, reply) {
        reply.header('cache-control', 'no-store');
        return reader.due(specOf(request, request.params.key, loaded), request.query).catch(asOurs);
      },
    });
  }

  app.post(
    '/v1/bots/:key/reconcile',
    {
      config: WITH_SPEC,
      schema: {
        operationId: 'reconcileBot',
        summary: 'Send the reports that HQ is owed, and the reminders that are due',
        params: botParams,
        headers: submissionHeaders,
        querystring: reconcileQuery,
        response: replies(202, 'Temporal has the job, new or joined. `Location` is its URL.', jobSchema, 404, 422),
      },
    },
    async (request, reply) => {
      const spec = specOf(request, request.params.key, loaded);
      const options = request.query;
      checkReconcileRequest(spec, options, settings);
      const sent = [spec.key, bytesOf(request).toString(), options];
      const job = await ask(async () => {
        const { id, job } = await submit(request, (key) =>
          jobs.reconcile(spec, options, { idempotencyKey: key, sent }),
        );
        return job ?? jobs.get(id);
      });
      return accepted(reply, job);
    },
  );

  const ofWatch = (operationId: string, summary: string, response: object) => ({
    operationId,
    summary,
    params: botParams,
    response,
  });
  const theWatch = replies(200, 'The watch, with its last run.', oneWatchSchema, 404, 422);

  app.put(
    '/v1/bots/:key/watch',
    {
      config: WITH_SPEC,
      schema: {
        ...ofWatch('startWatch', 'Keep a Schedule that reconciles and verifies a bot', theWatch),
        querystring: watchQuery,
      },
    },
    (request) => {
      const spec = specOf(request, request.params.key, loaded);
      return ask(async () => ({ ...(await watches.start(spec, request.query)), worker: await jobs.hasWorker() }));
    },
  );

  app.get(
    '/v1/bots/:key/watch',
    { schema: { ...ofWatch('getWatch', "Read a bot's watch", theWatch), querystring: teamQuery } },
    ({ params: { key }, query: { team } }) =>
      ask(async () => {
        const watch = await watches.get(nameOf(key, team));
        if (!watch) throw new BotwrightError('not-found', `The bot ${quote(key)} is not being watched.`);
        return { ...watch, worker: await jobs.hasWorker() };
      }),
  );

  app.delete(
    '/v1/bots/:key/watch',
    {
      schema: {
        ...ofWatch('stopWatch', "Remove a bot's Schedule", replies(200, 'It is not watched now.', stoppedSchema, 422)),
        querystring: teamQuery,
      },
    },
    ({ params: { key }, query: { team } }) =>
      ask(async () => ({ key, stopped: await watches.stop(nameOf(key, team)) })),
  );

  app.get(
    '/v1/watches',
    {
      schema: {
        operationId: 'listWatches',
        summary: 'List the watched bots',
        response: replies(200, 'By team and key.', watchListSchema),
      },
    },
    () => ask(async () => ({ worker: await jobs.hasWorker(), watches: await watches.list() })),
  );
}

/** That OCS refuses this server's credentials is no fault of the caller's. */
function asOurs(error: unknown): never {
  const isOurs = error instanceof BotwrightError && ['authentication', 'permission'].includes(error.code);
  throw isOurs ? new BotwrightError('unavailable', error.message) : error;
}

function specOf(request: FastifyRequest, key: string, loaded: Spec[]): Spec {
  if (bytesOf(request).length === 0) {
    const spec = loaded.find((each) => each.key === key);
    if (spec) return spec;
    const remedy = 'Start serve with --bots, or send its spec as the body.';
    throw new BotwrightError('not-found', `No bot with the key ${quote(key)} is loaded. ${remedy}`);
  }
  const { spec } = checkSpec(jsonOf(request, 'a spec as JSON or YAML') ?? parseSpecText(bytesOf(request)));
  if (spec.key === key) return spec;
  const detail = `The spec has the key ${quote(spec.key)}, and the URL has ${quote(key)}.`;
  throw refusal({ pointer: '/key', detail, remedy: 'Make them the same.' });
}
