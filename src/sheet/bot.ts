import type { Mistake } from '../problem.js';
import { inspectSpec } from '../spec/check.js';
import { pathOf, quote } from '../spec/findings.js';
import { isObject } from '../spec/plain-json.js';
import { isCoded, labelsOf, languagesOf, usesCode } from '../spec/questions.js';
import { TRANSLATE_IT } from '../spec/rules/wording.js';
import type { Interview, Spec } from '../spec/types.js';
import { type CellReader, describeRow, isDash } from './cells.js';
import { BOT_COLUMNS, type Column } from './columns.js';
import { warnOfOddQuestions } from './questions.js';
import { type BotValues, columnAt, fromTemplate, unplaced, valuesIn } from './template.js';
import type { SheetRow } from './types.js';

export type Rows = [SheetRow, ...SheetRow[]];

/** A bot's rows, and the spec that they add to. */
export interface BotRows {
  key: string;
  base: Spec;
  isTemplate: boolean;
  rows: Rows;
  cohorts: Map<string, Rows>;
}

interface Agreed {
  text: string;
  row: SheetRow;
}

type Settings = Partial<Record<(typeof BOT_COLUMNS)[number], Agreed>>;

export function groupBy(rows: SheetRow[], keyOf: (row: SheetRow) => string | undefined): Map<string, Rows> {
  const groups = new Map<string, Rows>();
  for (const row of rows) {
    const key = keyOf(row);
    if (key !== undefined && !groups.get(key)?.push(row)) groups.set(key, [row]);
  }
  // Sorted, so that the order of the rows changes nothing.
  return new Map([...groups].sort(([a], [b]) => (a < b ? -1 : 1)));
}

function linesOf(text: string): string[] {
  return text
    .split(/[\r\n\v\u2028]/)
    .map((line) => line.trim())
    .filter(Boolean);
}

/** The value that these rows give in a column. Any may leave it empty, but none may give another. */
function agreed(rows: SheetRow[], column: Column, subject: string, cells: CellReader): Agreed | undefined {
  let first: Agreed | undefined;
  for (const row of rows) {
    const raw = cells.text(row, column);
    if (raw === undefined) continue;
    const text = linesOf(raw).join('\n');
    first ??= { text, row };
    if (text.normalize() === first.text.normalize()) continue;
    const detail = `For ${subject}, ${quote(column)} differs from ${describeRow(first.row)}.`;
    cells.refuse(row, column, detail, 'Make them the same, or fill in only one of the rows.');
  }
  return first;
}

function asksTheSame(spec: Spec, interview: Interview, { text }: Agreed): boolean {
  return labelsOf(spec, interview).flatMap(linesOf).join('\n') === text;
}

/** An interview of the bot as a spec must give it: only code can ask typed questions, whatever the spec's default. */
function inSpecTerms({ conducted_by }: Spec, interview: Interview): Interview {
  const isImplied = conducted_by === 'code' || !interview.questions.some(isObject);
  return isImplied ? interview : { ...interview, conducted_by: 'code' };
}

/** What an interview's rows say of it. */
interface Said extends Partial<Record<'title' | 'questions' | 'background', Agreed>> {
  subject: string;
  /** The one that gives its questions, or else its first. */
  row: SheetRow;
}

/** The interviews that the sheet names and the spec lacks. */
function addedInterviews(
  { base, rows }: BotRows,
  onBot: Interview[],
  cells: CellReader,
): { interview: Interview; row: SheetRow }[] {
  const groups = groupBy(rows, (row) => row.cells.next_interview?.text.toUpperCase());
  return [...groups].flatMap(([folded, group]) => {
    const subject = `the interview ${quote(group[0].cells.next_interview?.text)}`;
    const [title, questions, background] = (['title', 'questions', 'background'] as const).map((column) =>
      agreed(group, column, subject, cells),
    );
    const said = { subject, title, questions, background, row: questions?.row ?? group[0] };
    const [defined, own] = [base.interviews, onBot].map((all) => all.find(({ id }) => id.toUpperCase() === folded));
    if (defined) warnOfOverruled(base, defined, said, cells);
    const interview = defined ? undefined : laidOver(base, own, said, cells);
    return interview ? { interview, row: said.row } : [];
  });
}

function warnOfOverruled(base: Spec, defined: Interview, said: Said, cells: CellReader): void {
  for (const column of ['background', 'title'] as const) {
    const [given, inSpec] = [said[column], linesOf(defined[column] ?? '').join('\n')];
    if (!given || given.text.normalize() === inSpec.normalize()) continue;
    const detail = `The spec defines ${said.subject}, so this ${column} is not used.`;
    cells.warn(given.row, column, detail, `Give the ${column} in the spec.`);
  }
  if (!said.questions || asksTheSame(base, defined, said.questions)) return;
  const detail = `The spec has other questions for ${said.subject}, and those are used.`;
  cells.warn(said.row, 'questions', detail, 'Change them in the spec, or give this interview a new id.');
}

