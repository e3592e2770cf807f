// Every row of the survey as a question, or as the reason why it cannot be one.
import type { Mistake } from '../problem.js';
import { quote } from '../spec/findings.js';
import type { Question } from '../spec/types.js';
import { type ChoiceList, OTHER } from './choices.js';
import { withoutHtml } from './markup.js';
import { questionOf, type Reading, textsOf, warnOfUnused } from './question.js';
import { allOf, isCalculated, References, type Use } from './references.js';
import { FaultyRow, type Remarks, UnsupportedRow } from './remarks.js';
import { Row } from './row.js';
import type { Entry } from './survey.js';

export interface Draft extends Use {
  /** A `condition` is never asked. It has a group's `relevant`, so that a fault in that is told once, at its row. */
  role: 'question' | 'heading' | 'condition';
  question: Question;
  list?: ChoiceList;
}

export interface Drafts {
  drafts: Draft[];
  /** The entries that cannot be asked, each with why. One that must be mended has its reason among the mistakes. */
  out: Map<Entry, Mistake[]>;
}

const METADATA = 'is metadata, which a chat does not collect';
const NOT_ASKED: Record<string, string> = {
  metadata: METADATA,
  today: METADATA,
  file: 'is a file, which a chat does not read',
};

export function draftsOf(rows: Entry[], given: Omit<Reading, 'references'>): Drafts {
  const { remarks } = given;
  const headings = new Set<Entry>();
  const entries = rows.flatMap((entry) => {
    const heading = headingOf(entry);
    if (heading) headings.add(heading);
    return [entry, heading ?? [], otherOf(entry, given) ?? []].flat();
  });
  const asked = entries.filter((entry) => isAsked(entry) && entry.kind?.is !== 'begin');
  const names = namesOf(asked, headings, remarks);
  const reading = { ...given, references: new References(entries, names) };
  const result: Drafts = { drafts: [], out: new Map() };
  const conditions = new Map<Entry, string | undefined>();

  for (const entry of entries.filter(isAsked)) {
    const use = { by: entry, needs: new Set<Entry>() };
    try {
      const role = entry.kind?.is === 'begin' ? 'condition' : headings.has(entry) ? 'heading' : 'question';
      const { question, list } = entry.kind ? READERS[role](use, reading) : { question: undefined, list: undefined };
      if (!question) result.out.set(entry, []);
      if (!question || (role === 'condition' && !question.relevant)) continue;
      conditions.set(entry, question.relevant);
      const relevant = allOf([...entry.groups, entry].map((each) => conditions.get(each)));
      const name = names.get(entry) ?? `_row_${entry.row.number}`;
      result.drafts.push({ ...use, role, list, question: { name, ...question, relevant } });
    } catch (error) {
      if (!(error instanceof FaultyRow)) throw error;
      const canBeLeftOut = error instanceof UnsupportedRow;
      if (!canBeLeftOut) remarks.mistakes.push(error.mistake);
      result.out.set(entry, canBeLeftOut ? [error.mistake] : []);
    }
  }
  for (const entry of entries.filter((each) => !isAsked(each))) {
    const written = reading.references.inlined.has(entry) ? ' Its calculation is written out where it is used.' : '';
    const why = NOT_ASKED[entry.kind?.is ?? ''] ?? 'is not an answer, and a chat stores only answers';
    remarks.warn(
      entry.row.place('type'),
      `${quote(entry.name || entry.row.text('type'))} ${why}, so it is left out.${written}`,
    );
  }
  return result;
}

const READERS: Record<Draft['role'], typeof questionOf> = {
  question: questionOf,
  heading: (use, reading) => ({ question: { type: 'note', ...textsOf(use, reading) } }),
  condition(use, { references, remarks }) {
    const { row, kind, lastRow = row.number } = use.by;
    if (kind?.is === 'begin' && kind.of === 'repeat') {
      const remedy = 'Make it a group, and write its questions out as often as they are needed.';
      throw new UnsupportedRow(
        row.place('type'),
        `${quote(use.by.name)} is a repeat, and a chat cannot repeat rows ${row.number} to ${lastRow}.`,
        remedy,
      );
    }
    if (row.text('read_only') && row.flag('read_only') !== false)
      throw new UnsupportedRow(row.place('read_only'), 'A chat cannot show a group that is read-only.', 'Remove it.');
    warnOfUnused(use.by, remarks);
    return { question: { type: 'note', label: '-', relevant: references.condition(use, 'relevant') } };
  },
};

function isAsked(entry: Entry): boolean {
  return !Object.hasOwn(NOT_ASKED, entry.kind?.is ?? '') && !isCalculated(entry);
}

/** A group's label may be the first half of each of its questions, so it is said, as a note. */
function headingOf(group: Entry): Entry | undefined {
  const { row, kind, groups } = group;
  if (kind?.is !== 'begin' || kind.of === 'repeat') return undefined;
  if (![...row.all('label'), ...row.all('hint')].some(({ text }) => withoutHtml(text))) return undefined;
  return { row, kind: { is: 'question', type: 'note' }, name: '', groups: [...groups, group] };
}

/** The question that `or_other` adds, in the words and under the name that ODK gives it. */
function otherOf(
  { row, kind, name, groups }: Entry,
  { languages, remarks }: Omit<Reading, 'references'>,
): Entry | undefined {
  if (kind?.is !== 'select' || !kind.orOther || !name) return undefined;
  if (languages.spoken.some((language) => !language.startsWith('en'))) {
    const detail = 'or_other adds "Other" and "Specify other." in English, whatever the language.';
    remarks.warn(row.place('type'), detail, 'To translate them, write that choice and that question in the form.');
  }
  const header = row.place('type').column ?? '';
  const values = [
    { header, field: 'label', text: 'Specify other.' },
    { header, field: 'relevant', text: `selected(\${${name}}, '${OTHER}')` },
  ];
  const text = { is: 'question', type: 'text' } as const;
  return { row: new Row(row.sheet, row.number, values), kind: text, name: `${name}_other`, groups };
}

/** A form may use a name again in another group, or in other capitals. An interview may not. */
function namesOf(asked: Entry[], headings: Set<Entry>, remarks: Remarks): Map<Entry, string> {
  const names = new Map<Entry, string>();
  const taken = new Set<string>();
  const claim = (entry: Entry, name: string): boolean => {
    if (taken.has(name.toLowerCase())) return false;
    taken.add(name.toLowerCase());
    names.set(entry, name);
    return true;
  };
  for (const entry of asked.filter((each) => !each.name || !claim(each, each.name))) {
    const group = entry.groups.at(-1)?.name;
    const stem = headings.has(entry)
      ? group || 'note'
      : entry.name
        ? [group ?? [], entry.name].flat().join('_')
        : 'note';
    for (let count = 1; !claim(entry, count === 1 ? stem : `${stem}_${count}`); count++);
    const detail = `An earlier row has the name ${quote(entry.name)}, so this one is named ${quote(names.get(entry))}.`;
    if (entry.name) remarks.warn(entry.row.place('name'), detail);
  }
  return names;
}
