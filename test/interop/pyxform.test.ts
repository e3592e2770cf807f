/** biome-ignore-all lint/suspicious/noTemplateCurlyInString: these are XLSForm's placeholders. */
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import fc from 'fast-check';
import { beforeAll, expect, test } from 'vitest';
import { importForm } from '../../src/index.js';
import { END, form, list, type Rows, refused, row, tab, workbook } from '../xlsform/support.js';
import { byBotwright, byPyxform, type XForm, xformsOf } from './pyxform.js';

const of = fc.constantFrom;
const CODES: Record<string, string> = { 'English (en)': 'en', 'Hausa (ha)': 'ha', French: 'fr', Kiswahili: 'sw' };
const TYPES = [
  ...'text|string|q string|integer|int|percentage|decimal|date|add date prompt|note|phone number'.split('|'),
  ...'select_one yn|select one from tools|select1 scale|select_one tools or_other|select_multiple scale'.split('|'),
  ...['select all that apply from tools or specify other', 'start', 'deviceid', 'begin group', 'begin_group', 'end'],
];
const rowPlan = fc.record({
  type: of(...TYPES),
  text: of('How  many?', '“Why”: it’s #1', 'Ƙasa & <ruwa', 'You had ${n} of them', 'two\nlines', 'a\xa0b', 'no', '007'),
  relevant: of('', '', '${n} > 2', '${n} = 1 or ${n} = 2', 'selected(${t}, ‘hoe’) and ${n} != 0', 'FALSE'),
  required: of('', 'yes', 'TRUE', 'true()', 'No'),
  constraint: of('', '. != ${n}', 'string-length(.) > 1 or . = 5'),
  hasHint: fc.boolean(),
  isTranslated: of(true, true, true, false),
  endsGroup: of(false, false, true),
});
const formPlan = fc.record({
  rows: fc.array(rowPlan, { minLength: 6, maxLength: 14 }),
  languages: fc.shuffledSubarray(Object.keys(CODES), { maxLength: 3 }),
  mark: of('::', ':', ' :: '),
  isLoud: fc.boolean(),
  relevant: of('relevant', 'relevance', 'Relevant'),
  label: of('label', 'caption', 'LABEL'),
  message: of('constraint_message', 'constraint message', 'constraining message'),
  listName: of('list_name', 'list name', 'List Name'),
});

function build(plan: ReturnType<typeof formPlan.generate>['value']) {
  const { languages, mark, isLoud } = plan;
  // The last is the default, so that the order of the columns cannot pass for it.
  const named = languages.length > 0 ? [...languages.slice(-1), ...languages.slice(0, -1)] : ['default'];
  const texts = (column: string, text: string, all = true) =>
    Object.fromEntries(
      languages.length === 0
        ? [[column, text]]
        : languages.map((each) => [column + mark + each, all || each === named[0] ? `${text} ${CODES[each]}` : '']),
    );
  const survey: Rows = [
    { type: 'integer', name: 'n', ...texts(plan.label, 'N') },
    { type: 'select_multiple tools', name: 't', ...texts(plan.label, 'T') },
  ];
  let open = 0;
  for (const [index, { type, text, relevant, required, constraint, ...has }] of plan.rows.entries()) {
    const [isGroup, isAsked] = [type.startsWith('begin'), !/^(begin|note|start|end|device)/.test(type)];
    survey.push({
      type,
      name: `q${index}`,
      [plan.relevant]: relevant,
      ...texts(plan.label, text, has.isTranslated),
      ...(isAsked && { required, ...(has.hasHint && texts('hint', 'A hint')) }),
      ...(/^(text|int|dec|perc)/.test(type) && constraint && { constraint, ...texts(plan.message, 'Not that') }),
    });
    if (isGroup) survey.push({ type: 'date', name: `in${index}`, ...texts(plan.label, 'When?') });
    open += Number(isGroup);
    if (open > 0 && has.endsGroup) open -= Number(survey.push(END) > 0);
  }
  const lists = { yn: ['yes', 'no'], tools: ['hoe', 'pump'], scale: [1, 2, 3] };
  const choices = Object.entries(lists).flatMap(([name, names]) =>
    names.map((each) => ({ [plan.listName]: name, name: each, ...texts(plan.label, `Is ${each}`) })),
  );
  const tabs = {
    survey: [...survey, ...Array(open).fill(END)],
    choices,
    settings: [{ form_title: 'Tools', default_language: languages.at(-1) ?? '' }],
  };
  const bytes = workbook(...Object.entries(tabs).map(([name, rows]) => tab(isLoud ? name.toUpperCase() : name, rows)));
  return { bytes, languages: named };
}

const SOUND = [
  ...fc.sample(formPlan, { seed: 23, numRuns: 40 }).map(build),
  { bytes: readFileSync('examples/visits.xlsx'), languages: ['English (en)', 'Français (fr)'] },
];
const text = row('text', 'a');
const FAULTY: Record<string, Uint8Array> = {
  'an unknown type': form([row('txet', 'a')]),
  'no type': form([text, { name: 'b', label: 'B' }]),
  'no name': form([text, { type: 'text', label: 'B' }]),
  'no label': form([text, { type: 'text', name: 'b' }]),
  'a name with a space': form([row('text', 'a b')]),
  'a name twice': form([text, text]),
  'an unknown name': form([text, row('text', 'b', { relevant: '${c} = 1' })]),
  'a group that never ends': form([row('begin group', 'g'), text]),
  'an end of nothing': form([text, END]),
  'an unknown list': form([row('select_one tool', 'a')], list('tools', 'hoe')),
  'a choice twice': form([row('select_one tools', 'a')], list('tools', 'hoe', 'hoe')),
  'a choice with a space': form([row('select_multiple tools', 'a')], list('tools', 'a hoe')),
  'no survey': workbook(tab('questions', [text]), tab('choices', list('tools', 'hoe'))),
};

let xforms: XForm[];
beforeAll(async () => {
  const folder = mkdtempSync(join(tmpdir(), 'botwright-forms-'));
  const all = [...SOUND.map(({ bytes }) => bytes), ...Object.values(FAULTY)];
  const files = all.map((_, index) => join(folder, `form${index}.xlsx`));
  for (const [index, file] of files.entries()) writeFileSync(file, all[index] as Uint8Array);
  xforms = await xformsOf(files).finally(() => rmSync(folder, { recursive: true }));
});

test('an imported form asks what the XForm of pyxform asks', async () => {
  for (const [index, { bytes, languages }] of SOUND.entries()) {
    const [xform, { spec }] = [xforms[index] as XForm, await importForm(bytes)];
    expect(xform.error, `form ${index}`).toBeUndefined();
    expect([spec.name, languages[0]]).toEqual([xform.title, xform.default ?? 'default']);
    expect(byBotwright(spec), `form ${index}`).toEqual(xform.questions.map((each) => byPyxform(each, languages)));
  }
});

test.each(Object.keys(FAULTY).map((name, index) => [name, index] as const))('both refuse %s', async (name, index) => {
  // Not for want of something that every workbook has.
  expect(xforms[SOUND.length + index]?.error).toMatch(/^(?!Error reading)./);
  expect(await refused(FAULTY[name] as Uint8Array)).toHaveLength(1);
});
