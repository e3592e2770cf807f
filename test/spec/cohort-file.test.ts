import { expect, it } from 'vitest';
import { checkSpec } from '../../src/spec/check.js';
import { parseSpecText } from '../../src/spec/files.js';
import { bot, onboard } from './sheet-support.js';
import { minimal, refused } from './support.js';

const ROWS = `
  - { previous: "", next: a, frequency_days: 2 }
  - { previous: a, next: b, frequency_days: 9999 }`;
const file = (id = '007', domain = 'kano') =>
  `# A cohort\ncohort_id: ${id}\nhq_downstream_domain: ${domain}\nschedule:${ROWS}\n`;
const schedule = [
  { previous_interview: '', next_interview: 'a', frequency_days: 2 },
  { previous_interview: 'a', next_interview: 'b', frequency_days: 9999 },
];
const cohorts = [{ id: '007', schedule }];
const other = bot({ key: 'other', hq_domain: 'other' });

it.each([
  ['YAML', file()],
  ['YAML with a mark and CRLF', `\ufeff---\n${file()}`.replaceAll('\n', '\r\n')],
  ['JSON', JSON.stringify(parseSpecText(file()))],
  ['a list', JSON.stringify([parseSpecText(file())], null, 2)],
  ['CSV with its names', 'bot,cohort_id,previous,next,frequency_days\nkano,007,a,b,\nkano,007,,a,2'],
])('reads a cohort in %s', async (_name, text) => {
  expect(await onboard(text, { bots: [other, bot()] })).toEqual({ specs: [bot({ cohorts })], warnings: [] });
});

it('gives each cohort to the bot of its domain', async () => {
  const { specs } = await onboard(`${file()}---\n${file('8', 'other')}`, { bots: [other, bot()] });
  expect(specs.map(({ key, cohorts }) => [key, cohorts.map(({ id }) => id)])).toEqual([
    ['kano', ['007']],
    ['other', ['8']],
  ]);
});

it("chooses among a domain's bots by the Chatbot's number, and never by guess", async () => {
  const bots = [bot(), bot({ key: 'adopted', chatbot_id: 7 })];
  expect(await onboard(`${file()}ocs_bot_id: 7`, { bots })).toMatchObject({
    specs: [{ key: 'adopted' }],
    warnings: [],
  });
  expect(await refused(() => onboard(file(), { bots }))).toMatchObject([{ detail: expect.stringMatching(/any of 2/) }]);
});

it('gives its domain to a spec that has none, and is refused by a spec that has another', async () => {
  expect((await onboard(file(), { bots: [bot({ hq_domain: undefined })] })).specs).toEqual([bot({ cohorts })]);
  expect(await refused(() => onboard(file(), { bots: [other] }))).toMatchObject([
    { line: 3, pointer: '/hq_downstream_domain' },
  ]);
});

it('names what it does not use', async () => {
  const { warnings } = await onboard(
    `${file()}ocs_bot_id: 7\nmax_users: 5\nmaster_learn_app_id: ""\nhq_master_domain: m`,
  );
  expect(warnings).toMatchObject([
    { line: 8, detail: expect.stringMatching(/: max_users, hq_master_domain\.$/) },
    { line: 7, remedy: expect.stringMatching(/chatbot_id: 7/) },
  ]);
});

it('places each mistake on its line', async () => {
  const text = file('“007”').replace('days: 2', 'days: two').replace('next: b', 'next: ghost');
  expect(await refused(() => onboard(text))).toMatchObject([
    { file: 'sheet', line: 2, pointer: '/cohort_id' },
    { line: 5, pointer: '/schedule/0/frequency_days' },
    { line: 6, pointer: '/schedule/1/next' },
  ]);
  expect(await refused(() => onboard('cohort_id: x\nshedule: []'))).toMatchObject([{ pointer: '/schedule' }]);
});

it('takes its rows in a spec, but not one field under both names', async () => {
  const pasted = parseSpecText(`schedule:${ROWS}`) as object;
  const spec = (rows: object) => checkSpec({ ...minimal, hq_domain: 'kano', cohorts: [{ id: '007', ...rows }] }).spec;
  expect(spec(pasted).cohorts).toEqual(cohorts);
  expect(await refused(() => spec({ schedule: [{ next: 'a', next_interview: 'b' }] }))).toMatchObject([
    { pointer: '/cohorts/0/schedule/0/next' },
  ]);
});
