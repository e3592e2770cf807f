import * as z from 'zod';
import { mistakeSchema } from '../../requests/job-schema.js';
import { cursorInput, cursorOutput, paged } from '../pages.js';
import { READS, type Tool, tool } from '../tool.js';
import { getAnswers } from './answers.js';
import { botChoice, jobOptions } from './arguments.js';
import { tryInterview } from './chat.js';
import { getHistory } from './history.js';
import { importBot, importForm } from './import.js';
import { getResults } from './results.js';
import { planOutput, planView, withWarnings } from './views.js';

const validateSpec = tool({
  name: 'validate_spec',
  title: 'Check a spec',
  description:
    'Checks a spec, and the hosts that it names, without asking any server. Use it while writing one. Its error lists ' +
    'the mistakes, each with its place and remedy. It cannot tell whether the team has what the spec names: plan_bot can.',
  annotations: { ...READS, openWorldHint: false },
  input: z.strictObject({ ...botChoice, cursor: cursorInput }),
  output: z.object({
    key: z.string(),
    name: z.string(),
    warnings: z.array(mistakeSchema),
    interviews: z.array(z.string()).describe('Their ids.'),
    cohorts: z.array(z.string()).describe('Their ids.'),
    next_cursor: cursorOutput,
  }),
  run: ({ cursor, ...choice }, { backend }) =>
    paged('validate_spec', cursor, async () => {
      const { spec, parseWarnings, ...checked } = await backend.inputs.spec(choice);
      const warnings = [...parseWarnings, ...checked.warnings];
      const ids = (list: { id: string }[]): string[] => list.map(({ id }) => id);
      return { key: spec.key, name: spec.name, warnings, interviews: ids(spec.interviews), cohorts: ids(spec.cohorts) };
    }),
});

const planBot = tool({
  name: 'plan_bot',
  title: 'Show what applying a spec would change',
  description:
    'Compares a spec with what Open Chat Studio and CommCare HQ hold, and lists what apply_bot would change with the ' +
    'same options, the hand edits (drift) in its way, and why it would stop. It writes nothing. Use it before ' +
    'apply_bot on a bot that exists.',
  annotations: READS,
  input: z.strictObject({ ...botChoice, options: jobOptions, cursor: cursorInput }),
  output: planOutput,
  run: ({ cursor, options: given, ...choice }, { backend, report }) =>
    paged('plan_bot', cursor, async () => {
      const { spec, options, parseWarnings } = await backend.inputs.job(choice, given);
      const { plan } = await import('../../app/plan.js');
      report(`Plan ${spec.key}`);
      return planView([withWarnings(await plan(backend.app, spec, options), parseWarnings)], backend.redact);
    }),
});

const verifyBot = tool({
  name: 'verify_bot',
  title: 'Check a live bot against its spec',
  description:
    'Grades the Published Version, the one that participants are served, against its spec, point by point. Use it to ' +
    'learn whether a bot is live and whole. It writes nothing and sends no message. The points that fail come first.',
  annotations: READS,
  input: z.strictObject({ ...botChoice, cursor: cursorInput }),
  output: z.object({
    key: z.string(),
    ok: z.boolean().describe('Whether every point passes.'),
    version: z.int().nullable(),
    url: z.string().nullable(),
    warnings: z.array(z.string()).describe('What fails no point, but keeps the bot from working.'),
    notes: z.array(z.string()),
    points: z.array(z.object({ name: z.string(), ok: z.boolean(), detail: z.string().optional() })),
    next_cursor: cursorOutput,
  }),
  run: ({ cursor, ...choice }, { backend, report }) =>
    paged('verify_bot', cursor, async () => {
      const [spec, { verify }] = await Promise.all([backend.inputs.bot(choice), import('../../app/published.js')]);
      report(`Verify ${spec.key}`);
      const { points, ...verdict } = await verify(backend.app, spec);
      return { ...verdict, points: points.toSorted((a, b) => Number(a.ok) - Number(b.ok)) };
    }),
});

export const readingTools: Tool[] = [
  validateSpec,
  importForm,
  importBot,
  tryInterview,
  planBot,
  verifyBot,
  getResults,
  getHistory,
  getAnswers,
];
