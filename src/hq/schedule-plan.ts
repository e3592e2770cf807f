import { isDeepStrictEqual } from 'node:util';
import { createTwoFilesPatch, FILE_HEADERS_ONLY } from 'diff';
import type { Change } from '../job.js';
import type { Cohort } from '../spec/types.js';
import type { RowContent, StoredRow } from './rows.js';

export const COLUMNS = ['cohort_id', 'previous_interview', 'next_interview', 'frequency_days'] as const;

export type RowWrite =
  { action: 'create'; row: RowContent } | { action: 'update'; row: StoredRow } | { action: 'remove'; row: StoredRow };

/** A row that should exist, and the stored row that is to become it. */
interface Pair {
  wanted: RowContent;
  stored?: StoredRow;
}

export function cohortOf(row: RowContent): string {
  return textOf(row, 'cohort_id');
}

export function nextInterviewOf(row: RowContent): string {
  return textOf(row, 'next_interview');
}

/** Groups rows by cohort, for any number of look-ups. */
export function byCohort(rows: readonly StoredRow[]): (id: string) => StoredRow[] {
  const groups = new Map<string, StoredRow[]>();
  for (const row of rows) {
    const group = groups.get(cohortOf(row));
    if (group) group.push(row);
    else groups.set(cohortOf(row), [row]);
  }
  return (id) => groups.get(id) ?? [];
}

export function describeRow(row: RowContent): string {
  return `${previousOf(row) || '(start)'} → ${textOf(row, 'next_interview')}, frequency_days ${textOf(row, 'frequency_days')}`;
}

/** The schedules that these rows hold, by cohort. Days that are not a number are NaN. */
export function cohortsIn(rows: readonly StoredRow[]): Cohort[] {
  const rowsOf = byCohort(rows);
  return [...new Set(rows.map(cohortOf))].sort().map((id) => ({
    id,
    schedule: inChainOrder(rowsOf(id), (row) => row).map((row) => ({
      previous_interview: previousOf(row),
      next_interview: nextInterviewOf(row),
      frequency_days: Number(textOf(row, 'frequency_days') || Number.NaN),
    })),
  }));
}

/** One change for each cohort whose rows `writeSchedule` would touch. */
export function diffSchedule(stored: readonly StoredRow[], cohorts: readonly Cohort[]): Change[] {
  const rowsOf = byCohort(stored);
  return cohorts.flatMap((cohort): Change[] => {
    const rows = rowsOf(cohort.id);
    if (planCohort(rows, cohort).length === 0) return [];
    const [before, after] = [asText(rows), asText(pairUp(rows, cohort).map(({ wanted }) => wanted))];
    const diff = createTwoFilesPatch('HQ', 'spec', before, after, undefined, undefined, {
      headerOptions: FILE_HEADERS_ONLY,
    });
    const action = rows.length === 0 ? 'create' : cohort.schedule.length === 0 ? 'remove' : 'update';
    return [{ action, resource: 'schedule', name: cohort.id, diff }];
  });
}

/** The writes, in order, that turn one cohort's rows into its schedule. */
export function planCohort(stored: StoredRow[], cohort: Cohort): RowWrite[] {
  return inSafeOrder(stored, pairUp(stored, cohort));
}

/** The writes, in order, that turn one cohort's rows back into its snapshot, with any duplicates that it had. */
export function planRestore(stored: StoredRow[], snapshot: StoredRow[]): RowWrite[] {
  const free = new Set(stored);
  const pairs: (Pair & { wanted: StoredRow })[] = snapshot.map((wanted) => ({ wanted }));
  // A row that an earlier attempt made again has a new id.
  const likenesses: ((a: StoredRow, b: StoredRow) => boolean)[] = [
    (a, b) => a.id === b.id,
    sameContent,
    (a, b) => previousOf(a) === previousOf(b),
  ];
  for (const alike of likenesses) {
    for (const pair of pairs) {
      pair.stored ??= [...free].find((row) => alike(row, pair.wanted));
      if (pair.stored) free.delete(pair.stored);
    }
  }
  return inSafeOrder(stored, pairs);
}

/** The rows that repeat another exactly. */
export function twinsAmong(stored: StoredRow[]): StoredRow[] {
  return stored.filter((row) => stored.some((other) => other.id < row.id && sameContent(other, row)));
}

