import type { BotAnswers, Choosing } from '../../../activities/sessions/answers.js';
import { byName, type Form, statusesOf } from '../../interview/answers.js';
import { type Chunks, type Column, type Format, fileOf, type Table, type Value } from '../../sheet/write/index.js';
import { refusal } from '../../spec/findings.js';
import { codebook, type Described } from './codebook.js';
import { type AnswerColumn, answerColumns, cellOf, FIRST, LAST, type Row } from './columns.js';

export interface AnswersFileOptions {
  format: Format;
  /** A row for each answer, and not for each interview. */
  long?: boolean;
  /** A row for each message, of interviews that a model conducted too. It costs a request for each Session. */
  transcripts?: boolean;
}

/** One bot's interviews of one id. */
interface Part {
  bot: BotAnswers;
  form: Form;
}

const LONG: (Column & { meaning: string })[] = [
  { name: 'question', width: 24, meaning: "The question's name." },
  {
    name: 'status',
    width: 14,
    meaning: 'answered, skipped, not_relevant, not_reached, or not_asked if it was added later.',
  },
  { name: 'answer', width: 40, meaning: 'The answer, as it is stored.' },
  { name: 'follow_up', meaning: "For the answer to a follow-up question: its number among that question's." },
  { name: 'follow_up_question', width: 40, meaning: 'That follow-up, as a model wrote it.' },
];

const MESSAGES: Column[] = [
  { name: 'message' },
  { name: 'at', type: 'time' },
  { name: 'from' },
  { name: 'text', type: 'prose', width: 80 },
];

/** A workbook has a tab for each interview id, and a codebook. CSV has the columns of them all. */
export async function answersFile(bots: BotAnswers[], options: AnswersFileOptions): Promise<Chunks> {
  const { format, long, transcripts } = options;
  if (long && transcripts) {
    const detail = 'A row is either an answer or a message.';
    throw refusal({ parameter: 'long', detail, remedy: 'Ask for one of "long" and "transcripts".' });
  }
  if (transcripts)
    return fileOf(format, { name: 'transcripts', columns: [...FIRST, ...MESSAGES], rows: messages(bots) });

  const parts = bots.flatMap((bot) => bot.forms.map((form) => ({ bot, form })));
  if (format === 'csv')
    return fileOf(format, long ? longTable('', parts) : wideTable('', parts, await described(parts)));
  const byId = new Map<string, Part[]>();
  for (const part of parts) {
    const id = part.form.interview_id.toUpperCase();
    byId.set(id, [...(byId.get(id) ?? []), part]);
  }
  const [tables, tabs] = [[] as Table[], [] as Described[]];
  for (const own of byId.values()) {
    const [name, tab] = [own[0]?.form.interview_id ?? '', await described(own)];
    tables.push(long ? longTable(name, own) : wideTable(name, own, tab));
    tabs.push(long ? { ...tab, columns: inLong(tab.columns) } : tab);
  }
  return fileOf(format, ...tables, codebook(tabs, [...FIRST, ...(long ? LONG : LAST)]));
}

async function* rowsOf(bot: BotAnswers, choosing: Choosing): AsyncGenerator<Row> {
  for await (const interview of bot.interviews(choosing)) yield { bot: bot.key, ...interview };
}

async function* rowsOfAll(parts: Part[]): AsyncGenerator<Row> {
  for (const { bot, form } of parts) yield* rowsOf(bot, { interview: form.interview_id });
}

/** Reads the answers once before they are written, since a file's first row must name every column. */
async function described(parts: Part[]): Promise<Described> {
  const forms = parts.map(({ form }) => form);
  return { forms, columns: await answerColumns(forms, rowsOfAll(parts)) };
}

function wideTable(name: string, parts: Part[], tab: Described): Table {
  const columns = [...FIRST, ...tab.columns, ...LAST];
  async function* rows(): AsyncGenerator<Value[]> {
    for await (const row of rowsOfAll(parts)) yield columns.map(({ value }) => value(row));
  }
  return { name, columns, rows: rows() };
}

function longTable(name: string, parts: Part[]): Table {
  async function* rows(): AsyncGenerator<Value[]> {
    for (const { bot, form } of parts) {
      for await (const row of rowsOf(bot, { interview: form.interview_id })) {
        const first = FIRST.map(({ value }) => value(row));
        for (const [question, status] of statusesOf(form, row)) {
          yield [...first, question, status, cellOf(byName(row.answers, question)), null, null];
          for (const [index, { question: asked, answer }] of (byName(row.follow_ups, question) ?? []).entries()) {
            const unanswered = row.stopped_at === question ? 'not_reached' : 'skipped';
            yield [...first, question, answer === null ? unanswered : 'answered', answer, index + 1, asked];
          }
        }
      }
    }
  }
  return { name, columns: [...FIRST, ...LONG], rows: rows() };
}

/** There, every answer is in one column. */
function inLong(columns: AnswerColumn[]): AnswerColumn[] {
  return columns
    .filter(({ choice, meaning }) => choice !== undefined || !meaning)
    .map((column) => ({ ...column, name: 'answer', meaning: undefined }));
}

async function* messages(bots: BotAnswers[]): AsyncGenerator<Value[]> {
  for (const bot of bots) {
    for await (const row of rowsOf(bot, { transcripts: true })) {
      const first = FIRST.map(({ value }) => value(row));
      for (const [index, { at, from, text }] of (row.messages ?? []).entries())
        yield [...first, index + 1, at, from, text];
    }
  }
}

/** `{key, forms, interviews}`, an interview at a time. */
export async function* answersJson(bot: BotAnswers, transcripts = false): AsyncGenerator<string> {
  let before = '';
  yield `{"key":${JSON.stringify(bot.key)},"forms":${JSON.stringify(bot.forms)},"interviews":[`;
  for await (const interview of bot.interviews({ transcripts })) {
    yield before + JSON.stringify(interview);
    before = ',';
  }
  yield ']}';
}
