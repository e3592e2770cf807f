import { z } from 'zod';
import type { App } from '../app/app.js';
import type { LoadedBots } from '../app/bots.js';
import { history, planRollback, type RollbackPlan, rollBack } from '../app/history.js';
import { FOR_VIEWERS } from '../app/roles.js';
import { historySchema, MAX_VERSIONS, rollbackOptionsSchema, wordingChangeSchema } from '../requests/history.js';
import { bytesOf } from './body.js';
import { accepted, jobOf, submit } from './job-routes.js';
import { flag, jobSchema, problemSchema, replies, submissionHeaders } from './schemas.js';
import type { Server } from './server.js';
import { specOf, WITH_SPEC } from './session-routes.js';
import { botParams } from './session-schemas.js';

const { shape } = rollbackOptionsSchema;
const version = z.coerce.number().int().min(1);

const historyQuery = z.strictObject({
  limit: z.coerce.number().int().min(1).max(MAX_VERSIONS).optional().describe('Default: 10.'),
  before: version.optional().describe('Only the versions before this one.'),
});
const planQuery = z.strictObject({
  to: version.describe(`${shape.to.description}`),
  overwrite: flag(shape.overwrite.description),
});
const rollbackQuery = planQuery.extend({
  from: version.optional().describe(`${shape.from.description}`),
  yes: flag(shape.yes.description),
  callback_url: shape.callback_url,
});

const planSchema = z.object({
  key: z.string(),
  chatbot_id: z.int().nullable(),
  url: z.string().nullable(),
  from: z.int().describe('The Published Version. Give it to the job, so that it does only what was shown.'),
  to: z.int(),
  changes: z.array(wordingChangeSchema),
  drift: z.array(z.object({ detail: z.string(), diff: z.string().optional() })),
  notes: z.array(z.string()),
  error: problemSchema.optional().describe('Why the job would stop, unless it has `overwrite` or `yes`.'),
}) satisfies z.ZodType<RollbackPlan>;

/** Who changed a bot, and the way back. */
export function addHistoryRoutes(server: Server, app: App, bots: LoadedBots): void {
  server.get(
    '/v1/bots/:key/history',
    {
      ...FOR_VIEWERS,
      schema: {
        operationId: 'getHistory',
        summary: "List a bot's versions, and who changed what",
        params: botParams,
        querystring: historyQuery,
        response: replies(200, 'The versions.', historySchema, 404, 422),
      },
    },
    async (request) => history(app, await specOf(request, () => bots.recent()), request.query),
  );

  server.get(
    '/v1/bots/:key/rollback',
    {
      schema: {
        operationId: 'planRollback',
        summary: 'Show what going back to a version would change',
        params: botParams,
        querystring: planQuery,
        response: replies(200, 'The plan. Nothing was written.', planSchema, 404, 409, 422),
      },
    },
    async (request) => planRollback(app, await specOf(request, () => bots.recent()), request.query),
  );

  server.post(
    '/v1/bots/:key/rollback',
    {
      config: WITH_SPEC,
      schema: {
        operationId: 'rollBackBot',
        summary: 'Publish an earlier version again',
        params: botParams,
        headers: submissionHeaders,
        querystring: rollbackQuery,
        response: replies(202, 'Temporal has the job, new or joined. `Location` is its URL.', jobSchema, 404, 422),
      },
    },
    async (request, reply) => {
      const [spec, options] = [await specOf(request, () => bots.now()), request.query];
      const sent = [spec.key, bytesOf(request).toString(), options];
      const started = await submit(request, (repeat) => rollBack(app, spec, options, { ...repeat, sent }));
      return accepted(reply, await jobOf(app, started));
    },
  );
}
