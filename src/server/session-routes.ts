import { Readable } from 'node:stream';
import type { FastifyContextConfig, FastifyRequest } from 'fastify';
import { answersFile, answersJson, withAnswers } from '../app/answers/index.js';
import type { App } from '../app/app.js';
import { type LoadedBots, loadedBot } from '../app/bots.js';
import { listWatches, reconcile, startWatch, stopWatch, watchOf } from '../app/reconcile.js';
import { due, results, resultsTable } from '../app/results.js';
import { FOR_VIEWERS } from '../app/roles.js';
import { BotwrightError } from '../problem.js';
import { botAnswersSchema } from '../requests/answers-schema.js';
import { fileOf, MEDIA_TYPES } from '../sheet/write/index.js';
import { checkSpec } from '../spec/check.js';
import { parseSpecText } from '../spec/files.js';
import { quote, refusal } from '../spec/findings.js';
import type { Spec } from '../spec/types.js';
import { bytesOf, jsonOf } from './body.js';
import { accepted, jobOf, submit } from './job-routes.js';
import { jobSchema, replies, submissionHeaders } from './schemas.js';
import type { Server } from './server.js';
import {
  answersQuery,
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

type OfBot = FastifyRequest<{ Params: { key: string } }>;

/** None takes a signature in place of credentials: it covers no URL, so a signed set-up could be sent on to these. */
export const WITH_SPEC: FastifyContextConfig = { bodies: { 'application/json': 'Spec', 'application/yaml': 'Spec' } };

/** Results, answers, reconcile and watch. A request is for the spec in its body, or else for the loaded bot of its key. */
export function addSessionRoutes(server: Server, app: App, bots: LoadedBots): void {
  const toRead = (request: OfBot): Promise<Spec> => specOf(request, () => bots.recent());
  const toSend = (request: OfBot): Promise<Spec> => specOf(request, () => bots.now());
  const hasWorker = (): Promise<boolean> => app.temporal(({ jobs }) => jobs.hasWorker());
  const nameOf = async (key: string, team?: string): Promise<Pick<Spec, 'key' | 'team'>> => ({
    key,
    team: team ?? (await bots.recent()).find((spec) => spec.key === key)?.team,
  });

  for (const [method, suffix, config] of [
    ['GET', '', {} as FastifyContextConfig],
    ['POST', 'OfSpec', WITH_SPEC],
  ] as const) {
    // With a spec of their own, a viewer could read a bot that is not loaded.
    const viewers = method === 'GET';
    server.route({
      method,
      url: '/v1/bots/:key/results',
      config: { ...config, viewers },
      schema: {
        operationId: `getResults${suffix}`,
        summary: "List a bot's interviews and their outcomes",
        params: botParams,
        querystring: resultsQuery,
        response: replies(200, 'The results. As `csv` or `xlsx`, a row for each interview.', resultsSchema, 404, 422),
      },
      async handler(request, reply) {
        const { format, ...query } = request.query;
        const found = await results(app, await toRead(request), query);
        reply.header('cache-control', 'no-store');
        if (format === 'json') return found;
        return reply.type(MEDIA_TYPES[format]).send(Readable.from(fileOf(format, resultsTable([found]))));
      },
    });

    server.route({
      method,
      url: '/v1/bots/:key/answers',
      config,
      schema: {
        operationId: `getAnswers${suffix}`,
        summary: 'Read what participants answered',
        params: botParams,
        querystring: answersQuery,
        response: replies(
          200,
          'The answers, streamed. As `csv` or `xlsx`, a file of them.',
          botAnswersSchema,
          404,
          422,
        ),
      },
      async handler(request, reply) {
        const { format, long, transcripts, ...query } = request.query;
        await withAnswers(app, await toRead(request), query, async (bot) => {
          const [type, pieces] =
            format === 'json'
              ? ['application/json; charset=utf-8', answersJson(bot, transcripts)]
              : [MEDIA_TYPES[format], await answersFile([bot], { format, long, transcripts })];
          const body = Readable.from(pieces).on('error', (err) => request.log.warn({ err }, 'A download broke off'));
          await reply.header('cache-control', 'no-store').type(type).send(body);
        });
        return reply;
      },
    });

    server.route({
      method,
      url: '/v1/bots/:key/due',
      config: { ...config, viewers },
      schema: {
        operationId: `getDue${suffix}`,
        summary: 'List what reconcile would send',
        params: botParams,
        querystring: dueQuery,
        response: replies(200, 'What is due. Nothing was sent.', dueSchema, 404, 422),
      },
      async handler(request, reply) {
        reply.header('cache-control', 'no-store');
        return due(app, await toRead(request), request.query);
      },
    });
  }

  server.post(
    '/v1/bots/:key/reconcile',
    {
      config: WITH_SPEC,
      schema: {
        operationId: 'reconcileBot',
        summary: 'Send the reports that have not reached HQ, and the reminders that are due',
        params: botParams,
        headers: submissionHeaders,
        querystring: reconcileQuery,
        response: replies(202, 'Temporal has the job, new or joined. `Location` is its URL.', jobSchema, 404, 422),
      },
    },
    async (request, reply) => {
      const [spec, options] = [await toSend(request), request.query];
      const sent = [spec.key, bytesOf(request).toString(), options];
      const started = await submit(request, (repeat) => reconcile(app, spec, options, { ...repeat, sent }));
      return accepted(reply, await jobOf(app, started));
    },
  );

  const ofWatch = (operationId: string, summary: string, response: object) => ({
    operationId,
    summary,
    params: botParams,
    response,
  });
  const theWatch = replies(200, 'The watch, with its last run.', oneWatchSchema, 404, 422);

  server.put(
    '/v1/bots/:key/watch',
    {
      config: WITH_SPEC,
      schema: {
        ...ofWatch('startWatch', 'Keep a Schedule that reconciles and verifies a bot', theWatch),
        querystring: watchQuery,
      },
    },
    async (request) => ({
      ...(await startWatch(app, await toSend(request), request.query)),
      worker: await hasWorker(),
    }),
  );

  server.get(
    '/v1/bots/:key/watch',
    { ...FOR_VIEWERS, schema: { ...ofWatch('getWatch', "Read a bot's watch", theWatch), querystring: teamQuery } },
    async ({ params: { key }, query: { team } }) => {
      const watch = await watchOf(app, await nameOf(key, team));
      if (!watch) throw new BotwrightError('not-found', `The bot ${quote(key)} is not being watched.`);
      return { ...watch, worker: await hasWorker() };
    },
  );

  server.delete(
    '/v1/bots/:key/watch',
    {
      schema: {
        ...ofWatch('stopWatch', "Remove a bot's Schedule", replies(200, 'It is not watched now.', stoppedSchema, 422)),
        querystring: teamQuery,
      },
    },
    async ({ params: { key }, query: { team } }) => ({ key, stopped: await stopWatch(app, await nameOf(key, team)) }),
  );

  server.get(
    '/v1/watches',
    {
      ...FOR_VIEWERS,
      schema: {
        operationId: 'listWatches',
        summary: 'List the watched bots',
        response: replies(200, 'By team and key.', watchListSchema),
      },
    },
    () => listWatches(app),
  );
}

export async function specOf(request: OfBot, loaded: () => Promise<Spec[]>): Promise<Spec> {
  const { key } = request.params;
  if (bytesOf(request).length === 0)
    return loadedBot(await loaded(), key, 'Start serve with --bots, or send its spec as the body.');
  const given = jsonOf(request, 'a spec as JSON or YAML') ?? parseSpecText(bytesOf(request));
  const { spec } = checkSpec(given, { filledBySheet: true });
  if (spec.key === key) return spec;
  const detail = `The spec has the key ${quote(spec.key)}, and the URL has ${quote(key)}.`;
  throw refusal({ pointer: '/key', detail, remedy: 'Make them the same.' });
}