/** HQ takes a row that lacks one of its table's attributes, and then fails the sync of every phone that gets the table. */
export function withAttributes({ fields, item_attributes }: RowContent, names: readonly string[] = []): RowContent {
  return { fields, item_attributes: { ...Object.fromEntries(names.map((name) => [name, ''])), ...item_attributes } };
}

function pairUp(stored: StoredRow[], { id, schedule }: Cohort): Pair[] {
  return schedule.map(({ previous_interview, next_interview, frequency_days }) => {
    const ours = { cohort_id: id, next_interview, frequency_days: String(frequency_days) };
    const candidates = stored
      .filter((row) => previousOf(row) === previous_interview)
      .map((row) => ({
        stored: row,
        wanted: { ...withAttributes(row, row.lacks), fields: { ...row.fields, ...ours } },
      }));
    // Of duplicates, keep the one that holds most, then one that is already right. Ids break ties, so rivals agree.
    const [best] = candidates.sort(
      (a, b) =>
        extrasIn(b.stored) - extrasIn(a.stored) ||
        Number(sameContent(b.stored, b.wanted)) - Number(sameContent(a.stored, a.wanted)) ||
        (a.stored.id < b.stored.id ? -1 : 1),
    );
    return best ?? { wanted: { fields: { ...ours, previous_interview } } };
  });
}

/**
 * HQ may read between any two writes. Rows are written from the chain's end to its start, so each leads only to rows
 * that are final, and old rows go last, when nothing leads to them. Two kinds go first: a duplicate, which is a fork,
 * and a row that leads on from the new last interview, which could close a loop.
 */
function inSafeOrder(stored: StoredRow[], pairs: Pair[]): RowWrite[] {
  const kept = new Set(pairs.map((pair) => pair.stored));
  const onChain = new Set(pairs.flatMap(({ wanted }) => [previousOf(wanted), textOf(wanted, 'next_interview')]));
  const surplus = inChainOrder(stored, (row) => row)
    .filter((row) => !kept.has(row))
    .map((row): RowWrite => ({ action: 'remove', row }));
  const writes = inChainOrder(pairs, ({ wanted }) => wanted).flatMap(({ wanted, stored: row }): RowWrite[] => {
    if (!row) return [{ action: 'create', row: wanted }];
    return sameContent(row, wanted) ? [] : [{ action: 'update', row: { ...wanted, id: row.id } }];
  });
  return [
    ...surplus.filter(({ row }) => onChain.has(previousOf(row))),
    ...writes.reverse(),
    ...surplus.filter(({ row }) => !onChain.has(previousOf(row))),
  ];
}

/** From the start along the chain, then whatever the chain does not reach. */
function inChainOrder<T>(items: T[], rowOf: (item: T) => RowContent): T[] {
  const reached = new Set(['']);
  const ordered: T[] = [];
  for (const interview of reached) {
    for (const item of items.filter((each) => previousOf(rowOf(each)) === interview)) {
      ordered.push(item);
      reached.add(textOf(rowOf(item), 'next_interview'));
    }
  }
  return [...new Set([...ordered, ...items])];
}

function asText(rows: Omit<StoredRow, 'id'>[]): string {
  return inChainOrder(rows, (row) => row)
    .map((row) => `${describeRow(row)}${row.lacks ? `, without the attribute ${row.lacks.join(' or ')}` : ''}\n`)
    .join('');
}

function sameContent(a: RowContent, b: RowContent): boolean {
  return isDeepStrictEqual([a.fields, a.item_attributes ?? {}], [b.fields, b.item_attributes ?? {}]);
}

function extrasIn({ fields, item_attributes = {} }: RowContent): number {
  const extra = Object.entries(fields).filter(([column]) => !COLUMNS.some((ours) => ours === column));
  return extra.filter(([, cell]) => cell.length > 0).length + Object.keys(item_attributes).length;
}

/** People mark a first row with a blank or with `--`. */
function previousOf(row: RowContent): string {
  const previous = textOf(row, 'previous_interview');
  return previous === '--' ? '' : previous;
}

function textOf({ fields }: RowContent, column: (typeof COLUMNS)[number]): string {
  const cell = fields[column] ?? '';
  return typeof cell === 'string' ? cell : (cell[0]?.field_value ?? '');
}
