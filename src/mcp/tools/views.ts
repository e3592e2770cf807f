import * as z from 'zod';
import type { BotPlan } from '../../app/plan.js';
import { isFinished, type Job, type Progress } from '../../job.js';
import type { Mistake } from '../../problem.js';
import { botSchema, changeSchema, jobSchema, problemSchema } from '../../requests/job-schema.js';
import { formatMistakes } from '../../spec/format.js';
import { cut, inBrief, stillRunning } from '../errors.js';
import { cursorOutput } from '../pages.js';

// Jobs and plans as tools give them. What can be long is in a list of the result itself, where it can be paged.

export const MAX_DIFF = 6000;

const ofBot = { bot: z.string().describe("The bot's key.") };
const notes = z.array(z.object({ ...ofBot, note: z.string() })).describe('Warnings, and what is left alone.');

export const jobOutput = jobSchema.extend({
  next: z.string().optional().describe('What to do about a job that has not ended.'),
  step: z.string().optional().describe('What it is doing now.'),
  bots: z.array(botSchema.omit({ changes: true, notes: true })),
  notes,
  changes: z.array(changeSchema.extend(ofBot)),
  next_cursor: cursorOutput,
});

export function jobView(job: Job, progress?: Progress): z.input<typeof jobOutput> {
  const { bots, error } = job;
  const running = progress && !isFinished(job.status) ? progress : undefined;
  return {
    ...job,
    error: error && inBrief(error),
    next: running && stillRunning(running),
    step: running?.steps.at(-1)?.label,
    bots: bots.map(({ changes: _, notes: __, error, ...bot }) => ({ ...bot, error: error && inBrief(error) })),
    notes: notesOf(bots),
    changes: bots.flatMap(({ key, changes }) => changes.map((change) => ({ bot: key, ...change }))),
  };
}

const diff = z.string().optional().describe('A unified diff.');

export const planOutput = z.object({
  bots: z.array(
    z.object({
      key: z.string(),
      chatbot_id: z.int().nullable().describe('Null if the bot would be created.'),
      url: z.string().nullable(),
      change_count: z.int(),
      error: problemSchema.optional().describe('Why a job would stop before its first write.'),
    }),
  ),
  notes,
  drift: z.array(z.object({ ...ofBot, detail: z.string(), diff })).describe('Hand edits that stand in the way.'),
  changes: z.array(changeSchema.extend({ ...ofBot, diff })),
  next_cursor: cursorOutput,
});

export function planView(plans: BotPlan[], redact: (text: string) => string): z.input<typeof planOutput> {
  const listed = <T extends { diff?: string }>(of: (plan: BotPlan) => T[]): (T & { bot: string })[] =>
    plans.flatMap((plan) =>
      of(plan).map((each) => ({ bot: plan.key, ...each, diff: each.diff && cut(each.diff, MAX_DIFF) })),
    );
  return {
    bots: plans.map(({ key, chatbot_id, url, changes, error }) => ({
      key,
      chatbot_id,
      url,
      change_count: changes.length,
      // A job's errors are redacted by its worker, but a plan's are not.
      error: error && inBrief(error, redact),
    })),
    notes: notesOf(plans),
    drift: listed(({ drift }) => drift),
    changes: listed(({ changes }) => changes),
  };
}

export function withWarnings<T extends { notes: string[] }>(bot: T, parseWarnings: Mistake[]): T {
  return { ...bot, notes: [...parseWarnings.map((warning) => formatMistakes([warning])), ...bot.notes] };
}

function notesOf(bots: { key: string; notes: string[] }[]): z.input<typeof notes> {
  return bots.flatMap((bot) => bot.notes.map((note) => ({ bot: bot.key, note })));
}
