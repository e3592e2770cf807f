import * as z from 'zod';
import { isFinished, JOB_STATUSES } from '../../job.js';
import { MAX_VERSIONS, pastVersionSchema, rollbackOptionsSchema, type WordingChange } from '../../requests/history.js';
import { changeSchema } from '../../requests/job-schema.js';
import { cut, jobError, problemText, stillRunning, ToolError } from '../errors.js';
import { cursorInput, cursorOutput, paged } from '../pages.js';
import { READS, tool } from '../tool.js';
import { botChoice, idempotencyKey, waitSeconds } from './arguments.js';
import { MAX_DIFF } from './views.js';

const change = changeSchema.extend({ diff: z.string().optional() });

function changeView({ action, resource, name, diff }: WordingChange): z.input<typeof change> {
  return { action, resource, name, diff: diff && cut(diff, MAX_DIFF) };
}

/** A rollback's options are arguments of their own, and its plan is its dry run. */
function inOwnTerms(text: string): string {
  return text.replace(/\boptions\.(?=overwrite|yes)/g, '').replace('plan_bot shows', 'dry_run shows');
}

export const getHistory = tool({
  name: 'get_history',
  title: "List a bot's versions",
  description:
    'Gives who made each version, when, from what file or sheet, and the wording that changed. Newest first.',
  annotations: READS,
  input: z.strictObject({
    ...botChoice,
    limit: z.int().min(1).max(MAX_VERSIONS).optional().describe('Default: 10.'),
    before: z.int().min(1).optional().describe('Only the versions before this one.'),
    cursor: cursorInput,
  }),
  output: z.object({
    next_before: z.int().nullable(),
    notes: z.array(z.string()),
    versions: z.array(pastVersionSchema.omit({ changes: true })),
    changes: z.array(change.extend({ version: z.int() })),
    next_cursor: cursorOutput,
  }),
  run: ({ cursor, limit, before, ...choice }, { backend }) =>
    paged('get_history', cursor, async () => {
      const [spec, { history }] = await Promise.all([backend.inputs.bot(choice), import('../../app/history.js')]);
      const { versions, next_before, notes } = await history(backend.app, spec, { limit, before });
      return {
        next_before,
        notes,
        versions: versions.map(({ changes: _, ...version }) => version),
        changes: versions.flatMap(({ version, changes }) =>
          (changes ?? []).map((each) => ({ version, ...changeView(each) })),
        ),
      };
    }),
});

export const rollBackBot = tool({
  name: 'roll_back_bot',
  title: 'Go back to an earlier version',
  description:
    'Publishes an earlier version again, whole or not at all. The spec is not changed. Call it with dry_run first, ' +
    'show a person the plan, and then call it with the plan\'s "from". Set overwrite or yes only if they agree.',
  annotations: { ...READS, readOnlyHint: false, destructiveHint: true },
  input: z.strictObject({
    ...botChoice,
    ...rollbackOptionsSchema.omit({ callback_url: true }).shape,
    dry_run: z.boolean().optional().describe('Only show what would change.'),
    cursor: cursorInput,
    idempotency_key: idempotencyKey,
    wait_seconds: waitSeconds,
  }),
  output: z.object({
    from: z.int().optional(),
    would_stop: z.string().optional(),
    id: z.string().optional().describe("The job's, for get_job."),
    status: z.enum(JOB_STATUSES).optional(),
    version: z.int().nullish().describe('The new Published Version.'),
    next: z.string().optional(),
    notes: z.array(z.string()),
    changes: z.array(change),
    next_cursor: cursorOutput,
  }),
  async run({ spec: given, bot, dry_run, cursor, idempotency_key: key, wait_seconds, ...options }, call) {
    const { backend } = call;
    const [spec, { planRollback, rollBack }] = await Promise.all([
      backend.inputs.bot({ spec: given, bot }),
      import('../../app/history.js'),
    ]);
    // Only a plan has pages, so a cursor must never start a job.
    if (dry_run || cursor !== undefined) {
      return paged('roll_back_bot', cursor, async () => {
        const { from, notes, changes, error } = await planRollback(backend.app, spec, options);
        return {
          from,
          would_stop: error && inOwnTerms(backend.redact(problemText(error))),
          notes,
          changes: changes.map(changeView),
        };
      });
    }
    const { id } = await backend.start('roll_back_bot', key, (repeat) => rollBack(backend.app, spec, options, repeat));
    const progress = await backend.follow(id, call, wait_seconds);
    const {
      status,
      bots: [result],
    } = progress.job;
    if (!isFinished(status)) return { id, status, next: stillRunning(progress), notes: [], changes: [] };
    if (status !== 'succeeded') throw new ToolError(inOwnTerms(jobError(progress.job, key).message));
    return { id, status, version: result?.version, notes: result?.notes, changes: result?.changes };
  },
});
