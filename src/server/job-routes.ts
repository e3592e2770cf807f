import type { FastifyReply, FastifyRequest } from 'fastify';
import type { z } from 'zod';
import type { App } from '../app/app.js';
import { apply, applyAll, type Repeat } from '../app/apply.js';
import type { LoadedBots } from '../app/bots.js';
import { callerOf } from '../app/origin.js';
import { FOR_VIEWERS } from '../app/roles.js';
import { KeyReusedError, type Started } from '../engine/job-start.js';
import type { Job } from '../job.js';
import type { Mistake } from '../problem.js';
import { MEDIA_TYPES } from '../sheet/write/index.js';
import { refusal } from '../spec/findings.js';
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
import type { Server } from './server.js';
import { readBot, readCohorts } from './submission.js';

type Submission = Pick<FastifyRequest, 'signed' | 'logged' | 'user'> & {
  headers: z.output<typeof submissionHeaders>;
};

export function addJobRoutes(server: Server, app: App, bots: LoadedBots, limits: Limits): void {
  const submitted = replies(
    202,
    'Temporal has the job, new or joined. `Location` is its URL.',
    jobSchema,
    400,
    409,
    413,
    415,
    422,
  );

  function withJob(request: FastifyRequest, id: string, verb?: 'cancel' | 'resume'): Promise<Job> {
    request.logged = { ...request.logged, job: id };
    return app.temporal(async ({ jobs }) => {
      if (verb) await jobs[verb](id);
      return jobs.get(id);
    });
  }

  server.post(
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
    async (request, reply) => {
      const { spec, options, sent, parseWarnings } = await readBot(app, request, request.query);
      const started = await submit(request, (repeat) => apply(app, spec, options, { ...repeat, sent }));
      return accepted(reply, await jobOf(app, started), parseWarnings);
    },
  );

  server.post(
    '/v1/cohorts',
    {
      bodyLimit: limits.sheetBytes,
      config: {
        signable: true,
        bodies: { 'application/json': 'Cohorts', 'text/csv': 'file', [MEDIA_TYPES.xlsx]: 'file' },
      },
      schema: {
        operationId: 'onboardCohorts',
        summary: "Onboard a sheet's cohorts",
        headers: submissionHeaders,
        querystring: cohortsQuery,
        response: submitted,
      },
    },
    async (request, reply) => {
      const { specs, options, sent, warnings } = await readCohorts(
        app,
        request,
        request.query,
        bots,
        request.headers[keyHeaderOf(request)],
      );
      const { id } = await submit(request, (repeat) => applyAll(app, specs, options, { ...repeat, sent }));
      // What a start gives of a batch has neither its bots nor their counts.
      return accepted(reply, await withJob(request, id), warnings);
    },
  );

  server.get(
    '/v1/jobs',
    {
      ...FOR_VIEWERS,
      schema: {
        operationId: 'listJobs',
        summary: 'List the latest jobs',
        querystring: listQuery,
        response: replies(200, 'Newest first, without changes and notes.', jobListSchema, 422),
      },
    },
    async ({ query }) => ({ jobs: await app.temporal(({ jobs }) => jobs.list(query)) }),
  );

  const ofJob = (operationId: string, summary: string, response: object) => ({
    schema: { operationId, summary, params: jobParams, response },
  });

  server.get(
    '/v1/jobs/:id',
    { ...FOR_VIEWERS, ...ofJob('getJob', 'Read a job', replies(200, 'The job.', jobSchema, 404)) },
    (request) => withJob(request, request.params.id),
  );

  for (const [verb, summary, ...more] of [
    ['cancel', 'Stop a job and undo it'],
    ['resume', 'Carry on the clean-up of a job that needs attention', 409],
  ] as const) {
    const response = replies(202, 'The job as it is now.', jobSchema, 404, ...more);
    server.post(`/v1/jobs/:id/${verb}`, ofJob(`${verb}Job`, summary, response), async (request, reply) => {
      const { id } = request.params;
      return accepted(reply, await withJob(request, id, verb));
    });
  }
}

export async function submit(request: Submission, start: (repeat: Repeat) => Promise<Started>): Promise<Started> {
  const parameter = keyHeaderOf(request);
  const { headers, signed, user } = request;
  // A signature does not cover the header that names the source.
  const origin = signed
    ? { startedBy: 'a signed request' }
    : { ...callerOf(user), source: headers['botwright-source'] };
  const started = await start({ idempotencyKey: headers[parameter], ...origin }).catch((error: unknown) => {
    if (!(error instanceof KeyReusedError)) throw error;
    throw refusal({ parameter, detail: error.message, remedy: 'Give each request a key of its own.' });
  });
  request.logged = { ...request.logged, job: started.id, joined: started.joined };
  return started;
}

export async function jobOf(app: App, { id, job }: Started): Promise<Job> {
  return job ?? app.temporal(({ jobs }) => jobs.get(id), { few: true });
}

export function accepted(reply: FastifyReply, job: Job, warnings: Mistake[] = []): FastifyReply {
  return reply
    .code(202)
    .header('location', `/v1/jobs/${encodeURIComponent(job.id)}`)
    .send({ ...job, ...(warnings.length > 0 && { warnings }) });
}

/** A signature covers `webhook-id` and no other key, so a signed request that is sent again starts nothing. */
function keyHeaderOf({ signed, headers }: Submission): 'idempotency-key' | 'webhook-id' {
  return signed || headers['idempotency-key'] === undefined ? 'webhook-id' : 'idempotency-key';
}
