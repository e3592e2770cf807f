/** biome-ignore-all lint/suspicious/noTemplateCurlyInString: these are XLSForm's placeholders. */
// What pyxform cannot judge: where a chat differs from a form, and what is said about it.
import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { chat, checkSpec, importForm } from '../../src/index.js';
import { readSheet } from '../../src/sheet/index.js';
import { readSpecText } from '../../src/spec/files.js';
import { codeOf } from '../../src/xlsform/language-codes.js';
import { asDate, raw, struck, workbook as styledWorkbook } from '../spec/workbook.js';
import { END, form, imported, list, refused, row, tab, workbook } from './support.js';

const AGE = row('integer', 'age', { required: 'yes' });
const TOOLS = list('tools', 'hoe', 'pump');
const like = (...patterns: RegExp[]) => patterns.map((pattern) => expect.stringMatching(pattern));

test('the example is held as its form says', async () => {
  const { spec } = await importForm('examples/visits.xlsx');
  const replies = ['0071234', '300', '0', '2020-03-25', 'oui', 'SRO, 3', 'SKIP'];
  const { outcome, answers, messages } = await chat(spec, { language: 'fr', replies });
  expect(outcome).toBe('completed');
  expect(answers).toMatchObject({ badge: '0071234', visits: 0, ran_out: 'yes', items: ['ors', 'tests'] });
  const said = messages.map(({ text }) => text).join('\n');
  expect(said).toMatch(/Donnez un nombre entre 0 et 200.*1\. Oui\n2\. Non/s);
  expect(said).not.toMatch(/déplacements|kilomètres/);
});

test('the spec is laid out as a person would, and a list is written once', async () => {
  const survey = [
    row('select_one yn', 'well', { label: 'Are you well?', required: 'yes' }),
    row('select_one tools', 'best', { relevant: "${well} = 'yes'", required: 'TRUE' }),
    row('select_multiple tools', 'all'),
  ];
  const settings = { form_title: 'Tools: été', form_id: 'Tools_2', version: 3 };
  const { yaml, said } = await imported(form(survey, [...TOOLS, ...list('yn', 'yes', 'no')], settings));
  expect(said).toEqual([]);
  expect(yaml.split('\n\n# A form')[0]).toBe(`# Imported from an XLSForm, version 3.

key: tools-2
name: "Tools: été"
conducted_by: code

interviews:
  - id: Tools_2
    title: "Tools: été"
    questions:
      - name: well
        type: yes_no
        label: Are you well?

      - name: best
        type: select_one
        label: best
        choices: &tools
          - { name: hoe, label: Hoe }
          - { name: pump, label: Pump }
        relevant: "\${well} = 'yes'"

      - name: all
        type: select_multiple
        label: all
        choices: *tools
        required: false`);
});

test('whatever a cell holds, the printed spec reads back as the same', async () => {
  const bits = [...' \n\t:#-?,[]{}&*!|>%@`\'"\\é\u202e\u2028\x85😀', ...'no|null|~|007|1e5|---|: | #|a|b'.split('|')];
  const text = fc.array(fc.constantFrom(...bits), { maxLength: 6 }).map((parts) => parts.join(''));
  let accepted = 0;
  for (const [label, choice, title] of fc.sample(fc.tuple(text, text, text), { seed: 5, numRuns: 120 })) {
    const choices = [{ list_name: 'l', name: 'x', 'label::en': choice, 'label::fr': label }];
    const bytes = form([row('select_one l', 'a', { label })], choices, { form_title: title, version: title });
    const made = await importForm(bytes).catch((error) => void expect(error.code).toBe('invalid-input'));
    if (!made) continue;
    accepted++;
    const read = readSpecText(made.yaml);
    expect([checkSpec(read.value).spec, read.warnings], made.yaml).toEqual([made.spec, []]);
    expect(checkSpec(parse(made.yaml, { version: '1.1' })).spec, made.yaml).toEqual(made.spec);
    expect(made.yaml).not.toMatch(/[\u202e\u2028\x85]/);
  }
  expect(accepted).toBeGreaterThan(80);
});

const MIXED = form(
  [
    AGE,
    row('image', 'photo'),
    row('text', 'why', { relevant: "${photo} != ''" }),
    row('begin repeat', 'child'),
    row('text', 'child_name'),
    { type: 'end repeat' },
    row('begin group', 'late', { relevant: 'int(${age}) > 5' }),
    row('text', 'inside'),
    END,
    row('begin group', 'place'),
    row('geopoint', 'gps'),
    END,
    row('select_one tools', 'tool', { choice_filter: 'kind = 1' }),
    row('text', 'maybe', { required: '${age} > 5' }),
    row('note', 'stop', { required: 'yes', relevant: '${age} < 0' }),
    row('text', 'early', { relevant: "${last} = 'hoe'" }),
    row('select_one_from_file towns.csv', 'town'),
    row('select_one tools', 'last'),
    row('begin group', 'typo', { relevant: "${last} = 'heo'" }),
    row('text', 'one'),
    row('text', 'two'),
    END,
  ],
  TOOLS,
);
const CANNOT = [
  /^survey 3 type: .*cannot take a photo, as "photo" \(image\)/,
  /^survey 4: .*needs \$\{photo\}, of row 3/,
  /^survey 5 type: .*cannot repeat rows 5 to 7/,
  /^survey 8 relevant: .*no function int\(\)/,
  /^survey 12 type: .*location/,
  /^survey 14 choice_filter: .*filter choices/,
  /^survey 15 required: .*only after certain others/,
  /^survey 16 required: .*required note/,
  /^survey 17 relevant: .*\$\{last\} is asked later/,
  /^survey 18 type: .*choices from a file/,
  /^survey 20 relevant: .*"heo" is not a choice of "last"/,
];

