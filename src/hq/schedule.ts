import PQueue from 'p-queue';
import type { Leftover } from '../job.js';
import { BotwrightError } from '../problem.js';
import type { Cohort } from '../spec/types.js';
import type { Hq } from './client.js';
import type { StoredRow } from './rows.js';
import {
  byCohort,
  COLUMNS,
  cohortOf,
  describeRow,
  planCohort,
  planRestore,
  type RowWrite,
  twinsAmong,
  withAttributes,
} from './schedule-plan.js';
import type { Table } from './tables.js';

export type { StoredRow } from './rows.js';
export { cohortOf, diffSchedule } from './schedule-plan.js';

export interface WriteOptions {
  /** For a table that has to be made. One that exists is left as it is. */
  isGlobal: boolean;
  /** The cohorts' rows, if they were read since anything last wrote them. Never pass them to a retry. */
  known?: readonly StoredRow[];
}

export interface HqCheck {
  /** Missing until the first job with cohorts makes it. */
  table?: { isGlobal: boolean };
}

const TAG = 'interview_schedule';
const COHORTS_AT_ONCE = 4;
/** One for each of 10,000 cohorts would be more than Temporal stores, and the job could never end. */
const MAX_LEFTOVERS = 100;

export async function readSchedule(hq: Hq, domain: string, cohortIds: readonly string[] | 'all'): Promise<StoredRow[]> {
  const table = await findTable(hq, domain);
  return table ? readRows(hq, domain, table, cohortIds) : [];
}

/** Brings these cohorts' rows in line. It can be run again after any failure, and settles every write before it ends. */
export async function writeSchedule(
  hq: Hq,
  domain: string,
  cohorts: readonly Cohort[],
  { isGlobal, known }: WriteOptions,
): Promise<void> {
  const plan = (rows: readonly StoredRow[]): RowWrite[][] => {
    const rowsOf = byCohort(rows);
    return cohorts.map((cohort) => planCohort(rowsOf(cohort.id), cohort));
  };
  if (cohorts.length === 0 || (known && plan(known).flat().length === 0)) return;
  const ids = cohorts.map(({ id }) => id);
  const table = (await findTable(hq, domain)) ?? (await createTable(hq, domain, isGlobal));
  const plans = plan(known ?? (await readRows(hq, domain, table, ids)));
  await runPlans(plans, (write) => apply(hq, domain, table, write));

  // HQ has no lock, so a rival, or an earlier attempt's late write, may have made the same row. This look only ever
  // removes: were it to create as well, a listing that lags would be a source of duplicates itself.
  if (plans.flat().every(({ action }) => action === 'remove')) return;
  const rowsOf = byCohort(await readRows(hq, domain, table, ids));
  const twins = ids.map((id) => twinsAmong(rowsOf(id)).map((row): RowWrite => ({ action: 'remove', row })));
  await runPlans(twins, (write) => apply(hq, domain, table, write));
}

/** Puts these cohorts' rows back as `snapshot` has them. The table stays, since other cohorts may have come to it. */
export async function restoreSchedule(
  hq: Hq,
  domain: string,
  cohortIds: readonly string[],
  snapshot: readonly StoredRow[],
): Promise<Leftover[]> {
  const leftovers = await restoreRows(hq, domain, cohortIds, snapshot);
  const [next, ...rest] = leftovers.splice(MAX_LEFTOVERS);
  if (next) leftovers.push(rest.length > 0 ? { ...next, name: `${rest.length + 1} more` } : next);
  return leftovers;
}

