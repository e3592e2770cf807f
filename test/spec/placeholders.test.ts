/** biome-ignore-all lint/suspicious/noTemplateCurlyInString: these are XLSForm's placeholders. */
import { expect, it } from 'vitest';
import { onboardSpecs, sheetFromRows } from '../../src/sheet/index.js';
import { checkSpec } from '../../src/spec/check.js';
import { minimal } from './support.js';

const asking = (...questions: unknown[]) => ({ interviews: [{ id: 'a', questions }] });
const coded = (...questions: unknown[]) => ({ conducted_by: 'code', ...asking(...questions) });
const warningsOf = (change: object) =>
  checkSpec({ ...minimal, ...change }).warnings.filter(({ detail }) => detail.startsWith('Nothing fills in'));

it.each<[found: string, pointer: string, change: object]>([
  ['{participant_data.name}', '/interviews/0/questions/0', asking('{participant_data.name}, how many?')],
  ['${x}', '/interviews/0/questions/0', asking('Why ${x}?')],
  ['@contact.name', '/reminder/message', { reminder: { after: '6h', message: 'Hello @contact.name.' } }],
  ['{{ name }}', '/fallback_message', { fallback_message: 'Bye, {{ name }}' }],
  ['{participant_data.name}', '/instructions', { instructions: 'Greet {participant_data.name}.' }],
  ['{name}', '/consent', { ...coded('Why?'), consent: 'May we, {name}?' }],
  ['{case.name}', '/interviews/0/questions/0/hint/en', coded({ name: 'a', label: 'A?', hint: { en: '{case.name}' } })],
])('warns of %s at %s', (found, pointer, change) => {
  expect(warningsOf(change)).toMatchObject([{ pointer, detail: expect.stringContaining(`"${found}"`) }]);
});

it.each([
  asking('Write to help@contact.org or @amina.', 'Which of {1, 2}?', 'Was it $5 {or more}?'),
  { instructions: 'Answer as "Thanks, {name}".' },
  coded({ name: 'a', label: 'Code?', constraint: "regex(., '^[a-z]{2}$')" }, { name: 'b', label: 'Why ${a}?' }),
])('says nothing of %j', (change) => expect(warningsOf(change)).toEqual([]));

it("warns of one in a sheet's question", () => {
  const sheet = sheetFromRows([{ cohort_id: 'K1', next_interview: 'new', questions: 'Why, @contact.name?' }]);
  const bots = [checkSpec({ ...minimal, hq_domain: 'kano' }).spec];
  expect(onboardSpecs(sheet, { bots }).warnings).toContainEqual(
    expect.objectContaining({ column: 'questions', detail: expect.stringContaining('"@contact.name"') }),
  );
});
