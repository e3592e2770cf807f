import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { onboardSpecs, readSheet } from '../../src/sheet/index.js';
import { checkSpec } from '../../src/spec/check.js';
import { readSpecs } from '../../src/spec/files.js';
import { LIMITS } from '../../src/spec/limits.js';
import { scratchFolder } from '../support/temporal.js';
import { minimal, refused } from './support.js';

const withBackground = (background: unknown) => ({
  ...minimal,
  interviews: [{ id: 'a', questions: ['How?'], background }],
});

function specBeside(content: string | Buffer | undefined) {
  const folder = scratchFolder();
  if (content !== undefined) writeFileSync(join(folder, 'notes.md'), content);
  writeFileSync(
    join(folder, 'bot.yaml'),
    'key: k\nname: K\ninterviews:\n  - id: a\n    questions: [How?]\n    background: { file: notes.md }\n',
  );
  return readSpecs([join(folder, 'bot.yaml')]);
}

test('a spec file can name a file beside it, in UTF-8 or UTF-16', async () => {
  const text = '# Ƙauye\n\n  {indented}\n';
  for (const content of [text, Buffer.from(`\uFEFF${text}`, 'utf16le')])
    expect((await specBeside(content))[0]?.spec.interviews[0]?.background?.trimEnd()).toBe(text.trimEnd());
});

test.each([
  [undefined, /no file "notes.md"/],
  ['%PDF-1.7 and so on', /not plain text/],
  [' \n', /empty/],
  ['x'.repeat(LIMITS.backgroundCharacters + 1), /limit is 200000/],
])('a file that cannot be a background is refused at its line (%#)', async (content, words) => {
  expect(await refused(() => specBeside(content))).toMatchObject([{ line: 6, detail: expect.stringMatching(words) }]);
});

test('a spec from the network cannot name a file', async () => {
  expect(await refused(() => checkSpec(withBackground({ file: 'notes.md' })))).toMatchObject([
    { pointer: '/interviews/0/background' },
  ]);
});

test("a sheet's background keeps its paragraphs, and one that is not used gets a warning", async () => {
  const csv =
    'cohort_id,next_interview,frequency_days,questions,Background\nc,new,2,Why?,"One.\r\n\r\n  Two."\nc,a,9999,,Unused\n';
  const bots = [checkSpec({ ...minimal, hq_domain: 'kano' }).spec];
  const { specs, warnings } = onboardSpecs(await readSheet(Buffer.from(csv), 'sheet.csv'), { bots });
  expect(specs[0]?.interviews.at(-1)).toEqual({ id: 'new', questions: ['Why?'], background: 'One.\n\n  Two.' });
  expect(warnings).toMatchObject([{ row: 3, column: expect.stringMatching(/background/i) }]);
});
