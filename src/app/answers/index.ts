import {
  type AnswersQuery,
  type BotAnswers,
  type InterviewAnswers,
  openAnswers,
} from '../../../activities/sessions/answers.js';
import { type FormSummary, readSummaries, type Summaries } from '../../../activities/sessions/summaries.js';
import type { Form } from '../../interview/answers.js';
import type { DropOff } from '../../interview/drop-off.js';
import { quote, refusal, suggest } from '../../spec/findings.js';
import { jsonBytes } from '../../spec/limits.js';
import { idFilter } from '../../spec/text/search.js';
import type { Spec } from '../../spec/types.js';
import type { App } from '../app.js';
import { inputOf } from '../published.js';

export type { TranscriptMessage } from '../../../activities/sessions/transcripts.js';
export { type AnswersFileOptions, answersFile, answersJson } from './file.js';
export type { AnswersQuery, BotAnswers, DropOff, Form, FormSummary, InterviewAnswers, Summaries };

/** For a caller that closes them. A read-only API key is enough. */
export async function answersOf(app: App, spec: Spec, query: AnswersQuery = {}, since?: number): Promise<BotAnswers> {
  const input = { ...inputOf(app, spec), notBefore: since };
  return app.read((context) => openAnswers(context, input, query));
}

/** A mistyped id would otherwise give an empty file, as a success. */
export function checkInterview(bots: Pick<BotAnswers, 'routes' | 'counts'>[], id: string | undefined): void {
  const known = [...new Set(bots.flatMap(({ routes }) => routes))];
  if (idFilter(id)(...known) || bots.some(({ counts }) => counts.by_code + counts.by_model > 0)) return;
  throw refusal({
    parameter: 'interview',
    detail: `There is no interview ${quote(id)}.`,
    remedy: suggest(id ?? '', known),
  });
}

/** One bot's answers, for as long as `use` takes. */
export async function withAnswers<T>(
  app: App,
  spec: Spec,
  query: AnswersQuery,
  use: (bot: BotAnswers) => PromiseLike<T>,
  since?: number,
): Promise<T> {
  const bot = await answersOf(app, spec, query, since);
  try {
    checkInterview([bot], query.interview);
    return await use(bot);
  } finally {
    await bot.close();
  }
}

/** What `read` gives of some bots' answers. They are opened at its first piece, and closed after its last. */
export async function* streamAnswers<T>(
  app: App,
  specs: Spec[],
  query: AnswersQuery,
  read: (bots: BotAnswers[]) => AsyncIterable<T>,
): AsyncGenerator<T> {
  const bots: BotAnswers[] = [];
  try {
    for (const spec of specs) bots.push(await answersOf(app, spec, query));
    checkInterview(bots, query.interview);
    yield* read(bots);
  } finally {
    await Promise.all(bots.map((bot) => bot.close()));
  }
}

export interface AnswersPage {
  key: string;
  /** On the first page. */
  forms?: Form[];
  interviews: InterviewAnswers[];
  /** The `from` of the next page, if there is one. */
  next?: string;
}

/** As many interviews as fit in so many bytes of JSON, and at least one. */
export async function answersPage(
  bot: BotAnswers,
  choosing: { transcripts?: boolean; from?: string },
  bytes: number,
): Promise<AnswersPage> {
  const page: AnswersPage = { key: bot.key, ...(choosing.from === undefined && { forms: bot.forms }), interviews: [] };
  let room = bytes - jsonBytes(page);
  for await (const interview of bot.interviews(choosing)) {
    room -= jsonBytes(interview);
    // Interviews that one Session held have one id, so a page cannot end between them.
    const before = page.interviews.at(-1);
    if (room < 0 && before && before.session_id !== interview.session_id)
      return { ...page, next: interview.session_id };
    page.interviews.push(interview);
  }
  return page;
}

/** For each form: where people stopped, and what they answered. */
export async function summariesOf(app: App, spec: Spec, query: AnswersQuery, since?: number): Promise<Summaries> {
  const input = { ...inputOf(app, spec), notBefore: since };
  const summaries = await app.read((context) => readSummaries(context, input, query));
  checkInterview([summaries], query.interview);
  return summaries;
}
