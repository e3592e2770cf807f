import { type BotResult, type Job, NOTHING_UNDONE, type Progress } from '../job.js';
import { codeOf, confirmationsOf, type Problem, type ProblemCode } from '../problem.js';
import { formatMistakes } from '../spec/format.js';

const MAX_MISTAKES = 30;
const MAX_TEXT = 2000;

/** The way on, in the tools' own terms: a problem's remedies are written for the command line. */
const WAYS_ON: Partial<Record<ProblemCode, string>> = {
  drift:
    'plan_bot shows the changes. Only if a person agrees to replace or publish them, call again with options.overwrite.',
  'confirmation-needed': 'If a person agrees to this, call again with options.yes.',
  'invalid-settings': "Ask a person to mend the settings in this server's configuration, and to restart it.",
  authentication: "Ask a person to mend the credentials in this server's configuration, and to restart it.",
  permission: 'Ask an administrator of the team to grant it.',
  refused: 'Change the arguments to meet what the server said, and call again.',
  unavailable: 'Call again later.',
  'not-found': 'Check the id.',
};

/** An error whose message is all that the agent is told. */
export class ToolError extends Error {}

export function cut(text: string, length: number = MAX_TEXT): string {
  return text.length > length ? `${text.slice(0, length).replace(/\p{Surrogate}$/u, '')}… (cut short)` : text;
}

/** Small enough for a model's context. */
export function inBrief({ errors, ...problem }: Problem, redact = (text: string): string => text): Problem {
  const more = (errors?.length ?? 0) > MAX_MISTAKES ? ` The first ${MAX_MISTAKES} of ${errors?.length} are shown.` : '';
  const shown = errors
    ?.slice(0, MAX_MISTAKES)
    .map(({ diff: _, ...mistake }) => ({ ...mistake, detail: cut(redact(mistake.detail)) }));
  return { ...problem, detail: cut(redact(problem.detail)) + more, ...(shown && { errors: shown }) };
}

export function problemText(whole: Problem): string {
  const { title, detail, errors = [] } = inBrief(whole);
  const code = codeOf(whole);
  // Some details only spell the mistakes out.
  const headline =
    errors.length > 0 && errors.every((each) => detail.includes(each.detail))
      ? `${title}.`
      : (confirmationsOf(whole)?.join(' ') ?? detail);
  const text = [`${code}: ${headline}`, formatMistakes(errors), WAYS_ON[code]].filter(Boolean).join('\n');
  return text.replace(/(?<=\s)--(adopt|overwrite|prune|yes)\b/g, 'options.$1');
}

/** Why a job on one bot did not succeed, and how it left the bot. */
export function jobError({ id, status, bots: [bot], error = bot?.error }: Job, key: string | undefined): ToolError {
  const lines = [
    error && problemText(error),
    `The job ${id} has ended (${status}). ${aftermath(id, bot)}`,
    key !== undefined && 'This idempotency_key now stands for that job. To try again, give a new one.',
  ];
  return new ToolError(lines.filter(Boolean).join('\n'));
}

export function aftermath(id: string, bot: BotResult | undefined): string {
  if (bot?.notes.includes(NOTHING_UNDONE)) return NOTHING_UNDONE;
  if (bot?.status !== 'needs_attention') return 'Nothing was changed.';
  if (bot.leftovers.length === 0) return 'It may have left its work half done.';
  const left = bot.leftovers
    .slice(0, MAX_MISTAKES)
    .map(({ resource, name, url, reason }) => `${resource} ${name} (${url}): ${reason}`);
  return [`It left something behind. A person can finish the clean-up with: botwright jobs resume ${id}`, ...left].join(
    '\n',
  );
}

export function stillRunning({ job, steps, paused }: Progress): string {
  const reason = paused ?? steps.at(-1)?.retry?.reason;
  const waiting = reason ? ` It is waiting out a failure: ${reason}` : '';
  return `The job ${job.id} has not ended, and carries on. Follow it with get_job, or stop it with cancel_job.${waiting}`;
}
