import type { FastifyReply, FastifyRequest } from 'fastify';
import type { z } from 'zod';
import { promptly } from '../engine/door.js';
import type { Engine } from '../engine/engine.js';
import type { Started } from '../engine/jobs.js';
import type { Job } from '../job.js';
import type { Spec } from '../spec/types.js';
import type { App } from './app.js';
import type { Limits } from './limits.js';
import {
  cohortsQuery,
  jobListSchema,
  jobParams,
  jobSchema,
  listQuery,
  optionsQuery,
  replies,
  submissionHeaders,
} from './schemas.js';
import { readBot, readCohorts } from './submission.js';

const XLSX = 'application/vnd.openxmlformats-officedocument.spreadsheetml.sheet';

/** `loaded` are the bots that a sheet may name. */
export function addJobRoutes(app: App, { jobs, settings, temporal }: Engine, limits: Limits, loaded: Spec[]): void {
  const ask = <T>(calls: () => Promise<T>): Promise<T> => promptly(temporal, limits.temporalMs, calls);
  const submitted = replies(
    202,
    'Temporal has the job, new or joined. `Location` is its URL.',
    jobSchema,
    400,
    413,
    415,
    422,
  );

  async function submit(reply: FastifyReply, start: () => Promise<Started>): Promise<FastifyReply> {
    const job = await ask(async () => {
      const { id, joined, job } = await start();
      reply.request.logged = { ...reply.request.logged, job: id, joined };
      return job ?? jobs.get(id);
    });
    return accepted(reply, job);
  }

  function withJob(request: FastifyRequest, id: string, act?: () => Promise<void>): Promise<Job> {
    request.logged = { ...request.logged, job: id };
    return ask(async () => {
      await act?.();
      return jobs.get(id);
    });
  }

  app.post(
    '/v1/bots',
    {
      config: {
        signable: true,
        bodies: { 'application/json': 'SpecWithOptions', 'application/yaml': 'SpecWithOptions' },
      },
      schema: {
        operationId: 'setUpBot',
        summary: 'Set up or change a bot',
        headers: submissionHeaders,
        querystring: optionsQuery,
        response: submitted,
      },
    },
    (request, reply) => {
      const { spec, options } = readBot(request, request.query, settings);
      return submit(reply, () => jobs.setUp(spec, options, { idempotencyKey: keyOf(request) }));
    },
  );

  app.post(
    '/v1/cohorts',
    {
      bodyLimit: limits.sheetBytes,
      config: { signable: true, bodies: { 'application/json': 'Cohorts', 'text/csv': 'file', [XLSX]: 'file' } },
      schema: {
        operationId: 'onboardCohorts',
        summary: "Onboard a sheet's cohorts",
        headers: submissionHeaders,
        querystring: cohortsQuery,
        response: submitted,
      },
    },
    async (request, reply) => {
      const { specs, options, sent } = await readCohorts(request, request.query, settings, loaded);
      return submit(reply, () => jobs.onboard(specs, options, { idempotencyKey: keyOf(request), sent }));
    },
  );

  app.get(
    '/v1/jobs',
    {
      schema: {
        operationId: 'listJobs',
        summary: 'List the latest jobs',
        querystring: listQuery,
        response: replies(200, 'Newest first, without changes and notes.', jobListSchema, 422),
      },
    },
    async ({ query }) => ({ jobs: await ask(() => jobs.list(query)) }),
  );

  const ofJob = (operationId: string, summary: string, response: object) => ({
    schema: { operationId, summary, params: jobParams, response },
  });

  app.get('/v1/jobs/:id', ofJob('getJob', 'Read a job', replies(200, 'The job.', jobSchema, 404)), (request) =>
    withJob(request, request.params.id),
  );

  for (const [verb, summary, ...more] of [
    ['cancel', 'Stop a job and undo it'],
    ['resume', 'Carry on the clean-up of a job that needs attention', 409],
  ] as const) {
    const response = replies(202, 'The job as it is now.', jobSchema, 404, ...more);
    app.post(`/v1/jobs/:id/${verb}`, ofJob(`${verb}Job`, summary, response), async (request, reply) => {
      const { id } = request.params;
      return accepted(reply, await withJob(request, id, () => jobs[verb](id)));
    });
  }
}

function accepted(reply: FastifyReply, job: Job): FastifyReply {
  return reply
    .code(202)
    .header('location', `/v1/jobs/${encodeURIComponent(job.id)}`)
    .send(job);
}

/** A signature covers `webhook-id` and no other key, so a signed request that is sent again starts nothing. */
function keyOf({
  signed,
  headers,
}: {
  signed: boolean;
  headers: z.output<typeof submissionHeaders>;
}): string | undefined {
  return (signed ? undefined : headers['idempotency-key']) ?? headers['webhook-id'];
}
