// A form's names, and the expressions and texts that use them, in a spec's terms.
import { NAME } from '../spec/conduct-schema.js';
import { type Expression, ExpressionError, parseExpression } from '../spec/expression.js';
import { quote, suggest } from '../spec/findings.js';
import { LIMITS } from '../spec/limits.js';
import type { Wording } from '../spec/types.js';
import { FaultyRow, type Place, UnsupportedRow } from './remarks.js';
import type { Entry } from './survey.js';

const REFERENCE = /\$\{\s*([^{}]*?)\s*\}/g;
/** A text in quotes, a date in quotes, a `${name}`, or a path such as `../age`. */
const PART = new RegExp(
  [
    `'[^']*'|"[^"]*"`,
    String.raw`(?<![\w-])date\(\s*(['"]\d{4}-\d\d-\d\d['"])\s*\)`,
    REFERENCE.source,
    String.raw`(?<![\p{L}\d_)\]}.])(?:\.\.)?/(?:(?:\.\.|${NAME.source})/)*(${NAME.source})`,
  ].join('|'),
  'gu',
);
/** What gives the same value in an expression as it does when ODK stores it as text first. */
const VALUES = ['ref', '+', '-', '*', 'div', 'mod', 'count-selected', 'string-length', 'today'];
const MOST_NESTED = 10;

/** The row that is being read, and the rows whose answers it needs. */
export interface Use {
  by: Entry;
  needs: Set<Entry>;
}

/** Whether ODK works its value out, and asks nothing. */
export function isCalculated({ kind, row }: Entry): boolean {
  const isUnseen = row.text('label') === undefined && row.text('hint') === undefined;
  return kind?.is === 'calculate' || (kind?.is !== 'begin' && isUnseen && row.text('calculation') !== undefined);
}

export class References {
  /** The calculations that have been written into an expression. */
  readonly inlined = new Set<Entry>();
  readonly #byName = new Map<string, Entry[]>();

  /** `names` has the name in the spec of each entry that is asked. */
  constructor(
    entries: Entry[],
    private readonly names: Map<Entry, string>,
  ) {
    for (const entry of entries.filter(({ name }) => name))
      if (!this.#byName.get(entry.name)?.push(entry)) this.#byName.set(entry.name, [entry]);
  }

  /** The row's `relevant` or `constraint`. Undefined if it has none, or one that always holds. */
  condition(use: Use, field: 'relevant' | 'constraint'): string | undefined {
    const { row } = use.by;
    const [text, flag] = [row.text(field), row.flag(field)];
    if (text === undefined || flag) return undefined;
    const written = flag === false ? 'false()' : this.#rewritten(text, use, row.place(field), []);
    treeOf(written, row.place(field));
    return written;
  }

  wording(use: Use, field: string, wording: Wording | undefined): Wording | undefined {
    const place = use.by.row.place(field);
    const renamed = (text: string): string =>
      text.replace(REFERENCE, (_whole, name: string) => this.#answer(this.#find(name, place), use, place));
    if (typeof wording !== 'object') return wording && renamed(wording);
    return Object.fromEntries(Object.entries(wording).map(([language, text]) => [language, renamed(text)]));
  }

  #rewritten(text: string, use: Use, place: Place, within: Entry[]): string {
    return text.replace(PART, (whole, date?: string, name?: string, last?: string, at = 0) => {
      if (name === undefined && !this.#byName.has(last ?? '')) return date ?? whole;
      const entry = this.#find(name ?? last ?? '', place);
      if (entry.kind?.is === 'today') return 'today()';
      // ODK stores a sum with a missing part as no text, while here it is a number that equals nothing.
      const asksIfEmpty = /^\s*!?=\s*(''|"")/.test(text.slice(at + whole.length));
      const value = isCalculated(entry) && !asksIfEmpty ? this.#calculation(entry, use, place, within) : undefined;
      return value ?? this.#answer(entry, use, place);
    });
  }

  /** Undefined if the expression cannot stand in for the value. */
  #calculation(entry: Entry, use: Use, place: Place, within: Entry[]): string | undefined {
    const { row, groups } = entry;
    const text = row.text('calculation');
    const isConditional = [entry, ...groups.filter((group) => !use.by.groups.includes(group))].some(
      (each) =>
        each.row.text('relevant') ??
        each.row.text('trigger') ??
        (each.kind?.is === 'begin' && each.kind.of === 'repeat'),
    );
    // ODK would round the value of an integer.
    const isRounded = entry.kind?.is === 'question' && entry.kind.type === 'integer';
    if (!text || isConditional || isRounded || within.includes(entry) || within.length > MOST_NESTED) return undefined;
    const written = this.#rewritten(text, use, place, [...within, entry]);
    const tree = treeOf(written, place, `The calculation of ${quote(entry.name)}, in row ${row.number},`);
    if (Array.isArray(tree) && !VALUES.includes(tree[0])) return undefined;
    this.inlined.add(entry);
    return Array.isArray(tree) && tree.length > 2 ? `(${written})` : written;
  }

  #answer(entry: Entry, { needs }: Use, place: Place): string {
    const name = this.names.get(entry);
    needs.add(entry);
    if (name !== undefined) return `\${${name}}`;
    const detail = `\${${entry.name}} is row ${entry.row.number}, which is not a question that a chat asks.`;
    throw new UnsupportedRow(place, detail, 'Use only the answers to earlier questions.');
  }

  #find(name: string, place: Place): Entry {
    const [entry, twin] = this.#byName.get(name) ?? [];
    if (name.startsWith('last-saved#') || (!entry && name === 'instanceID'))
      throw new UnsupportedRow(
        place,
        `A chat does not know \${${name}}.`,
        'Use only the answers to earlier questions.',
      );
    if (!entry) throw new FaultyRow(place, `No row is named ${quote(name)}.`, suggest(name, [...this.#byName.keys()]));
    if (!twin) return entry;
    const detail = `\${${name}} could be row ${entry.row.number} or row ${twin.row.number}.`;
    throw new FaultyRow(place, detail, 'Give each its own name.');
  }
}

function treeOf(text: string, place: Place, subject = 'The expression'): Expression {
  if (text.length > LIMITS.expressionCharacters)
    throw new UnsupportedRow(place, `${subject} has over ${LIMITS.expressionCharacters} characters.`, 'Shorten it.');
  try {
    return parseExpression(text);
  } catch (error) {
    if (!(error instanceof ExpressionError)) throw error;
    throw new UnsupportedRow(place, `${subject} cannot be used: ${error.message}.`, error.remedy);
  }
}

/** A condition that holds when all of these do. */
export function allOf(conditions: (string | undefined)[]): string | undefined {
  const given = [...new Set(conditions)].filter((each) => each !== undefined);
  const isLoose = (text: string): boolean => {
    const tree = parseExpression(text);
    return Array.isArray(tree) && tree[0] === 'or';
  };
  return given.length < 2 ? given[0] : given.map((text) => (isLoose(text) ? `(${text})` : text)).join(' and ');
}