/** The sheet's cells, laid over what the bot has of the interview. Undefined if neither has its questions. */
function laidOver(base: Spec, own: Interview | undefined, said: Said, cells: CellReader): Interview | undefined {
  const { subject, title, questions, background, row } = said;
  const asked = questions && { id: row.cells.next_interview?.text ?? '', questions: linesOf(questions.text) };
  const isTyped = own?.questions.some(isObject);
  if (asked && !isTyped) warnOfOddQuestions(asked.questions, row, cells);
  if (own && isTyped && questions && !asksTheSame(base, own, questions)) {
    const detail = `The bot has typed questions for ${subject}, which a sheet cannot reword, and those are used.`;
    cells.warn(row, 'questions', detail, 'Change them in a spec, or give this interview a new id.');
  }
  const interview = asked && !isTyped ? { ...own, ...asked } : own;
  if (!interview) return undefined;
  if (background && isCoded(base, interview)) {
    const remedy = 'Empty this cell. Put what participants must read in a question.';
    cells.refuse(background.row, 'background', `Code conducts ${subject}, so no model reads a background.`, remedy);
    return interview;
  }
  // Unlike questions, it keeps its blank lines and indents.
  const text = background && cells.text(background.row, 'background')?.replace(/\r\n?|[\v\u2028]/g, '\n');
  return { ...interview, ...(title && { title: title.text }), ...(text && { background: text }) };
}

function settingsOf({ key, base, rows, isTemplate }: BotRows, cells: CellReader): Settings {
  const inSpec = valuesIn(base);
  const settings: Settings = {};
  for (const column of BOT_COLUMNS) {
    const value = agreed(rows, column, `the bot ${quote(key)}`, cells);
    if (isTemplate) settings[column] = value;
    else if (value && value.text !== inSpec[column]) {
      const detail = `This differs from the spec of ${quote(key)}, which is used. The column applies only to a template.`;
      cells.warn(value.row, column, detail, 'Change it in the spec.');
    }
  }
  return settings;
}

/** The spec that a bot's rows add to, with the columns that replace fields of a template. */
export function baseOf(bot: BotRows, cells: CellReader): { base: Spec; settings: Settings; values: BotValues } {
  const settings = settingsOf(bot, cells);
  const values = Object.fromEntries(Object.entries(settings).map(([column, value]) => [column, value?.text]));
  return { base: fromTemplate(bot.base, bot.key, values), settings, values };
}

