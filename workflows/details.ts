import type { BotResult, StepProgress } from '../src/job.js';

/** Temporal takes 20 KB of details. */
const MAX_BYTES = 19_000;
const TICKS = { running: '⏳', done: '✅', failed: '❌' };

/** The Markdown that the Temporal UI shows while a job runs. */
export function botDetails(bot: BotResult, steps: StepProgress[]): string {
  const link = (text: string, url: string): string => `[${escapeMarkdown(text)}](<${encodeURI(url)}>)`;
  const lines = [
    `**${escapeMarkdown(bot.key)}**: ${escapeMarkdown(bot.status)}${bot.url ? ` · ${link('open in OCS', bot.url)}` : ''}`,
    '',
    ...(bot.error ? [escapeMarkdown(bot.error.detail.slice(0, 500)), ''] : []),
    ...steps.map(
      ({ state, kind, label }) => `- ${TICKS[state]} ${kind === 'undo' ? 'Undo: ' : ''}${escapeMarkdown(label)}`,
    ),
    ...(bot.leftovers.length > 0 ? ['', '**Left over**', ''] : []),
    ...bot.leftovers.map(({ resource, name, url }) => `- ${resource}: ${link(name, url)}`),
  ];
  return firstWithin(lines, MAX_BYTES).join('\n');
}

/** As many of the texts as fit, as JSON, in one of Temporal's limits. */
export function firstWithin(texts: string[], maxBytes: number): string[] {
  let bytes = 0;
  return texts.filter((text) => {
    bytes += new TextEncoder().encode(JSON.stringify(text)).length + 1;
    return bytes <= maxBytes;
  });
}

export function escapeMarkdown(text: string): string {
  return text.replace(/\s+/g, ' ').replace(/[!-/:-@[-`{-~]/g, '\\$&');
}
