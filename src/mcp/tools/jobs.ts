import * as z from 'zod';
import { apply, applyAll } from '../../app/apply.js';
import {
  countsOf,
  describeCounts,
  isFinished,
  JOB_STATUSES,
  type Job,
  type JobStatus,
  type Progress,
} from '../../job.js';
import { NEEDED_COLUMNS } from '../../sheet/columns.js';
import { formatMistakes } from '../../spec/format.js';
import type { Call } from '../backend.js';
import { cut, jobError, problemText, ToolError } from '../errors.js';
import { cursorInput, paged } from '../pages.js';
import { READS, type Tool, tool } from '../tool.js';
import { batchOptions, botChoice, idempotencyKey, jobOptions, specOrText, waitSeconds } from './arguments.js';
import { rollBackBot } from './history.js';
import { jobOutput, jobView, planOutput, planView, withWarnings } from './views.js';

const MAX_BOTS_SHOWN = 5;
const MAX_WARNINGS = 30;

/** They change what exists, and a repeat finds nothing left to do. */
const WRITES = { readOnlyHint: false, destructiveHint: true, idempotentHint: true, openWorldHint: true };
const LONG_JOB = 'If the job has not ended in time, this returns its id and it carries on: follow it with get_job.';

const jobId = z.string().min(1).describe("The job's id.");

const applyBot = tool({
  name: 'apply_bot',
  title: 'Set up or change a bot from its spec',
  description:
    'Makes one interview bot match its spec, and publishes it: Chatbot, router, interviews, reports, timeout and ' +
    'schedules. It ends with one whole, working bot, or with nothing changed. The same spec again changes nothing. ' +
    'It stops at hand edits and keeps interviews that the spec lacks, unless options.overwrite or options.prune is ' +
    `set: set those only if a person has agreed. ${LONG_JOB} get_job also gives the next pages.`,
  annotations: WRITES,
  input: z.strictObject({
    ...botChoice,
    options: jobOptions,
    idempotency_key: idempotencyKey,
    wait_seconds: waitSeconds,
  }),
  output: jobOutput,
  async run({ options: given, idempotency_key: key, wait_seconds, ...choice }, call) {
    const { backend } = call;
    const { spec, options, parseWarnings, source } = await backend.inputs.job(choice, given);
    const { id } = await backend.start('apply_bot', key, (repeat) =>
      apply(backend.app, spec, options, { ...repeat, source }),
    );
    const progress = await backend.follow(id, call, wait_seconds);
    const { status } = progress.job;
    if (isFinished(status) && status !== 'succeeded') throw jobError(progress.job, key);
    const bots = progress.job.bots.map((bot) => withWarnings(bot, parseWarnings));
    return firstPage({ ...progress, job: { ...progress.job, bots } }, call);
  },
});

const onboardCohorts = tool({
  name: 'onboard_cohorts',
  title: "Set up a sheet's bots and cohorts",
  description:
    'Takes a sheet of cohorts, with one row for each interview of a schedule. For each bot in it, this creates the bot ' +
    'if need be, adds the interviews that it lacks, publishes it, and writes its schedules to CommCare HQ. A bot that ' +
    'fails is undone alone. Use apply_bot for one bot with no sheet. With dry_run it writes nothing, and returns a ' +
    `"plan" in place of a "job". ${LONG_JOB} get_job also gives a job's next pages.`,
  annotations: WRITES,
  input: z.strictObject({
    rows: z
      .array(z.record(z.string(), z.unknown()))
      .optional()
      .describe(
        `The sheet, as objects with ${NEEDED_COLUMNS.join(', ')} and, as needed, previous_interview, bot (its key), ` +
          'title and questions. Give this, "csv" or "file".',
      ),
    csv: z.string().optional().describe('The sheet as CSV text, with those columns.'),
    file: z
      .string()
      .optional()
      .describe("The name of a CSV, TSV, xlsx or cohort YAML file in the folder of the server's --bots."),
    bots: z
      .array(specOrText)
      .min(1)
      .optional()
      .describe('Specs as objects, or keys from --bots. Default: all of --bots.'),
    template: specOrText
      .optional()
      .describe("In place of bots: one spec, or its key, to make all the sheet's bots from."),
    options: batchOptions,
    dry_run: z.boolean().optional().describe('Only show what would change.'),
    cursor: cursorInput,
    idempotency_key: idempotencyKey,
    wait_seconds: waitSeconds,
  }),
  output: z.object({ job: jobOutput.optional(), plan: planOutput.optional(), warnings: z.string().optional() }),
  async run({ dry_run, cursor, idempotency_key: key, wait_seconds, ...choice }, call) {
    const { backend } = call;
    if (cursor !== undefined && !dry_run) throw new ToolError("invalid-input: Give a job's cursor to get_job.");
    const how = dry_run ? { preview: true } : { idempotencyKey: backend.keyOf('onboard_cohorts', key) };
    const { specs, options, sent, warnings: found } = await backend.inputs.cohorts(choice, how);
    const warnings = formatMistakes(found.slice(0, MAX_WARNINGS)) || undefined;
    if (dry_run) {
      const { concurrency: _, ...each } = options;
      const { planAll } = await import('../../app/plan.js');
      let planned = 0;
      const onPlanned = (): void => {
        call.signal.throwIfAborted();
        call.report(`${++planned} of ${specs.length} bots planned`);
      };
      const load = async (): Promise<object> =>
        planView(await planAll(backend.app, specs, each, { since: call.startedAt, onPlanned }), backend.redact);
      return { plan: await paged('onboard_cohorts', cursor, load), warnings };
    }
    const { id } = await backend.start('onboard_cohorts', key, (repeat) =>
      applyAll(backend.app, specs, options, { ...repeat, sent, source: choice.file }),
    );
    const progress = await backend.follow(id, call, wait_seconds);
    const { status } = progress.job;
    if (isFinished(status) && status !== 'succeeded') throw batchError(progress.job, key);
    return { job: await firstPage(progress, call), warnings };
  },
});

