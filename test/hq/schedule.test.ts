import fc from 'fast-check';
import { expect, test } from 'vitest';
import { checkHq, diffSchedule, readSchedule, restoreSchedule, writeSchedule } from '../../src/hq/schedule.js';
import { BotwrightError } from '../../src/problem.js';
import { cohort, rowsOf, setUp, sorted, times } from './setup.js';

const GLOBAL = { isGlobal: true };
const [ours, theirs] = [cohort('08TRS', ['a', 'b', 'c']), cohort('other', ['a', 'x'])];
const changed = cohort('08TRS', ['a', 'c', 'd', 'e'], 3);

/** The same client, with each row write passed through `around`. */
function intercepted(hq, around: (write: () => Promise<void>, name: string) => Promise<void>) {
  const wrapped = ['create', 'replace', 'remove'].map((name) => [
    name,
    (...args) => around(() => hq.rows[name](...args), name),
  ]);
  return { ...hq, rows: { ...hq.rows, ...Object.fromEntries(wrapped) } };
}

test('makes the table and its rows, and a second run writes nothing', async () => {
  const { hq, kano, writes } = await setUp();
  expect(await readSchedule(hq, 'kano', 'all')).toEqual([]);
  expect(diffSchedule([], [ours])).toMatchObject([{ action: 'create', resource: 'schedule', name: '08TRS' }]);
  await writeSchedule(hq, 'kano', [ours], { isGlobal: false });
  await writeSchedule(hq, 'kano', [ours], GLOBAL);
  expect(sorted(kano.table())).toEqual(sorted(rowsOf(ours)));
  expect(writes()).toHaveLength(4);
  expect(await checkHq(hq, 'kano')).toEqual({ table: { isGlobal: false } });
  expect(diffSchedule(await readSchedule(hq, 'kano', 'all'), [ours])).toEqual([]);
});

test('keeps extra columns and a "--", drops duplicates, and touches no other cohort or table', async () => {
  const { hq, kano } = await setUp();
  const [first, ...rest] = rowsOf(ours);
  kano.seed(rowsOf(theirs, theirs));
  kano.seed(rowsOf(ours), 'another_table');
  const others = structuredClone(kano.rows);
  kano.seed([first, { ...first, previous_interview: '--', note: 'by hand' }, ...rest, ...rest]);
  const languages = { field_list: ['en', 'ha'].map((lang) => ({ field_value: lang, properties: { lang } })) };
  kano.rows[others.length + 1].fields.title = languages;

  await writeSchedule(hq, 'kano', [changed], GLOBAL);
  const [head, ...tail] = rowsOf(changed);
  const expected = [{ ...head, previous_interview: '--', note: 'by hand', title: 'en' }, ...tail];
  expect(sorted(kano.table())).toEqual(sorted([...expected, ...rowsOf(theirs, theirs)]));
  expect(kano.rows.find(({ fields }) => fields.title).fields.title).toEqual(languages);
  expect(kano.rows.slice(0, others.length)).toEqual(others);
});

test('the diff shows the rows that differ', async () => {
  const { hq, kano } = await setUp();
  kano.seed(rowsOf(theirs, ours).reverse());
  const changes = diffSchedule(await readSchedule(hq, 'kano', 'all'), [theirs, cohort('08TRS', ['a', 'b', 'd'])]);
  expect(changes).toMatchObject([{ action: 'update', name: '08TRS' }]);
  expect(changes[0].diff).toContain(' a → b, frequency_days 2\n-b → c, frequency_days 2\n+b → d, frequency_days 2\n');
});

test('a table that lacks a column is an error, and gets no rows', async () => {
  const { hq, kano, writes } = await setUp();
  kano.seed([{ cohort_id: 'x', next_interview: 'a' }]);
  await expect(readSchedule(hq, 'kano', 'all')).rejects.toThrow(/lacks previous_interview, frequency_days/);
  await expect(writeSchedule(hq, 'kano', [ours], GLOBAL)).rejects.toMatchObject({ code: 'conflict' });
  expect(writes()).toEqual([]);
});

test('between any two schedules HQ sees no fork or loop, and the undo brings back the first', async () => {
  const { hq, kano } = await setUp();
  const chains = fc.shuffledSubarray([...'abcde'], { minLength: 1 });
  const watched = intercepted(hq, async (write) => {
    await write();
    const next = new Map(kano.table().map((row) => [row.previous_interview, row.next_interview]));
    expect(next.size).toBe(kano.table().length);
    for (const start of next.keys()) expect(times(7, () => 0).reduce((at) => next.get(at), start)).toBeUndefined();
  });
  await fc.assert(
    fc.asyncProperty(chains, chains, async (from, to) => {
      kano.rows = [];
      kano.seed(rowsOf(cohort('c', from)));
      const known = JSON.parse(JSON.stringify(await readSchedule(hq, 'kano', ['c'])));
      await writeSchedule(watched, 'kano', [cohort('c', to)], { ...GLOBAL, known });
      expect(sorted(kano.table())).toEqual(sorted(rowsOf(cohort('c', to))));
      expect(await restoreSchedule(watched, 'kano', ['c'], known)).toEqual([]);
      expect(sorted(kano.table())).toEqual(sorted(rowsOf(cohort('c', from))));
    }),
    { seed: 5, numRuns: 60 },
  );
});

