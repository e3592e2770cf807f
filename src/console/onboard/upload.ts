import { randomUUID } from 'node:crypto';
import { type Addition, checkAddition, interviewOf } from '../../app/add-interview.js';
import { loadedBot } from '../../app/bots.js';
import { UnsupportedRowsError } from '../../app/import.js';
import { checkSheet } from '../../app/onboard.js';
import { checkRemoval, type Removal } from '../../app/remove-cohort.js';
import type { Mistake } from '../../problem.js';
import { BotwrightError } from '../../problem.js';
import { readSheet, type Sheet } from '../../sheet/index.js';
import { quote, refusal } from '../../spec/findings.js';
import { NEVER } from '../../spec/schema.js';
import { plainDigits } from '../../spec/text/digits.js';
import type { Spec } from '../../spec/types.js';
import type { Context } from '../context.js';
import { clip } from '../ui/words.js';

/** A mistake or a warning, with the row that it is about. */
export interface Finding {
  isMistake: boolean;
  /** Such as "Row 4". */
  place: string;
  /** The row's cells, each under its header. */
  cells: [header: string, text: string][];
  column?: string;
  detail: string;
  remedy?: string;
}

export const FORM_FIELDS = ['bot', 'cohort', 'days', 'interview', 'leave_out'] as const;
/** What was typed beside an XLSForm. */
export type FormFields = Record<(typeof FORM_FIELDS)[number], string>;

/** A sheet, a form or a removal that has been checked. It is stored, so a later release may add only optional fields. */
export interface Upload {
  /** Makes the same sheet, uploaded again, another job. */
  nonce: string;
  file: string;
  /** Empty if the sheet has mistakes. */
  specs: Spec[];
  /** Its rows, from which the specs are made again for each review. Release 0.2.0 did not store them. */
  sheet?: Sheet;
  /** For an XLSForm. It has no addition if it has mistakes. */
  form?: { fields: FormFields; addition?: Addition };
  /** For a cohort that is to go. It has no file, and `file` says what it is. */
  removal?: Removal;
  findings: Finding[];
  /** For a sheet with mistakes: how many. */
  refusal?: string;
}

export async function checkUpload({ app, bots }: Context, file: File): Promise<Upload> {
  const upload = { nonce: randomUUID(), file: clip(file.name, 120) };
  const specsNow = { bots: await bots.now() };
  let sheet: Sheet | undefined;
  try {
    sheet = await readSheet(new Uint8Array(await file.arrayBuffer()));
    const { specs, warnings } = await checkSheet(app, { sheet, specs: specsNow, brief: true });
    return { ...upload, specs, sheet, findings: findingsOf(sheet, [], warnings) };
  } catch (error) {
    if (!isOfFile(error)) throw error;
    const { mistakes = [{ detail: error.message }], warnings = sheet?.warnings ?? [] } = error.facts;
    const refusal = /^The sheet has .*mistake/.test(error.message) ? error.message : 'The sheet cannot be used.';
    return { ...upload, specs: [], findings: findingsOf(sheet, mistakes, warnings), refusal };
  }
}

export async function checkFormUpload(context: Context, file: File, fields: FormFields): Promise<Upload> {
  const upload = { nonce: randomUUID(), file: clip(file.name, 120) };
  const loaded = await context.bots.now();
  const spec = loadedBot(loaded, fields.bot);
  let ofForm: Mistake[] = [];
  try {
    const options = { file: file.name, interview: fields.interview || undefined, leaveOut: fields.leave_out !== '' };
    const { interview, warnings } = interviewOf(spec, new Uint8Array(await file.arrayBuffer()), options);
    ofForm = warnings;
    const addition = { bot: spec.key, cohort: fields.cohort, days: daysOf(fields.days), interview };
    const checked = await checkAddition(context.app, loaded, addition, { brief: true });
    const findings = findingsOf(undefined, [], [...checked.warnings, ...ofForm]);
    return { ...upload, specs: checked.specs, form: { fields, addition }, findings };
  } catch (error) {
    if (!isOfFile(error)) throw error;
    const { mistakes = [{ detail: error.message }], warnings = ofForm } = error.facts;
    const refusal =
      error instanceof UnsupportedRowsError
        ? `${error.message} Change these rows, or tick the box below to leave them out.`
        : 'The interview cannot be added yet.';
    return { ...upload, specs: [], form: { fields }, findings: findingsOf(undefined, mistakes, warnings), refusal };
  }
}

export async function checkCohortRemoval({ app, bots }: Context, removal: Removal): Promise<Upload> {
  const { specs } = await checkRemoval(app, await bots.toChange(removal.bot), removal.cohort);
  return { nonce: randomUUID(), file: `Remove the cohort ${clip(removal.cohort, 120)}`, specs, removal, findings: [] };
}

function daysOf(text: string): number | undefined {
  if (text === '') return undefined;
  const digits = plainDigits(text);
  if (/^\d+$/.test(digits) && Number(digits) < NEVER) return Number(digits);
  throw refusal({ detail: `${quote(text)} is not a whole number of days.`, remedy: 'Write only digits, such as 7.' });
}

function isOfFile(error: unknown): error is BotwrightError {
  return error instanceof BotwrightError && ['invalid-input', 'too-large'].includes(error.code);
}

/** In the order of the sheet. */
function findingsOf(sheet: Sheet | undefined, mistakes: Mistake[], warnings: Mistake[]): Finding[] {
  const rows = new Map(sheet?.rows.map((row) => [placeOf(row.place), row]));
  const all = [...mistakes.map((each) => ({ ...each, isMistake: true })), ...warnings];
  const position = ({ row, line }: Mistake): number => row ?? line ?? 0;
  all.sort((a, b) => (a.sheet ?? '').localeCompare(b.sheet ?? '') || position(a) - position(b));
  return all.map((each) => {
    const place = placeOf(each);
    const { headers = {}, cells = {} } = rows.get(place) ?? {};
    const named = Object.entries(headers) as [keyof typeof cells, string][];
    const shown = named.filter(([column, header]) => cells[column] || header === each.column);
    return {
      isMistake: 'isMistake' in each,
      place,
      cells: shown.map(([column, header]) => [clip(header, 60), clip(cells[column]?.text ?? '', 120)]),
      column: each.column && clip(each.column, 60),
      detail: clip(each.detail),
      remedy: each.remedy && clip(each.remedy),
    };
  });
}

function placeOf({ sheet, row, line }: Pick<Mistake, 'sheet' | 'row' | 'line'>): string {
  const tab = sheet && `the tab “${clip(sheet, 60)}”`;
  if (row !== undefined) return tab ? `Row ${row} of ${tab}` : `Row ${row}`;
  return line === undefined ? `All of ${tab ?? 'the file'}` : `Line ${line}`;
}