async function restoreRows(
  hq: Hq,
  domain: string,
  cohortIds: readonly string[],
  snapshot: readonly StoredRow[],
): Promise<Leftover[]> {
  const url = `${hq.baseUrl}/a/${domain}/fixtures/`;
  const leftover = (name: string, reason: string): Leftover => ({ resource: 'schedule', name, url, reason });
  const [ids, before] = [[...new Set(cohortIds)], byCohort(snapshot)];
  let table: Table | undefined;
  let now: (id: string) => StoredRow[];
  try {
    table = await findTable(hq, domain);
    now = byCohort(table ? await readRows(hq, domain, table, ids) : []);
  } catch (error) {
    return ids.map((id) => leftover(id, `Its rows could not be checked. ${lastingCause(error)}`));
  }
  if (!table) return ids.filter((id) => before(id).length > 0).map((id) => leftover(id, `The table ${TAG} is gone.`));

  const leftovers: Leftover[] = [];
  await runPlans(
    ids.map((id) => planRestore(now(id), before(id))),
    (write) =>
      apply(hq, domain, table, write).catch((error: unknown) => {
        const reason = `The row could not be ${write.action === 'remove' ? 'removed' : 'put back'}. ${lastingCause(error)}`;
        leftovers.push(leftover(`${cohortOf(write.row)}: ${describeRow(write.row)}`, reason));
      }),
  );
  return leftovers;
}

/** Proves sign-in, plan, permission and the table's columns by reading alone. It throws what a job would meet. */
export async function checkHq(hq: Hq, domain: string): Promise<HqCheck> {
  const table = await findTable(hq, domain);
  return table ? { table: { isGlobal: table.isGlobal } } : {};
}

async function findTable(hq: Hq, domain: string): Promise<Table | undefined> {
  const table = (await hq.tables.list(domain)).find(({ tag }) => tag === TAG);
  const missing = COLUMNS.filter((column) => table && !table.columns.includes(column));
  if (missing.length === 0) return table;
  throw new BotwrightError(
    'conflict',
    `The lookup table ${TAG} in the domain ${domain} lacks ${missing.join(', ')}. Add each as a field in HQ.`,
  );
}

async function createTable(hq: Hq, domain: string, isGlobal: boolean): Promise<Table> {
  let failure: unknown = new BotwrightError(
    'unavailable',
    `HQ accepted the new table ${TAG}, but does not list it yet.`,
  );
  // A failure may mean that a rival made it first, or that only the reply was lost.
  await hq.tables.create(domain, { tag: TAG, isGlobal, columns: [...COLUMNS] }).catch((error: unknown) => {
    failure = error;
  });
  const table = await findTable(hq, domain);
  if (!table) throw failure;
  return table;
}

async function readRows(
  hq: Hq,
  domain: string,
  table: Table,
  cohortIds: readonly string[] | 'all',
): Promise<StoredRow[]> {
  const wanted = cohortIds === 'all' ? undefined : new Set(cohortIds);
  return (await hq.rows.list(domain))
    .filter((row) => row.tableId === table.id && (wanted?.has(cohortOf(row)) ?? true))
    .map(({ tableId: _tableId, ...row }) => {
      const lacks = table.attributes.filter((name) => !Object.hasOwn(row.item_attributes ?? {}, name));
      return lacks.length > 0 ? { ...row, lacks } : row;
    });
}

function apply(hq: Hq, domain: string, table: Table, { action, row }: RowWrite): Promise<void> {
  if (action === 'remove') return hq.rows.remove(domain, row.id);
  const whole = withAttributes(row, table.attributes);
  return action === 'create'
    ? hq.rows.create(domain, table.id, whole)
    : hq.rows.replace(domain, table.id, row.id, whole);
}

/** Runs a few cohorts' plans at once, each in its order. A failure is thrown only when no write is left in flight. */
async function runPlans(plans: RowWrite[][], run: (write: RowWrite) => Promise<void>): Promise<void> {
  const failures: unknown[] = [];
  const tasks = plans.map((plan) => async (): Promise<void> => {
    for (const write of plan) {
      if (failures.length === 0) await run(write).catch((error: unknown) => failures.push(error));
    }
  });
  await new PQueue({ concurrency: COHORTS_AT_ONCE }).addAll(tasks);
  if (failures.length === 0) return;
  // The caller must hear of a write that may yet land, whatever else went wrong.
  throw failures.find((error) => error instanceof BotwrightError && error.facts.outcomeUnknown) ?? failures[0];
}

/** The message of an error that another try would not mend. Any other is thrown on. */
function lastingCause(error: unknown): string {
  if (error instanceof BotwrightError && !error.retryable) return error.message;
  throw error;
}
