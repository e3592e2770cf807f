import { stringify } from 'csv-stringify/sync';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { readCsv } from '../../src/sheet/csv.js';
import { refused } from './support.js';

const HEADER = ['cohort_id', 'next_interview'];
const read = (text: string) => readCsv(Buffer.from(text)).rows.map(({ cells }) => cells.map((cell) => cell?.text));

it('reads back whatever a CSV writer wrote', () => {
  const cell = fc.string({ unit: fc.constantFrom(...'a,;\t"\n é') }).filter((text) => /^\S/.test(text));
  const rows = fc.array(fc.array(cell, { minLength: 1 }));
  const property = fc.property(rows, fc.constantFrom(',', ';', '\t'), (body, delimiter) => {
    expect(read(stringify([HEADER, ...body], { delimiter }))).toEqual([HEADER, ...body]);
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});

it('takes quotes and spaces as people type them', () => {
  expect(read(`${HEADER}\n "a,b" ,"Why?" she asked,5" pipe`)[1]).toEqual(['a,b', '"Why?" she asked', '5" pipe']);
});

it('does not let an open quote swallow the rows up to the next one', async () => {
  expect(await refused(() => read(`${HEADER}\nx,"One?\ny,"Two?"`))).toMatchObject([{ row: 2 }]);
});
