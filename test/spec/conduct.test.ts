/** biome-ignore-all lint/suspicious/noTemplateCurlyInString: these are XLSForm's placeholders. */
import { expect, test } from 'vitest';
import { checkSpec, inspectSpec } from '../../src/spec/check.js';
import { SENTENCES, WORDS } from '../../src/spec/messages.js';

const REPORTS = { completion: { url: 'https://hq.example.org/c' }, expiry: { url: 'https://hq.example.org/e' } };
const EARLIER = [
  { name: 'homes', type: 'integer', label: 'How many?' },
  { name: 'items', type: 'select_multiple', label: 'Which?', choices: ['ors', 'zinc'] },
  { name: 'about', type: 'note', label: 'Read this.' },
];
const Q = '/interviews/0/questions/3';

function specOf(question: unknown = 'Why?', more: object = {}) {
  const interviews = [{ id: 'w1', questions: [...EARLIER, question, { name: 'later', label: 'And?' }] }];
  return { key: 'k', name: 'K', conducted_by: 'code', interviews, ...REPORTS, ...more };
}

const asking = (fields: object, more?: object) => specOf({ label: 'Why?', ...fields }, more);
const choosing = (...choices: unknown[]) => asking({ type: 'select_one', choices });
const told = (all: { pointer?: string; detail: string; remedy?: string }[]) =>
  all.map(({ pointer, detail, remedy }) => `${pointer} ${detail} ${remedy}`);

test('a checked spec sends by code, has no warning, and is itself valid', () => {
  const { spec, warnings } = checkSpec(asking({ name: 'n', constraint: '${n} != "x"', relevant: '${homes} > 0' }));
  expect([spec.completion?.via, spec.expiry?.via, warnings]).toEqual(['code', 'code', []]);
  expect(checkSpec(spec).spec).toEqual(spec);
});

test.each([
  "${homes} = ''",
  "${homes} > '2'",
  "'2026-12-31' > today()",
  '(${homes} > 1) = (${homes} < 5)',
  '0 and ${homes} > 1',
  '2026 - 12 - 31 > ${homes}',
])('%s is no mistake', (relevant) => {
  expect(inspectSpec(asking({ relevant })).mistakes).toEqual([]);
});

test('a spec with none of the new fields gains none', () => {
  const { spec } = checkSpec({ key: 'k', name: 'K', interviews: [{ id: 'a', questions: ['Why?'] }], ...REPORTS });
  expect(Object.keys(spec).sort().join(' ')).toBe(
    'actions cohorts completion events expiry interviews key name nodes router',
  );
  expect([spec.interviews, spec.completion?.via]).toEqual([[{ id: 'a', questions: ['Why?'] }], 'action']);
});