test('all that a chat cannot do is refused at once, each with its row', async () => {
  expect(await refused(MIXED)).toEqual(like(...CANNOT));
});

test('on request it is left out, with what depends on it, and the spec says so', async () => {
  const { names, said, yaml } = await imported(MIXED, { leaveOut: true });
  expect(names).toEqual(['age', 'last']);
  expect(said).toEqual(like(...CANNOT));
  expect(yaml.match(/^# Row \d+: Left out/gm)).toHaveLength(CANNOT.length);
  expect(await refused(form([AGE, row('txet', 'a')]), { leaveOut: true })).toEqual(like(/^survey 3 type: .*"txet"/));
  expect(await refused(form([row('audio', 'a')]), { leaveOut: true })).toEqual(like(/^survey 2 type: .*sound/));
});

test('whatever else is not used is named, once for all its rows', async () => {
  const survey = [
    { type: 'start', name: 'began' },
    { type: 'calculate', name: 'id', calculation: 'uuid()' },
    { ...AGE, default: 30, appearance: 'numbers', relevent: '1 = 2' },
    row('text', 'job', {
      appearance: 'multiline',
      'media::image': 'job.png',
      label: '<b>Job</b> &amp; pay&nbsp;<br/>**now**',
    }),
    row('text', 'old', { disabled: 'yes' }),
    { hint: 'Ask Amina about this.' },
    row('text', 'gone', { label: struck('Gone?') }),
    row('text', 'when', { label: asDate(45_000) }),
  ];
  const tabs = [{ ...tab('survey', survey), hiddenRows: [8] }, tab('setting', [{ form_id: 'x' }])];
  const { names, byName, said } = await imported(styledWorkbook(...tabs));
  expect([names, byName.job?.label]).toEqual([['age', 'job', 'gone', 'when'], 'Job & pay \n**now**']);
  expect(said).toEqual(
    like(
      /^survey 2 type: "began" is metadata/,
      /^survey 3 type: "id" is not an answer/,
      /^survey 4 relevent: .* not used/,
      /^survey 4 default: /,
      /^survey 4 appearance: .*The same goes for row 5\.$/,
      /^survey 5 media::image: A chat sends only text/,
      /^survey 5 label: .*HTML/,
      /^survey 5 label: .*Markdown/,
      /^survey 6 disabled: /,
      /^survey 7: .*comment/,
      /^survey 8 label: .*struck through/,
      /^survey 8: .*hidden/,
      /^survey 9 label: .*"2023-03-15"/,
      /^setting: This tab is not read/,
    ),
  );
});

test('a form that would pay for a refusal, or for no answer, gets a warning', async () => {
  const { said } = await imported(form([row('select_one yn', 'consent')], list('yn', 'yes', 'no')));
  expect(said).toEqual(like(/^survey 2 name: .*refuses here .* be paid/, /^: No question is required/));
});

test.each([
  ['${next} > 18', '(${age} + 1) > 18'],
  ['${day} <= ${now}', '${day} <= today()'],
  ["${day} > date('2020-01-01')", "${day} > '2020-01-01'"],
  ["../age > 1 and /data/age < 5 and regex(${day}, '../age')", "${age} > 1 and ${age} < 5 and regex(${day}, '../age')"],
  ['yes', undefined],
  ["${next} != ''", /\$\{next\} is row 5, which is not a question/],
  ['${adult} = 1', /\$\{adult\} is row 6/],
  ['${loop} = 1', /\$\{loop\} is row 7/],
  ['${last-saved#age} = 1', /does not know/],
  ['${aeg} = 1', /No row is named "aeg"/],
])('the expression %s is %s', async (relevant, wanted) => {
  const sum = (name: string, calculation: string) => ({ type: 'calculate', name, calculation });
  const values = [sum('next', '${age} + 1'), sum('adult', '${age} > 17'), sum('loop', '${loop} + 1')];
  const bytes = form([
    AGE,
    row('date', 'day'),
    { type: 'today', name: 'now' },
    ...values,
    row('text', 'a', { relevant }),
  ]);
  if (wanted instanceof RegExp) expect(await refused(bytes)).toEqual(like(wanted));
  else expect((await imported(bytes)).byName.a?.relevant).toBe(wanted);
});

test('a range, an acknowledgement and a read-only text become what a chat has', async () => {
  const { questions } = await imported(
    form([
      row('range', 'a', { required: 'yes' }),
      row('Range', 'b', { parameters: 'start=5; end=25; step=5', constraint: '. = 5 or . > 10' }),
      row('acknowledge', 'c'),
      row('text', 'd', { read_only: 'yes' }),
    ]),
  );
  expect(questions).toMatchObject([
    { type: 'integer', hint: '1 – 10', constraint: '. >= 1 and . <= 10' },
    { hint: '5, 10 … 25', constraint: '. >= 5 and . <= 25 and (. - 5) mod 5 = 0 and (. = 5 or . > 10)' },
    { type: 'select_one', choices: ['OK'] },
    { type: 'note' },
  ]);
});

test('a group whose label shows nothing has no heading', async () => {
  const blank = row('begin group', 'g', { label: '<span style="color:red"> </span>' });
  expect((await imported(form([blank, AGE, END]))).names).toEqual(['age']);
});

test('a name that a form may repeat is made unique, and expressions follow it', async () => {
  const inner = [row('text', 'Age'), row('note', '', { label: 'You said ${Age}.' })];
  const { names, byName, said } = await imported(
    form([AGE, row('begin group', 'age2'), ...inner, END, row('text', 'note')]),
  );
  expect(names).toEqual(['age', 'age2', 'age2_Age', 'note_2', 'note']);
  expect(byName.note_2?.label).toBe('You said ${age2_Age}.');
  expect(said).toEqual(like(/^survey 4 name: .*named "age2_Age"/));
});

test.each(
  Object.entries({
    'Hausa (ha)': 'ha',
    'Hausa (HA)': 'ha',
    'English (UK)': 'en-UK',
    'Português (BR)': 'pt-BR',
    '中文（zh）': 'zh',
    FRENCH: 'fr',
    Francais: 'fr',
    Ewe: 'ee',
    Tiv: 'tiv',
    Hebrew: 'he',
    EN: 'en',
    'Português(pt_BR)': 'pt-BR',
    العربية: 'ar',
    Anglais: 'en',
    Old: undefined,
  }),
)('the language %s is %s', (name, code) => expect(codeOf(name)).toBe(code));

test('a missing translation is filled and named, and an unknown language is refused', async () => {
  const survey = [
    { ...AGE, 'label::Hausa': 'Shekaru?', 'label::Mine (qaa)': 'M?' },
    row('text', 'b', { 'label::Hausa': 'B?' }),
  ];
  const { spec, byName, said } = await imported(form(survey));
  expect([spec.languages, spec.messages]).toEqual([['en', 'ha', 'qaa'], { qaa: { language_name: 'Mine' } }]);
  expect(byName.b?.label).toEqual({ en: 'b', ha: 'B?', qaa: 'b' });
  expect(said.slice(0, 2)).toEqual(like(/taken for English/, /^survey 3 label: .*no translation into qaa/));
  expect(await refused(form([{ ...AGE, 'label::Local': 'A?' }]))).toEqual(like(/^survey label::Local: .*not known/));
  expect((await imported(form([AGE], [], { default_language: 'French' }))).spec.languages).toEqual(['fr']);
});

test('a title above the header, and a lone tab of any name, are read', async () => {
  const { rows } = tab('', [AGE]);
  const { names, said } = await imported(workbook({ name: 'Sheet1', rows: [['Our survey'], [], ...rows] }));
  expect([names, said]).toEqual([['age'], like(/^Sheet1 1: .*above the header/)]);
});

const LOCK = Buffer.concat([Buffer.from('\x05Amina'.padEnd(55)), Buffer.from('\x05Amina'.padEnd(55), 'utf16le')]);
test.each([
  [Buffer.from('d0cf11e0a1b11ae1', 'hex'), /old \.xls/],
  [Buffer.from('type,name\n'), /not an xlsx/],
  [Buffer.alloc(0), /is empty/],
  [LOCK, /lock file/],
  [form([AGE]).slice(0, 200), /damaged/],
  [workbook(tab('Cohorts', [{ cohort_id: 'A' }])), /no tab "survey", only "Cohorts"/],
  [form([row('note', 'hello')]), /no question/],
  [form([{ ...AGE, label: raw('t="e"', '<v>#NAME?</v>') }]), /^survey 2 label: The cell holds #NAME/],
  [form([{ ...AGE, required: 'oui' }]), /^survey 2 required: "oui" is neither/],
  [form([row('select_one', 'a')]), /names no list/],
  [form([row('select_one l', 'a')], list('l', 'go', 'stop')), /^survey 2 type: Row 3 of the tab choices: .*stop word/],
])('a file that cannot be used says why (%#)', async (bytes, why) => {
  expect(await refused(bytes)).toEqual(like(why));
});

test('a form that is given as a sheet of cohorts says what it is', async () => {
  await expect(readSheet(readFileSync('examples/visits.xlsx'))).rejects.toMatchObject({
    facts: { mistakes: [{ detail: 'This is an XLSForm, not a sheet of cohorts.' }] },
  });
});
