import { expect, test } from 'vitest';
import { readSheet } from '../../src/sheet/index.js';
import { onboardInSteps } from '../../src/sheet/onboard.js';
import type { Interview } from '../../src/spec/types.js';
import { bot, onboard, SHORT } from './sheet-support.js';
import { refused } from './support.js';

const coded = (changes = {}) => bot({ conducted_by: 'code', ...changes });
const TYPED: Interview = { id: 'new', questions: [{ name: 'visits', type: 'integer', label: 'How many?' }] };

test("a sheet's questions are conducted by code, and so are the reports that it adds to a template", async () => {
  const sheet = `${SHORT},questions,completion_url,expiry_url\nA,new,,"One?\nTwo?",https://hq.example.org/c/,https://hq.example.org/e/`;
  const { specs, warnings } = await onboard(sheet, { template: coded() });
  expect(warnings).toEqual([]);
  expect(specs).toMatchObject([{ conducted_by: 'code', completion: { via: 'code' }, expiry: { via: 'code' } }]);
  expect(specs[0]?.interviews.at(-1)).toEqual({ id: 'new', questions: ['One?', 'Two?'] });
});

test('a background is refused at its own cell', async () => {
  const sheet = `${SHORT},questions,background\nA,new,,One?,\nB,new,,,Clinics open at nine.`;
  expect(await refused(() => onboard(sheet, { bots: [coded()] }))).toMatchObject([
    { row: 3, column: 'background', remedy: expect.stringContaining('Empty this cell') },
  ]);
});

test('one text for a bot of several languages gets a warning at its cell', async () => {
  const { warnings } = await onboard(`${SHORT},questions\nA,new,,One?`, { bots: [coded({ languages: ['en', 'fr'] })] });
  expect(warnings).toMatchObject([
    { row: 2, column: 'questions', detail: expect.stringContaining('speaks en, fr, but a cell has one text') },
  ]);
});

test.each([
  ['', coded(), TYPED, 0],
  ['How many?', coded(), TYPED, 0],
  ['Something else?', coded(), TYPED, 1],
  ['', bot(), { ...TYPED, conducted_by: 'code' }, 0],
])('a typed interview that only the bot has stays typed when the cell says "%s"', async (cell, spec, kept, warned) => {
  const sheet = await readSheet(Buffer.from(`${SHORT},questions\nA,new,,${cell}`), 'sheet');
  const steps = onboardInSteps(sheet, { bots: [spec] }, new Map([[spec.key, { spec, interviews: [TYPED] }]]));
  let step = steps.next();
  while (!step.done) step = steps.next();
  expect(step.value.specs[0]?.interviews.at(-1)).toEqual(kept);
  expect(step.value.warnings).toHaveLength(warned);
});
