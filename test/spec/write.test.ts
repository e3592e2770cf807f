import { buffer, text } from 'node:stream/consumers';
import { parse } from 'csv-parse/sync';
import fc from 'fast-check';
import { strFromU8, unzipSync } from 'fflate';
import { expect, test } from 'vitest';
import { csvText, fileOf } from '../../src/sheet/write/index.js';
import { workbookChunks } from '../../src/sheet/write/workbook.js';
import { readXlsx } from '../../src/sheet/xlsx/read.js';

const IDS = ['0071234', '08', '1E5', '+255700111222', '+255 700 111 222', '-3', '1-3', '12345678901234567890', "'yan"];
const FORMULAS = ['=1+1', '+1+1', '-2+3', '@SUM(A1)', ' =1', '\t1', '＝1', "+1|' /C calc'!A0", '+255-700'];
const tableOf = (texts: string[], name = 'tab') => ({
  name,
  columns: [{ name: 'n' }, { name: 'text' }],
  rows: texts.map((each, index) => [index, each]),
});
const awkward = fc.string({ unit: fc.constantFrom(...'\'=+-@ \t\r\n,;"<&1aɗ😀\x07', '_x0041_', ']]>') });
const seeded = { seed: 1, numRuns: 50 };

test('in CSV an id is as it was, and no cell is a formula', () => {
  const cells = parse(csvText(tableOf([...IDS, ...FORMULAS])), { bom: true, from: 2 }).map((row) => row[1]);
  expect(cells).toEqual([...IDS, ...FORMULAS.map((each) => `'${each}`)]);
});

test('the one cleaning that the docs state gives back any text of a CSV file', async () => {
  const property = fc.asyncProperty(fc.array(awkward, { size: 'medium' }), async (texts) => {
    const { rows, ...table } = tableOf(texts);
    const read = parse(await text(fileOf('csv', { ...table, rows: rows.values() })), { bom: true, from: 2 });
    expect(read.map((row) => row[1]?.replace(/^'(?=['\s=+@＝＋－＠-])/, ''))).toEqual(texts);
  });
  await fc.assert(property, seeded);
});

test('a workbook gives back any text, as text', async () => {
  const visible = awkward.filter((each) => each.trim() !== '');
  const property = fc.asyncProperty(fc.array(visible), async (more) => {
    const texts = [...IDS, ...FORMULAS, ...more];
    const [tab] = readXlsx(await buffer(fileOf('xlsx', tableOf(texts))));
    expect(tab?.rows.slice(1).map(({ cells }) => cells[1])).toMatchObject(
      texts.map((text) => ({ text, kind: 'text' })),
    );
  });
  await fc.assert(property, seeded);
});

test('numbers, dates and times have their types, and what only looks like one does not', async () => {
  const columns = (['date', 'time', 'date', 'date', undefined, undefined] as const).map((type) => ({
    name: 'c',
    type,
  }));
  const rows = [['2026-03-25', '2026-03-25T18:00:00.000Z', '1850-01-01', 'soon', '2026-03-25', -12]];
  const [tab] = readXlsx(await buffer(fileOf('xlsx', { name: 'tab', columns, rows })));
  expect(tab?.rows[1]?.cells.map((cell) => `${cell?.kind} ${cell?.text}`)).toEqual([
    'date 2026-03-25',
    'date 2026-03-25',
    'text 1850-01-01',
    'text soon',
    'text 2026-03-25',
    'number -12',
  ]);
});

test("a workbook keeps within Excel's limits, and says what it cut", async () => {
  const long = 'x'.repeat(40);
  const tables = [tableOf([...'abcde'], 'a/b'), tableOf(['😀'.repeat(20_000)], long), tableOf([], long.toUpperCase())];
  const bytes = await buffer(workbookChunks(tables, 3));
  const names = [...strFromU8(unzipSync(bytes)['xl/workbook.xml']).matchAll(/name="(.*?)"/g)].map(([, name]) => name);
  expect(names).toEqual(['a_b', 'a_b (2)', 'a_b (3)', 'x'.repeat(31), `${'X'.repeat(27)} (2)`]);
  const texts = readXlsx(bytes).map(({ rows }) => rows.map(({ cells }) => cells[1]?.text));
  expect(texts.slice(0, 3)).toEqual([
    ['text', 'a', 'b'],
    ['text', 'c', 'd'],
    ['text', 'e'],
  ]);
  expect(texts[3]?.[1]).toMatch(/^😀{16373}… \[cut to fit a cell\]$/u);
  const columns = Array(16_385).fill({ name: 'c' });
  await expect(buffer(fileOf('xlsx', { name: 'wide', columns, rows: [] }))).rejects.toThrow('16385 columns');
});

test.each(['csv', 'xlsx'] as const)('%s reads rows only as its pieces are taken', async (format) => {
  let read = 0;
  function* rows() {
    while (read < 1e6) yield [read++, 'Twelve households'];
  }
  let pieces = 0;
  for await (const _ of fileOf(format, { ...tableOf([]), rows: rows() })) if (++pieces === 4) break;
  expect(read).toSatisfy((count: number) => count > 0 && count < 20_000);
});
