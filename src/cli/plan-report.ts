import type { BotPlan } from '../app/plan.js';
import type { Change } from '../job.js';
import { codeOf } from '../problem.js';
import { count } from '../spec/text/phrases.js';
import { changeText } from './jobs/job-report.js';
import { indent, problemText } from './output.js';

export function planText(plan: BotPlan, job = 'Apply'): string {
  const { key, url, notes, error } = plan;
  const lines = [
    ...shownChanges(plan).map((change) => changeText(change)),
    ...overwrittenBy(plan).map(
      ({ detail, diff }) => `Drift, to be overwritten: ${detail}${diff ? `\n${indent(diff, 4)}` : ''}`,
    ),
    ...notes.map((note) => `Note: ${note}`),
    ...(error ? [`${job} would ${stops(plan) ? 'stop' : 'ask'}: ${problemText(error)}`] : []),
    ...(url ? [url] : []),
  ];
  return [`${key}: ${headlineOf(plan)}`, ...lines.map((line) => indent(line))].join('\n');
}

/** A job that only needs a confirmation would ask, and go on. */
export function stops({ error }: BotPlan): boolean {
  return error !== undefined && codeOf(error) !== 'confirmation-needed';
}

/** Nothing if the job would stop at the edits, as its error then lists them. */
export function overwrittenBy({ drift, error }: BotPlan): BotPlan['drift'] {
  return error && codeOf(error) === 'drift' ? [] : drift;
}

export function headlineOf({ changes, error }: BotPlan): string {
  return changes.length > 0 ? count(changes.length, 'change') : error ? 'blocked' : 'nothing to change';
}

export function shownChanges({ chatbot_id, changes }: BotPlan): Change[] {
  return chatbot_id === null ? changes.map(withWordingOnly) : changes;
}

/** A long plan's headline has scrolled away by its end. */
export function planSummary(bots: BotPlan[]): string {
  const changes = bots.flatMap((bot) => bot.changes);
  const total = (action: Change['action']): number => changes.filter((change) => change.action === action).length;
  const totals = `${total('create')} to create, ${total('update')} to change, ${total('remove')} to remove`;
  return `Plan: ${totals}. Nothing was written.`;
}

/** In full, a new bot's settings and OpenAPI would bury its questions and schedules. `--json` has every diff. */
function withWordingOnly({ diff, ...change }: Change): Change {
  const isShown = change.resource === 'schedule' || /^\+(conducted_by|stop_words):/m.test(diff ?? '');
  return isShown ? { ...change, diff } : change;
}
