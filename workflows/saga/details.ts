import type { BotResult, Leftover, StepProgress } from '../../src/job.js';
import type { Mistake, Problem } from '../../src/problem.js';
import { shortened } from '../../src/spec/text/phrases.js';

/** Temporal takes 20 KB of details. */
const MAX_BYTES = 19_000;
const MAX_TEXT = 500;
const MAX_POINTER = 200;
const MAX_MISTAKES = 20;
/** Not emoji, for which many desktops have no font. */
const TICKS = { running: '►', done: '✓', failed: '✗' };

/**
 * The Markdown that the Temporal UI shows of a job. `title` says what the job is, since one that was started in the UI
 * has no summary. What needs a person comes first, as the end may be cut.
 */
export function botDetails(bot: BotResult, steps: StepProgress[], title: string = bot.key): string {
  const status = bot.status === 'queued' && steps.every(isDone) ? 'queued for its turn at this bot' : bot.status;
  const heading = [title && `**${plain(title)}**`, status.replace('_', ' '), bot.url && link('Open in OCS', bot.url)];
  const stepsOf = (kind: StepProgress['kind']): string[] => steps.filter((step) => step.kind === kind).map(stepLine);
  const lines = [
    heading.filter(Boolean).join(' · '),
    ...(bot.error ? ['', plain(headline(bot.error))] : []),
    ...section('Left over', bot.leftovers.map(leftoverLine)),
    ...section('To mend', mistakeLines(bot.error).map(plain)),
    ...section('Steps', stepsOf('step')),
    ...section('Undo', stepsOf('undo')),
    ...section('Notes', bot.notes.map(plain)),
  ];
  return firstWithin(lines, MAX_BYTES).join('\n');
}

/** A problem as plain text, for the message of a failed workflow. */
export function failureText(problem: Problem): string {
  return [headline(problem), ...mistakeLines(problem)].join('\n');
}

/** As many of the texts as fit, as JSON, in one of Temporal's limits. */
export function firstWithin(texts: string[], maxBytes: number): string[] {
  let bytes = 0;
  return texts.filter((text) => {
    bytes += new TextEncoder().encode(JSON.stringify(text)).length + 1;
    return bytes <= maxBytes;
  });
}

/**
 * Makes one line of text that Markdown leaves as it is. The UI's renderer is not CommonMark: it shows a backslash that
 * stands before any other mark than these, and it sets `1/2` as a fraction.
 */
export function escapeMarkdown(text: string): string {
  return text
    .replace(/\p{Surrogate}/gu, '\uFFFD')
    .replace(/\s+/g, ' ')
    .trim()
    .replace(/[\\`*_{}[\]()#+\-.!:|&<>~^$]/g, '\\$&')
    .replace(/(?<=\d)\/(?=\d)/g, '&#47;');
}

function headline({ step, title, detail, errors = [] }: Problem): string {
  // The mistakes are listed below, so a detail that only repeats them gives way.
  const text = errors[0] && detail.includes(errors[0].detail) ? `${title}.` : detail;
  return step ? `${step}: ${text}` : text;
}

function mistakeLines(problem: Problem | undefined): string[] {
  const mistakes = problem?.errors ?? [];
  const more = mistakes.length - MAX_MISTAKES;
  return [...mistakes.slice(0, MAX_MISTAKES).map(mistakeLine), ...(more > 0 ? [`And ${more} more.`] : [])];
}

function mistakeLine({ pointer, detail, remedy }: Mistake): string {
  return [pointer && `${shortened(pointer, MAX_POINTER)}:`, detail, remedy].filter(Boolean).join(' ');
}

function leftoverLine({ resource, name, url, reason }: Leftover): string {
  return `${resource} ${url ? link(name, url) : plain(name)}: ${plain(reason)}`;
}

function stepLine({ state, label }: StepProgress): string {
  return `${TICKS[state]} ${state === 'done' ? plain(label) : `**${plain(label)}**`}`;
}

function isDone({ state }: StepProgress): boolean {
  return state === 'done';
}

function section(name: string, items: string[]): string[] {
  return items.length > 0 ? ['', `**${name}**`, '', ...items.map((item) => `- ${item}`)] : [];
}

function link(text: string, url: string): string {
  return `[${plain(text)}](<${url.replace(/[\s<>\\]/g, encodeURIComponent)}>)`;
}

function plain(text: string): string {
  return escapeMarkdown(shortened(text, MAX_TEXT));
}