test('a new cohort gets its first row last', async () => {
  const { hq, kano } = await setUp();
  await writeSchedule(hq, 'kano', [ours], GLOBAL);
  expect(kano.table().map((row) => row.previous_interview)).toEqual(['b', 'a', '']);
});

test.each([true, false])('a write or undo broken at any point converges (the write landed: %s)', async (lands) => {
  const { hq, kano } = await setUp();
  const before = [...rowsOf(ours, theirs), rowsOf(ours)[1]];
  const brokenAt = (point, count = 0) =>
    intercepted(hq, async (write) => {
      if (count++ !== point) return write();
      if (lands) await write();
      throw new BotwrightError('unavailable', 'lost', { outcomeUnknown: true });
    });
  for (let point = 0; point < 6; point += 1) {
    kano.rows = [];
    kano.seed(before);
    const snapshot = await readSchedule(hq, 'kano', 'all');
    await expect(writeSchedule(brokenAt(point), 'kano', [changed], GLOBAL)).rejects.toThrow('lost');
    await writeSchedule(hq, 'kano', [changed], GLOBAL);
    expect(sorted(kano.table())).toEqual(sorted(rowsOf(changed, theirs)));
    await expect(restoreSchedule(brokenAt(point), 'kano', ['08TRS'], snapshot)).rejects.toThrow('lost');
    expect(await restoreSchedule(hq, 'kano', ['08TRS'], snapshot)).toEqual([]);
    expect(sorted(kano.table())).toEqual(sorted(before));
  }
});

test('rivals that make the same table and rows leave one of each', async () => {
  const { connect, kano } = await setUp({ latencyMs: 3 });
  await Promise.all(times(3, () => writeSchedule(connect(), 'kano', [ours], { ...GLOBAL, known: [] })));
  expect(kano.tables).toHaveLength(1);
  expect(sorted(kano.table())).toEqual(sorted(rowsOf(ours)));
});

test('many workers changing one domain over small pages never post a row that exists', async () => {
  const { connect, kano, writes } = await setUp({ maxPageSize: 25 });
  const [from, to] = [[...'abcdef'], [...'abc']].map((chain, step) => times(40, (n) => cohort(`c${n}`, chain, step)));
  kano.seed(rowsOf(...from));
  const workers = times(5, () => connect());
  await Promise.all(
    workers.map(async (hq, worker) => {
      for (const each of to.filter((_, n) => n % 5 === worker)) await writeSchedule(hq, 'kano', [each], GLOBAL);
    }),
  );
  expect(sorted(kano.table())).toEqual(sorted(rowsOf(...to)));
  expect(writes().filter(({ method }) => method === 'POST')).toEqual([]);
});

test('a failure is thrown only once the other writes have ended, and an unknown outcome wins', async () => {
  const { hq } = await setUp();
  let count = 0;
  const failing = intercepted(hq, async (write) => {
    if (count++ === 0) throw new BotwrightError('refused', 'no');
    await write();
    throw new BotwrightError('unavailable', 'lost', { outcomeUnknown: true });
  });
  const many = times(20, (n) => cohort(`c${n}`, ['a', 'b']));
  await expect(writeSchedule(failing, 'kano', many, GLOBAL)).rejects.toThrow('lost');
  expect(count).toBe(4);
});

test('the undo goes on past a refused row, and reports what it cannot reach', async () => {
  const { hq, kano } = await setUp();
  kano.seed(rowsOf(ours));
  let count = 0;
  const refusedOnce = intercepted(hq, (write) => {
    kano.permission = count++ > 0;
    return write();
  });
  expect(await restoreSchedule(refusedOnce, 'kano', ['08TRS'], [])).toMatchObject([
    {
      resource: 'schedule',
      name: '08TRS: (start) → a, frequency_days 2',
      reason: expect.stringMatching(/not be removed.*permission/),
    },
  ]);
  expect(kano.table()).toHaveLength(1);
  kano.plan = false;
  expect(await restoreSchedule(hq, 'kano', ['08TRS'], [])).toMatchObject([{ name: '08TRS' }]);
});

test('a row removed since it was read is made again by its update', async () => {
  const { hq, kano } = await setUp();
  kano.seed(rowsOf(ours));
  const known = await readSchedule(hq, 'kano', 'all');
  kano.rows = [];
  await writeSchedule(hq, 'kano', [changed], { ...GLOBAL, known });
  expect(sorted(kano.table())).toEqual(sorted(rowsOf(changed)));
});
