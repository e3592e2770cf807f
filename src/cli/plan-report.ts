import type { BotPlan } from '../engine/reader.js';
import { codeOf } from '../problem.js';
import { changeText } from './job-report.js';
import { count, indent, problemText } from './output.js';

export function planText({ key, url, changes, drift, notes, error }: BotPlan): string {
  const code = error && codeOf(error);
  // A drift error lists the same edits.
  const edits = code === 'drift' ? [] : drift;
  const lines = [
    ...changes.map(changeText),
    ...edits.map(({ detail, diff }) => `Drift, to be overwritten: ${detail}${diff ? `\n${indent(diff, 4)}` : ''}`),
    ...notes.map((note) => `Note: ${note}`),
    ...(error
      ? [`${code === 'confirmation-needed' ? 'Apply would ask' : 'Apply would stop'}: ${problemText(error)}`]
      : []),
    ...(url ? [url] : []),
  ];
  const headline = changes.length > 0 ? count(changes.length, 'change') : error ? 'blocked' : 'nothing to change';
  return [`${key}: ${headline}`, ...lines.map((line) => indent(line))].join('\n');
}
