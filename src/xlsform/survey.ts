// The survey's rows as a list of what they hold, each with the groups that it is in.
import { quote, suggest } from '../spec/findings.js';
import { type Kind, kindOf, USUAL_TYPES } from './kinds.js';
import type { Remarks } from './remarks.js';
import { Row } from './row.js';
import type { Tabs } from './tabs.js';

export interface Entry {
  row: Row;
  /** Undefined if its type is faulty. */
  kind?: Kind;
  /** As the form has it. Empty if it needs none. */
  name: string;
  /** From the outermost in. */
  groups: Entry[];
  /** Of a group: the row that ends it. */
  lastRow?: number;
}

/** `settings` gains those that an old form gives as rows of its survey. */
export function readSurvey({ survey, settings }: Tabs, remarks: Remarks): { entries: Entry[]; settings: Row } {
  const entries: Entry[] = [];
  const values = [...settings.values];
  const open: Entry[] = [];
  const seen = new Map<string, Row>();
  for (const row of survey) {
    const [type, name = ''] = [row.text('type'), row.text('name')];
    if (row.flag('disabled')) {
      remarks.warn(row.place('disabled'), 'The row is disabled, and is left out.');
      continue;
    }
    if (type === undefined && !name && row.text('label') === undefined) {
      remarks.warn(row.place(), 'The row has no type, name or label, so it is taken for a comment.');
      continue;
    }
    const kind = type === undefined ? undefined : kindOf(type);
    if (!kind) remarks.refuse(row.place('type'), ...typeMistake(type));
    if (kind?.is === 'setting') values.unshift({ header: kind.field, field: kind.field, text: name });
    else if (kind?.is === 'end') close(open, row, kind.of, remarks);
    else {
      const entry = { row, kind, name, groups: [...open] };
      checkName(entry, seen, remarks);
      entries.push(entry);
      if (kind?.is === 'begin') open.push(entry);
    }
  }
  for (const { row } of open)
    remarks.refuse(row.place('type'), 'What begins here never ends.', 'Add an end_group or end_repeat row for it.');
  return { entries, settings: new Row(settings.sheet, settings.number, values) };
}

function typeMistake(type: string | undefined): [detail: string, remedy: string] {
  if (type === undefined) return ['The row has no type.', 'Give it one, such as text.'];
  if (kindOf(`${type} list`)?.is === 'select')
    return [`${quote(type)} names no list of choices.`, `Write the list's name after it, as in: ${type} yes_no`];
  const [first = ''] = type.split(' ');
  const remedy = /^select_(one|multiple)$/i.test(first)
    ? "After it, write only the list's name, which has no spaces, and or_other if you want it."
    : suggest(/^select/i.test(type) ? first : type, USUAL_TYPES);
  return [`XLSForm has no type ${quote(type)}.`, remedy];
}

function close(open: Entry[], row: Row, of: 'group' | 'repeat', remarks: Remarks): void {
  const group = open.pop();
  if (group) group.lastRow = row.number;
  if (group?.kind?.is === 'begin' && group.kind.of === of) return;
  const detail = `This ends a ${of}, but ${group ? `row ${group.row.number} began something else` : 'none has begun'}.`;
  remarks.refuse(row.place('type'), detail, 'Give each begin row an end row of the same kind.');
}

function checkName({ row, kind, name, groups }: Entry, seen: Map<string, Row>, remarks: Remarks): void {
  const needsNone = !kind || kind.is === 'metadata' || (kind.is === 'question' && kind.type === 'note');
  if (!name && !needsNone) remarks.refuse(row.place('name'), 'The row has no name.', 'Give it one, such as visits.');
  const key = `${groups.at(-1)?.row.number} ${name}`;
  const twin = name && seen.get(key);
  if (twin) remarks.refuse(row.place('name'), `Row ${twin.number} is named ${quote(name)} too.`, 'Rename one.');
  else seen.set(key, row);
}