const getJob = tool({
  name: 'get_job',
  title: 'Read a job',
  description:
    "Gives a job's status, its bots, what it changed and any error, also for a job that another session began. For " +
    'the job of an ocs_ tool, the bot has that tool\'s "result". It answers at once, unless wait_seconds is given.',
  annotations: READS,
  input: z.strictObject({
    id: jobId,
    status: z.enum(JOB_STATUSES).optional().describe("Only a batch's bots that have this status."),
    wait_seconds: waitSeconds,
    cursor: cursorInput,
  }),
  output: jobOutput,
  run: ({ id, status, wait_seconds = 0, cursor }, call) =>
    paged('get_job', cursor, async () => {
      const job = await call.backend.jobs((jobs) => jobs.get(id));
      if (isFinished(job.status)) return jobView(only(job, status));
      return wholeView(await call.backend.follow(id, call, wait_seconds), call, status);
    }),
});

const cancelJob = tool({
  name: 'cancel_job',
  title: 'Cancel a job',
  description:
    'Stops a job that has not ended, and undoes what it has written. In a batch, the bots that are finished stay. A ' +
    `job that has ended is left as it is. ${LONG_JOB}`,
  annotations: WRITES,
  input: z.strictObject({ id: jobId, wait_seconds: waitSeconds }),
  output: jobOutput,
  async run({ id, wait_seconds }, call) {
    await call.backend.jobs((jobs) => jobs.cancel(id));
    return firstPage(await call.backend.follow(id, call, wait_seconds), call);
  },
});

export const jobTools: Tool[] = [applyBot, onboardCohorts, rollBackBot, getJob, cancelJob];

function firstPage(progress: Progress, call: Call): Promise<object> {
  return paged('get_job', undefined, () => wholeView(progress, call));
}

/** A running batch's progress has only the bots in hand. */
async function wholeView(progress: Progress, { backend }: Call, status?: JobStatus): Promise<object> {
  const { id, counts } = progress.job;
  const job = counts && !isFinished(progress.job.status) ? await backend.jobs((jobs) => jobs.get(id)) : progress.job;
  return jobView(only(job, status), progress);
}

function only(job: Job, status: JobStatus | undefined): Job {
  return { ...job, bots: job.bots.filter((bot) => bot.status === (status ?? bot.status)) };
}

/** Some bots may have succeeded, so the agent is sent to the job for the whole of it. */
function batchError({ id, status, bots, counts, error }: Job, key: string | undefined): ToolError {
  const troubled = bots.flatMap((bot) => (bot.error ? `${bot.key}: ${problemText(bot.error)}` : []));
  const lines = [
    `The job ${id} has ended (${status}): ${describeCounts(counts ?? countsOf(bots))}.`,
    error && problemText(error),
    ...troubled.slice(0, MAX_BOTS_SHOWN).map((text) => cut(text)),
    `get_job lists every bot. Calling again${key === undefined ? '' : ', with a new idempotency_key,'} does only what is missing.`,
  ];
  return new ToolError(lines.filter(Boolean).join('\n'));
}
