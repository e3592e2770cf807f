import type { FastifyRequest } from 'fastify';
import { z } from 'zod';
import type { App } from '../app/app.js';
import type { LoadedBots } from '../app/bots.js';
import { type HeldRequest, held, type ReviewRequest, resolveHeld, review } from '../app/decisions.js';
import { callerOf, deciderOf } from '../app/origin.js';
import { FOR_VIEWERS } from '../app/roles.js';
import type { Started } from '../engine/job-start.js';
import type { Job } from '../job.js';
import { heldChoiceSchema } from '../requests/decisions.js';
import { heldListSchema, reviewedSchema } from '../requests/results-schema.js';
import { refusal } from '../spec/findings.js';
import { isObject } from '../spec/plain-json.js';
import { jsonOf } from './body.js';
import { jobOf } from './job-routes.js';
import { jobSchema, replies } from './schemas.js';
import type { Server } from './server.js';
import { botParams } from './session-schemas.js';

const REMEDY = 'Start serve with --bots.';
const job = jobSchema.nullable().describe('The job that carries it out, if it needs one.');

/** A person's decisions, on a loaded bot. Ids and reasons travel in the body, which no proxy logs. */
export function addDecisionRoutes(server: Server, app: App, bots: LoadedBots): void {
  const loggedJob = async (request: FastifyRequest, started: Started | null): Promise<Job | null> => {
    if (!started) return null;
    request.logged = { ...request.logged, job: started.id };
    return jobOf(app, started);
  };

  server.post(
    '/v1/bots/:key/review',
    {
      config: { bodies: { 'application/json': 'Review' } },
      schema: {
        operationId: 'reviewInterview',
        summary: "Approve or reject an interview's pay",
        params: botParams,
        response: replies(200, 'The decision is kept in OCS.', reviewedSchema.extend({ job }), 404, 409, 422),
      },
    },
    async (request) => {
      const spec = await bots.toChange(request.params.key, REMEDY);
      const reviewed = await review(app, spec, decisionOf(request) as ReviewRequest, callerOf(request.user));
      return { ...reviewed, job: await loggedJob(request, reviewed.job) };
    },
  );

  server.get(
    '/v1/bots/:key/held',
    {
      ...FOR_VIEWERS,
      schema: {
        operationId: 'getHeld',
        summary: 'List the reports that wait for a person',
        params: botParams,
        querystring: heldChoiceSchema
          .pick({ interview: true, cohort: true })
          .extend({ participant: z.string().optional() }),
        response: replies(200, 'The held reports.', heldListSchema, 404, 422),
      },
    },
    async ({ params: { key }, query: { participant, ...choice } }, reply) => {
      reply.header('cache-control', 'no-store');
      const participants = participant ? [participant] : undefined;
      return held(app, await bots.toRead(key, REMEDY), { ...choice, participants });
    },
  );

  server.post(
    '/v1/bots/:key/held',
    {
      config: { bodies: { 'application/json': 'HeldDecision' } },
      schema: {
        operationId: 'resolveHeld',
        summary: 'Send held reports again, or mark them as received',
        params: botParams,
        response: replies(200, 'The reports that were chosen.', heldListSchema.extend({ job }), 404, 422),
      },
    },
    async (request) => {
      const spec = await bots.toChange(request.params.key, REMEDY);
      const chosen = await resolveHeld(app, spec, decisionOf(request) as HeldRequest, callerOf(request.user));
      return { ...chosen, job: await loggedJob(request, chosen.job) };
    },
  );
}

function decisionOf(request: FastifyRequest): unknown {
  const body = jsonOf(request, 'a decision as JSON');
  if (!isObject(body)) throw refusal({ pointer: '', detail: 'The body is not a JSON object.' });
  return { ...body, by: deciderOf(request.user, body.by) };
}