/** A bot's spec with its rows worked in, checked as any other. Each mistake is traced back to its cell. */
export function buildBot(
  bot: BotRows,
  held: Interview[],
  cells: CellReader,
): { spec: Spec | undefined; unchecked: Spec } {
  const onBot = held.map((interview) => inSpecTerms(bot.base, interview));
  const { base, settings, values } = baseOf(bot, cells);
  for (const [column, lack] of unplaced(bot.base, values)) {
    cells.refuse(
      settings[column]?.row ?? bot.rows[0],
      column,
      `The template has no ${lack}.`,
      'Add one to it, or empty this cell.',
    );
  }
  if (settings.auth && !base.completion && !base.expiry)
    cells.warn(settings.auth.row, 'auth', 'The bot has no report, so this is not used.', 'Give it a completion_url.');
  for (const kind of ['completion', 'expiry'] as const) {
    const given = settings[`${kind}_url`];
    if (!given || bot.base[kind] || usesCode(base)) continue;
    const detail = `The template has no "${kind}", so a model sends this report, and nobody can confirm that it arrived.`;
    cells.warn(given.row, `${kind}_url`, detail, `Add "${kind}" to the template, with "via: code".`);
  }
  const added = addedInterviews(bot, onBot, cells);
  const known = new Set([...base.interviews, ...onBot].map(({ id }) => id.toUpperCase()));
  const isKnown = (id: string): boolean => known.has(id.toUpperCase());
  const cohorts = cohortsOf(bot.cohorts, isKnown, cells);
  const kept = base.cohorts.filter(({ id }) => !bot.cohorts.has(id));
  const interviews = [...base.interviews, ...added.map(({ interview }) => interview)];
  const lacking = new Set(lackingIn({ interviews, cohorts: kept }));
  interviews.push(...onBot.filter(({ id }) => lacking.has(id.toUpperCase())));
  const { spec, mistakes, warnings } = inspectSpec({ ...base, interviews, cohorts: [...cohorts, ...kept] });

  const cohortRows = [...bot.cohorts.values()];
  function cellOf({ pointer = '' }: Mistake): [SheetRow | undefined, Column] {
    const [section, index, field] = pathOf(pointer);
    if (section === 'cohorts') return cohortCell(cohortRows, pointer);
    if (section === 'interviews') {
      const row = added[Number(index) - base.interviews.length]?.row;
      return [
        row,
        field === 'id' ? 'next_interview' : field === 'title' || field === 'background' ? field : 'questions',
      ];
    }
    const setting = columnAt(pathOf(pointer));
    return [setting && settings[setting]?.row, setting ?? 'bot'];
  }

  for (const mistake of mistakes) {
    const [row, column] = cellOf(mistake);
    // With every interview undefined, each row says so already.
    if (mistake.pointer === '/interviews' && interviews.length === 0) continue;
    if (row) cells.refuse(row, column, mistake.detail, mistake.remedy);
    else {
      const where = mistake.pointer ? ` at ${mistake.pointer}` : '';
      cells.mistakes.push({
        ...bot.rows[0].place,
        column: 'bot',
        detail: `In the spec of ${quote(bot.key)}${where}: ${mistake.detail}`,
        remedy: mistake.remedy,
      });
    }
  }
  for (const warning of warnings) {
    const [row, column] = cellOf(warning);
    if (!row) continue;
    if (warning.remedy !== TRANSLATE_IT) cells.warn(row, column, warning.detail, warning.remedy);
    else if (row.cells.questions) {
      const detail = `The bot speaks ${languagesOf(base).join(', ')}, but a cell has one text, so everyone gets these questions as they stand.`;
      cells.warn(row, column, detail, 'To translate them, put this interview in the spec, and empty this cell.');
    }
  }
  for (const own of base.cohorts) {
    const [row] = bot.cohorts.get(own.id) ?? [];
    const used = row && spec?.cohorts.find(({ id }) => id === own.id);
    if (!row || !used || JSON.stringify(used) === JSON.stringify(own)) continue;
    const detail = `The spec has another schedule for ${quote(own.id)}. The sheet's is used.`;
    cells.warn(row, 'cohort_id', detail, 'Remove the cohort from the spec, or applying the spec will put it back.');
  }
  return { spec, unchecked: base };
}

function cohortsOf(cohorts: Map<string, Rows>, isKnown: (id: string) => boolean, cells: CellReader): object[] {
  return [...cohorts].map(([id, rows]) => ({
    id,
    schedule: rows.map((row) => {
      const previous = cells.id(row, 'previous_interview', isKnown);
      return {
        previous_interview: previous !== undefined && isDash(previous) ? '--' : previous,
        next_interview: cells.id(row, 'next_interview', isKnown) ?? empty(row, 'next_interview', cells),
        frequency_days: cells.days(row),
      };
    }),
  }));
}

/** The cell that a pointer into `/cohorts` stands for. */
function cohortCell(cohorts: Rows[], pointer: string): [SheetRow | undefined, Column] {
  const [, index, , position, column] = pathOf(pointer);
  const rows = cohorts[Number(index)];
  return column ? [rows?.[Number(position)], column as Column] : [rows?.[0], 'cohort_id'];
}

/** Checks all that can be told of cohorts whose bot is not known, so that one mistake does not hide the others. */
export function checkWithoutBot(cohorts: Map<string, Rows>, cells: CellReader): void {
  const spec = { key: 'unknown', name: 'Unknown', cohorts: cohortsOf(cohorts, () => true, cells) };
  const rows = [...cohorts.values()];
  for (const { pointer = '', detail, remedy } of inspectSpec(spec, { filledBySheet: true }).mistakes) {
    const [row, column] = cohortCell(rows, pointer);
    if (row) cells.refuse(row, column, detail, remedy);
  }
}

/** The ids, in capitals, that these cohorts schedule and these interviews lack. */
export function lackingIn({ interviews, cohorts }: Pick<Spec, 'interviews' | 'cohorts'>): string[] {
  const defined = new Set(interviews.map(({ id }) => id.toUpperCase()));
  const scheduled = cohorts.flatMap(({ schedule }) => schedule.map((row) => row.next_interview.toUpperCase()));
  return scheduled.filter((id) => !defined.has(id));
}

export function empty(row: SheetRow, column: Column, cells: CellReader): undefined {
  return cells.refuse(row, column, 'The cell is empty.', `Fill in ${column} in every row, or remove the row.`);
}
