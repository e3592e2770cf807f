import type { Mistake } from '../problem.js';
import { invalidInput, nearest, pointerTo, quote } from '../spec/findings.js';
import { isObject } from '../spec/plain-json.js';
import type { Json, JsonObject } from '../spec/types.js';
import { parseYaml, type YamlDocument } from '../spec/yaml/parse.js';
import type { Column } from './columns.js';
import { tidy } from './rows.js';
import type { Cell, Sheet, SheetRow } from './types.js';

// ACE keeps each cohort in a YAML file of its own. Its schedule is read as the rows of a sheet.

const COHORT_KEYS: Record<string, Column> = {
  cohort_id: 'cohort_id',
  bot: 'bot',
  hq_downstream_domain: 'hq_domain',
  hq_domain: 'hq_domain',
};
const ROW_KEYS: Record<string, Column> = {
  previous: 'previous_interview',
  previous_interview: 'previous_interview',
  next: 'next_interview',
  next_interview: 'next_interview',
  frequency_days: 'frequency_days',
  title: 'title',
  questions: 'questions',
};

/** The titles above a sheet's header may look like fields too, but its header has no colon after the name of a column. */
export function looksLikeCohortFile(text: string): boolean {
  const top = text.slice(0, 65_536);
  const startsAsYaml = /^[\s{[]*("\w+"\s*:|[\w-]+\s*:|[#%-]|```)/.test(top);
  const hasHeader = /^[^#\n]*frequency.?days["' ]*([,;\t|]|$)/im.test(top);
  return startsAsYaml && !hasHeader && /(^|[{,])[ \t-]{0,20}["']?(cohort_id|schedule)["']?[ \t]*:/m.test(top);
}

/** Adds the rows of each cohort in the text: one, several with `---` between them, or a list. */
export function addCohortFile(text: string, file: SheetRow['place'], sheet: Sheet): void {
  const documents = parseYaml(text);
  const broken = documents.flatMap(({ mistakes }) => mistakes);
  if (broken.length > 0) throw invalidInput('The sheet', broken);
  for (const document of documents) {
    const { value = null, warnings } = document;
    sheet.warnings.push(...warnings.map((warning) => ({ ...file, ...warning })));
    if (!Array.isArray(value)) new CohortReader(document, file, sheet).add(value, []);
    else for (const [index, item] of value.entries()) new CohortReader(document, file, sheet).add(item, [`${index}`]);
  }
}

class CohortReader {
  /** The path of each key that holds something and is not read. */
  private readonly unused = new Map<string, string[]>();

  constructor(
    private readonly document: YamlDocument,
    private readonly file: SheetRow['place'],
    private readonly sheet: Sheet,
  ) {}

  add(cohort: Json, path: string[]): void {
    if (isObject(cohort) && 'key' in cohort && 'name' in cohort) {
      this.refuse(path, 'This is a spec, not a sheet.', 'Give it with --bots, or to `botwright apply`.');
      return;
    }
    const { schedule, ocs_bot_id: chatbot, ...fields } = isObject(cohort) ? cohort : {};
    const shared = this.cellsOf(fields, COHORT_KEYS, path);
    if (!shared.cells.cohort_id) this.refuse([...path, 'cohort_id'], 'The cohort has no "cohort_id".', 'Add it.');
    if (!Array.isArray(schedule) || schedule.length === 0) {
      const remedy = 'List its rows, such as - { previous: "", next: te001, frequency_days: 9999 }.';
      this.refuse([...path, 'schedule'], 'The cohort has no list under "schedule".', remedy);
    }
    const target = { chatbot: chatbot ? String(chatbot) : undefined, place: this.placeOf([...path, 'ocs_bot_id']) };
    for (const [index, item] of (Array.isArray(schedule) && shared.cells.cohort_id ? schedule : []).entries()) {
      const at = [...path, 'schedule', `${index}`];
      const { cells, headers } = this.cellsOf(isObject(item) ? item : {}, ROW_KEYS, at);
      this.sheet.rows.push({
        place: this.placeOf(at),
        headers: { previous_interview: 'previous', next_interview: 'next', ...shared.headers, ...headers },
        cells: { ...shared.cells, ...cells },
        target,
      });
    }
    const [first] = this.unused.values();
    if (!first) return;
    this.sheet.warnings.push({
      ...this.placeOf(first),
      detail: `Botwright sets up only the schedule, so these are not used: ${[...this.unused.keys()].slice(0, 30).join(', ')}.`,
      remedy: 'Set up apps, payment and dates in HQ and Connect.',
    });
  }

  private cellsOf(fields: JsonObject, keys: Record<string, Column>, path: string[]): Omit<SheetRow, 'place'> {
    const row: Omit<SheetRow, 'place'> = { headers: {}, cells: {} };
    for (const [key, value] of Object.entries(fields)) {
      const at = [...path, key];
      const column = Object.hasOwn(keys, key) ? keys[key] : undefined;
      if (column === undefined) {
        const meant = key === 'hq_master_domain' ? undefined : nearest(key, Object.keys(keys));
        if (meant && !(meant in fields))
          this.refuse(at, `${quote(key)} is not a known field.`, `Did you mean ${quote(meant)}?`);
        else if (value !== '' && value !== null) this.unused.set(key, this.unused.get(key) ?? at);
        continue;
      }
      if (column in row.headers) this.refuse(at, `Two fields stand for ${column}.`, 'Remove one.');
      row.headers[column] = key;
      const parts = column === 'questions' && Array.isArray(value) ? value : [value ?? ''];
      if (parts.some((part) => typeof part === 'object'))
        this.refuse(at, `${quote(key)} must be text.`, 'Put it in quotes.');
      const text = parts.map((part) => (typeof part === 'object' ? quote(part) : part)).join('\n');
      const cell: Cell | undefined = tidy({ text, kind: 'text', place: this.placeOf(at) }, column);
      if (cell) row.cells[column] = cell;
    }
    return row;
  }

  private placeOf(path: string[]): Pick<Mistake, 'file' | 'line' | 'pointer'> {
    return { ...this.file, line: this.document.lineOf(path), pointer: pointerTo(path) };
  }

  private refuse(path: string[], detail: string, remedy: string): void {
    this.sheet.mistakes.push({ ...this.placeOf(path), detail, remedy });
  }
}