test.each<[unknown, string]>([
  [asking({ relevant: '${home} > 0' }), `${Q}/relevant No question is named "home". Did you mean "homes"?`],
  [asking({ relevant: "${later} = 'x'" }), `${Q}/relevant \${later} has no answer yet: it is question 5.`],
  [asking({ relevant: "${about} = 'x'" }), `${Q}/relevant \${about} is a note`],
  [asking({ relevant: '. > 0' }), `${Q}/relevant "." is the answer to this question`],
  [asking({ relevant: '${homes} == 1' }), 'XLSForm writes it as =.'],
  [asking({ relevant: '${homes} = yes' }), '"yes" stands where a value should'],
  [asking({ relevant: '${homes} = ‘1’' }), 'straight quotes'],
  [asking({ relevant: '(${homes} > 1' }), 'it ends where ")" should follow'],
  [asking({ relevant: '${homes} > 1 ${homes}' }), 'stands where an operator'],
  [asking({ relevant: '${homes}' }), 'alone is not a condition'],
  [asking({ relevant: "selected(${items}, 'zink')" }), '"zink" is not a choice of "items". Did you mean "zinc"?'],
  [asking({ relevant: 'selected(${items})' }), 'selected() takes 2 values, and has 1'],
  [asking({ constraint: "__import__('os')" }), `${Q}/constraint "constraint" cannot be read`],
  [asking({ constraint: 'pulldata(1)' }), 'a chat has no function pulldata()'],
  [asking({ constraint: `${'('.repeat(500)}1${')'.repeat(500)}` }), 'it has too many parts'],
  [asking({ constraint: "regex(., '[a-')" }), 'is not a regular expression'],
  [asking({ constraint: "regex(., '\\p{L}')" }), 'has \\p, which a chat cannot use'],
  [asking({ constraint: 'regex(., ${homes})' }), 'the pattern of regex() is not text'],
  [asking({ type: 'yes_no', constraint: ". = 'Yes'" }), '"Yes" is not a choice'],
  [asking({ type: 'date', constraint: '. <= 2026-12-31' }), "Put it in quotes, as in '2026-12-31'."],
  [asking({ type: 'date', constraint: ". <= '31/12/2026'" }), '"31/12/2026" is not a number or a date'],
  [asking({ relevant: "${homes} = 'none'" }), '"none" is not a number or a date'],
  [asking({ type: 'integer', constraint: '0 <= . <= 200' }), 'Join two comparisons with "and"'],
  [asking({ relevant: '${homes} = 1 or 2' }), 'alone is not a condition'],
  [asking({ type: 'yes_no', constraint: '. = true()' }), 'Any answer counts as true()'],
  [asking({ type: 'yes_no', constraint: '. > 0' }), 'The choices of "q4" are not numbers'],
  [
    asking({ type: 'select_one', choices: ['Happy', 'Not Happy'], constraint: "selected(., 'Happy')" }),
    'selected() also finds "Happy" in "Not Happy"',
  ],
  [specOf('Why ${later}?'), `${Q} \${later} has no answer yet`],
  [asking({ hint: 'As ${ homes }' }), `${Q}/hint "\${ homes }" names no answer.`],
  [asking({ name: 'Homes' }), `${Q}/name The name "Homes" repeats that of question 1.`],
  [asking({ name: 'two words' }), `${Q}/name "name" is "two words", which is not a name.`],
  [asking({ type: 'intger' }), `${Q}/type "type" cannot be "intger". Did you mean "integer"?`],
  [asking({ requierd: false }), `${Q}/requierd "requierd" is not a known field. Did you mean "required"?`],
  [specOf({ name: 'x' }), `${Q}/label "label" is missing.`],
  [specOf({ Note: 'why' }), 'YAML reads text with ": " as a mapping'],
  [asking({ type: 'select_one' }), 'A select_one needs "choices".'],
  [asking({ choices: ['a'] }), `${Q}/choices A question of the type text cannot have "choices".`],
  [asking({ type: 'date', probe: 1 }), `${Q}/probe`],
  [asking({ type: 'note', constraint: '1 = 1' }), `${Q}/constraint`],
  [choosing('ORS', 'ors.'), `${Q}/choices/1 In en, "ors." reads like choice 1, "ORS".`],
  [choosing('a', { name: 'a', label: 'b' }), `${Q}/choices/1 The name "a" repeats`],
  [choosing('Go', 'Stop'), 'is a stop word'],
  [choosing('Go', 'Stóp'), 'is a stop word'],
  [choosing('3', '٣'), 'reads like choice 1'],
  [choosing('a', { name: 'b' }), `${Q}/choices/1/label "label" is missing.`],
  [asking({ type: 'select_multiple', choices: ['Oral salts'] }), 'has a space'],
  [asking({ label: { en: 'Why?' } }, { languages: ['en', 'ha'] }), `${Q}/label "label" has no translation into ha.`],
  [asking({ label: { en: 'Why?', ha: 'Me?' } }), `${Q}/label/ha "ha" is not a language of this spec.`],
  [asking({ label: { en: '' } }), `${Q}/label/en "en" is empty.`],
  [asking({}, { languages: ['English'] }), '/languages/0'],
  [asking({}, { languages: ['en', 'en'] }), '/languages/1 "en" is listed twice.'],
  [asking({}, { consent: 'May we, ${homes}?' }), '/consent This text cannot show an answer'],
  [asking({}, { reminder: { after: '1h', message: { ha: 'x', en: 'x' } } }), '/reminder/message/ha'],
  [asking({}, { messages: { en: { complete: 'x' } } }), 'Did you mean "completed"?'],
  [asking({}, { messages: { en: { completed: '' } } }), '/messages/en/completed "completed" is empty.'],
  [asking({}, { messages: { en: { intro: '${homes}' } } }), 'cannot show ${homes}'],
  [asking({}, { messages: { en: { yes: 'Eh, I' } } }), 'is read as one word'],
  [asking({}, { messages: { en: { months: ['Jan'] } } }), 'must list twelve months'],
  [asking({}, { messages: { fr: {} } }), '/messages/fr "fr" is not a language'],
  [asking({}, { stop_words: ['NO'] }), '/stop_words In en, "NO" means both no and stop.'],
  [asking({}, { stop_words: ['Nó'] }), 'means both no and stop.'],
  [asking({}, { messages: { en: { invalid: 'Write ${1st}' } } }), 'cannot show ${1st}'],
  [asking({}, { reading_time: '2m' }), '/reading_time'],
  [asking({}, { completion: { ...REPORTS.completion, via: 'action' } }), '/completion/via Code conducts an interview'],
  [asking({}, { conducted_by: 'model' }), '/interviews/0/questions/0 A model conducts this interview'],
  [asking({}, { conducted_by: 'cod' }), '/conducted_by "conducted_by" cannot be "cod". Did you mean "code"?'],
  [asking({}, { interviews: [{ id: 'a', questions: ['Why?'], background: 'x' }] }), '/interviews/0/background'],
  [asking({}, { interviews: [{ id: 'a', questions: [EARLIER[2]] }] }), 'has only notes'],
  [
    { key: 'k', name: 'K', interviews: [{ id: 'a', questions: ['Why?'] }], consent: 'May we?' },
    '/consent "consent" needs an interview that code conducts.',
  ],
])('mistake %#, and no other', (spec, words) => {
  expect(told(inspectSpec(spec).mistakes)).toEqual([expect.stringContaining(words)]);
});

test('all mistakes are told at once', () => {
  const { mistakes } = inspectSpec(
    asking({ name: '1', hint: '${later}', relevant: '(', type: 'select_one', choices: [3] }),
  );
  expect(mistakes.map(({ pointer }) => pointer?.replace(Q, '')).sort()).toEqual([
    '/choices/0',
    '/hint',
    '/name',
    '/relevant',
  ]);
});

test('what is left to translate is a warning', () => {
  const { warnings } = checkSpec(specOf('Why?', { languages: ['en', 'ha'], messages: { ha: { yes: ['Eh'] } } }));
  expect(told(warnings)).toEqual([
    expect.stringContaining('/interviews/0/questions/0/label This has one text for all languages, as do 4 more'),
    expect.stringContaining(
      `/messages/ha In ha, the bot uses English for ${Object.keys({ ...SENTENCES, ...WORDS }).length - 1} of`,
    ),
  ]);
});

test("a model's interview beside consent is a warning", () => {
  const interviews = [{ id: 'a', conducted_by: 'model', questions: ['Why?'] }];
  const { warnings } = checkSpec(specOf('Why?', { consent: 'May we?', interviews }));
  expect(told(warnings)).toEqual([expect.stringContaining('does not ask for consent before it')]);
});
