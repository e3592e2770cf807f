import { readFileSync } from 'node:fs';
import { parse } from 'csv-parse/sync';
import { stringify } from 'csv-stringify/sync';
import { zipSync } from 'fflate';
import iconv from 'iconv-lite';
import { describe, expect, it } from 'vitest';
import type { Job } from '../../src/job.js';
import { problem } from '../../src/problem.js';
import { onboardSpecs, reportTable, type SheetSpecs, sheetFromRows } from '../../src/sheet/index.js';
import { csvText } from '../../src/sheet/write/index.js';
import { readSpecs } from '../../src/spec/files.js';
import { bot, onboard, SHORT } from './sheet-support.js';
import { minimal, refused } from './support.js';
import { asDate, asScientific, asTwoDigits, raw, type Value, workbook } from './workbook.js';

const cellsOf = async (content: string | Uint8Array, source?: SheetSpecs) =>
  (await refused(() => onboard(content, source))).map(({ row, column, detail }) => [row, column, detail]);
const at = (row: number, column: string | undefined, words: RegExp) => [row, column, expect.stringMatching(words)];

const HEADER = ['cohort_id', 'previous_interview', 'next_interview', 'frequency_days', 'questions'];
const ROWS: Value[][] = [
  ['08', '--', 'a', 2, ''],
  ['08', 'a', 'b', 9999, ''],
  ['1E5', '', 'new', '', 'Où, et “pourquoi”; dites?\nCombien de €?'],
];
const csv = (rows: Value[][] = [HEADER, ...ROWS], options = {}) => stringify(rows, { quoted_match: /\n/, ...options });
const tab = (rows: Value[][], name = 'Cohorts') => ({ name, rows });
const CLEAN = {
  interviews: [...minimal.interviews, { id: 'new', questions: ['Où, et “pourquoi”; dites?', 'Combien de €?'] }],
  cohorts: [
    {
      id: '08',
      schedule: [
        { previous_interview: '', next_interview: 'a', frequency_days: 2 },
        { previous_interview: 'a', next_interview: 'b', frequency_days: 9999 },
      ],
    },
    { id: '1E5', schedule: [{ previous_interview: '', next_interview: 'new', frequency_days: 9999 }] },
  ],
};

describe('a sheet as people save it', () => {
  it.each<[string, string | Uint8Array]>([
    ['clean', csv()],
    ['semicolons and 2,0', csv(undefined, { delimiter: ';' }).replace(';2;', ';2,0;')],
    ['tabs in UTF-16', iconv.encode(csv(undefined, { delimiter: '\t' }), 'utf16le', { addBOM: true })],
    ['Windows-1252 with CRLF', iconv.encode(csv().replaceAll('\n', '\r\n'), 'win1252')],
    ['a BOM, CR and 2.0', `\ufeff${csv().replaceAll('\n', '\r').replace(',2,', ',2.0,')}`],
    ['the fence of a chat', `\`\`\`csv\n${csv()}\`\`\`\n`],
    ['titles that look like YAML', `programme: Kano\nschedule: May\n${csv()}`],
    ['a sep line', `sep=;\n${csv(undefined, { delimiter: ';' })}`],
    [
      'a title and empty rows',
      `Cohorts; May, 2026\n\n${csv([HEADER, ROWS[0], ['', '', '', '', ''], ...ROWS.slice(1)])}\n\n`,
    ],
    [
      'other headers, order and columns',
      csv(
        [[' Cohort ID', 'PREVIOUS-INTERVIEW', 'Interview_Id', 'frequency days', 'Questions'], ...ROWS].map((row) => [
          'note',
          ...row.toReversed(),
        ]),
      ),
    ],
    ['rows in any order', csv([HEADER, ...ROWS.toReversed()])],
    ['row order alone', csv([HEADER, ...ROWS].map((row) => row.toSpliced(1, 1)))],
    ['guarded ids', csv().replaceAll('08', '="08"')],
    ['xlsx', workbook(tab([['Notes']], 'Read me'), tab([['Title'], [], HEADER, ...ROWS]))],
    [
      'a tab for each cohort',
      workbook(tab([HEADER, ROWS[2]], 'B'), tab([HEADER, ROWS[0], ROWS[1]]), {
        ...tab([HEADER, ...ROWS], 'Old'),
        hidden: true,
      }),
    ],
    [
      'a merged, zero-padded id',
      workbook({ ...tab([HEADER, ROWS[0].with(0, asTwoDigits(8)), ROWS[1].with(0, ''), ROWS[2]]), merge: 'A2:A3' }),
    ],
    [
      'rich text and a formula',
      workbook(
        tab([
          HEADER,
          [
            '08',
            '',
            raw('t="inlineStr"', '<is><r><t>a</t></r><rPh><t>x</t></rPh></is>'),
            raw('', '<f>1+1</f><v>2</v>'),
          ],
          ...ROWS.slice(1),
        ]),
      ),
    ],
    [
      "HQ's download",
      workbook(
        tab(
          [
            ['Delete(Y/N)', 'table_id', 'field 1', 'field 2', 'field 3'],
            ['N', 'interview_schedule', 'cohort_id', 'next_interview', 'frequency_days'],
          ],
          'types',
        ),
        tab(
          [
            ['UID', 'Delete(Y/N)', ...HEADER.map((name) => `field: ${name}`)],
            ...ROWS.map((row) => ['f00', 'N', ...row]),
            ['f01', 'Y', 'old', '', 'a'],
          ],
          'interview_schedule',
        ),
      ),
    ],
  ])('%s', async (_name, content) => {
    expect((await onboard(content)).specs).toEqual([bot(CLEAN)]);
  });

  it('JSON rows', () => {
    const rows = ROWS.map((row) => Object.fromEntries(HEADER.map((name, index) => [name, row[index]])));
    expect(onboardSpecs(sheetFromRows(rows), { bots: [bot()] }).specs).toEqual([bot(CLEAN)]);
  });

  it('keeps an emoji in a workbook', async () => {
    const { specs } = await onboard(workbook(tab([HEADER, ['x', '', 'new', '', 'Well & <good> 😀?']])));
    expect(specs[0].interviews[3].questions).toEqual(['Well & <good> 😀?']);
  });

  it('the example', async () => {
    const [{ spec }] = await readSpecs(['examples/kano.yaml']);
    const { specs, warnings } = await onboard(readFileSync('examples/cohorts.csv'), {
      bots: [spec, bot({ key: 'unnamed' })],
    });
    expect(specs.map(({ interviews, cohorts }) => [interviews.length, cohorts.map(({ id }) => id)])).toEqual([
      [4, ['08TRS', '09ABT']],
    ]);
    expect(warnings).toEqual([]);
  });
});

describe('mistakes', () => {
  it('come all at once, by row and column', async () => {
    const rows = [
      ['x', '', 'a', 'two', ''],
      ['x', 'c', 'b', '', ''],
      [],
      ['1-Mar', '', 'a', '', ''],
      ['1.00E+05', '', 'a', '2,000', ''],
      ['y', '', 'ghost', '', ''],
      ['z', '', 'new', '', 'One?\nTwo?'],
      ['w', '', 'new', '', 'Other?'],
      ['', '', 'a', '', ''],
      ['v', '', 'a', '2', '', 'stray'],
    ];
    expect(await cellsOf(csv([HEADER, ...rows]))).toEqual([
      at(2, 'frequency_days', /whole number/),
      at(3, 'previous_interview', /gap/),
      at(5, 'cohort_id', /date/),
      at(6, 'cohort_id', /number/),
      at(6, 'frequency_days', /thousands/),
      at(7, 'next_interview', /not defined/),
      at(9, 'questions', /differs from row 8/),
      at(10, 'cohort_id', /empty/),
      at(11, undefined, /more cells/),
    ]);
  });

  it('name what a workbook did to a cell', async () => {
    const rows = [
      [asDate(46_082), '', 'a'],
      [asScientific(100_000), '', 'a'],
      ['x', '', 'a', raw('t="e"', '<v>#REF!</v>')],
      ['y', '', 'a', raw('', '<f>A1</f><v/>')],
    ];
    const mistakes = await refused(() => onboard(workbook(tab([HEADER, ...rows]))));
    expect(mistakes[0]).toMatchObject({ file: 'sheet', sheet: 'Cohorts' });
    expect(mistakes.map(({ row, column, detail }) => [row, column, detail])).toEqual([
      at(2, 'cohort_id', /date \(2026-03-01\)/),
      at(3, 'cohort_id', /1E\+5/),
      at(4, 'frequency_days', /#REF!/),
      at(5, 'frequency_days', /never calculated/),
    ]);
  });

  it.each<[string, string | Uint8Array, RegExp]>([
    ['a missing column', 'cohort_id,next_interview\nx,a', /frequency_days is missing/],
    ['a misspelt column', `${SHORT},previous_intervew\nx,a,,`, /not a known column/],
    ['a column twice', `${SHORT},interview_id\nx,a,,b`, /Two columns/],
    ['an unknown bot', `${SHORT},bot\nx,a,,kanno`, /No spec has the key/],
    ['an open quote', `${SHORT}\nx,"a,\ny,b,`, /never closes/],
    ['only a header', SHORT, /no rows/],
    ['an xls file', Buffer.from('d0cf11e0a1b11ae1', 'hex'), /old .xls/],
    ['half a workbook', workbook(tab([HEADER, ...ROWS])).slice(0, 500), /damaged/],
  ])('%s', async (_name, content, words) => {
    expect(await refused(() => onboard(content))).toMatchObject([
      { file: 'sheet', detail: expect.stringMatching(words) },
    ]);
  });

  it('one cohort under two bots is refused only within one domain', async () => {
    const sheet = `bot,${SHORT}\nkano,x,a,\nother,x,b,`;
    expect(await cellsOf(sheet, { bots: [bot(), bot({ key: 'other' })] })).toEqual([
      at(3, 'cohort_id', /both "kano" and "other"/),
    ]);
    expect((await onboard(sheet, { bots: [bot(), bot({ key: 'other', hq_domain: 'other' })] })).specs).toHaveLength(2);
  });

  it('in JSON rows have pointers', async () => {
    const rows = [{ cohort_id: 'x', interview_id: 'ghost' }, 7, { cohort_id: true, next_interview: 'a' }];
    const mistakes = await refused(() => onboardSpecs(sheetFromRows(rows), { bots: [bot()] }));
    expect(mistakes.map(({ pointer }) => pointer)).toEqual(['/rows/0/interview_id', '/rows/1', '/rows/2/cohort_id']);
    expect(await refused(() => sheetFromRows({}))).toMatchObject([{ pointer: '/rows' }]);
  });
});

describe('a template', () => {
  const template = bot({ chatbot_id: 5, completion: { url: 'https://hq.example.org/t/', via: 'code' } });
  const header = `bot,${SHORT},bot_name,hq_domain,completion_url,auth`;

  it('makes a bot for each key', async () => {
    const sheet = `${header}\nnorth,x,a,1,North,n,https://hq.example.org/n/,Key\nnorth,x,b,,,,,\nsouth,x,a,,,,,`;
    const [north, south] = (await onboard(sheet, { template })).specs;
    expect(north).toMatchObject({
      key: 'north',
      name: 'North',
      hq_domain: 'n',
      completion: { url: 'https://hq.example.org/n/', auth: 'Key', via: 'code' },
    });
    expect(south).toMatchObject({ name: 'Kano (south)', hq_domain: 'kano', completion: template.completion });
    expect(north).not.toHaveProperty('chatbot_id');
  });

  it('warns that a report which only the sheet gives is sent by a model', async () => {
    const sheet = `bot,${SHORT},completion_url,expiry_url\nnorth,x,a,,https://hq.example.org/c/,https://hq.example.org/e/`;
    const { warnings } = await onboard(sheet, { template });
    const unconfirmed = warnings.filter(({ detail }) => detail.includes('nobody can confirm'));
    expect(unconfirmed).toMatchObject([{ row: 2, column: 'expiry_url' }]);
  });

  it('traces a bad setting to its cell', async () => {
    const sheet = `${header}\nnorth,x,a,1,North,,,\nnorth,x,b,,Nord,,ftp://x,\nso uth,y,a,,,,,`;
    expect(await cellsOf(sheet, { template })).toEqual([
      at(3, 'bot_name', /differs/),
      at(3, 'completion_url', /http/),
      at(4, 'bot', /not allowed/),
    ]);
  });
});

describe('limits', () => {
  it('takes 50,000 rows', async () => {
    const rows = Array.from({ length: 50_000 }, (_, n) => `bot-${n % 100},c${n},a,`);
    const { specs } = await onboard(`bot,${SHORT}\n${rows.join('\n')}`, { template: bot() });
    expect(specs.map(({ cohorts }) => cohorts.length)).toEqual(Array(100).fill(500));
  });

  it('refuses more rows than the limit', async () => {
    expect((await refused(() => onboard(`${SHORT}\n${'x,a,\n'.repeat(100_001)}`)))[0].detail).toMatch(/100,000 rows/);
  });

  it('refuses a workbook that unpacks too far, whatever size it declares', async () => {
    const zip = Buffer.from(zipSync({ 'xl/workbook.xml': new Uint8Array(101_000_000) }, { level: 1 }));
    const sizeField = zip.lastIndexOf('PK\x01\x02') + 24;
    for (const declared of [101_000_000, 100]) {
      zip.writeUInt32LE(declared, sizeField);
      zip.writeUInt32LE(declared, 22);
      expect((await refused(() => onboard(zip)))[0].detail).toMatch(/unpacks to more than 100 MB/);
    }
  });
});

it('reports each cohort, and no cell is a formula', () => {
  const cohorts = (...ids: string[]) => ({ cohorts: ids.map((id) => ({ id, schedule: [{ next_interview: 'a' }] })) });
  const specs = [
    bot(cohorts('08', '=1+1')),
    bot({ key: 'b', ...cohorts('é;=2') }),
    bot({ key: 'c', ...cohorts('-3') }),
  ];
  const job = {
    status: 'failed',
    error: problem('authentication', 'Stopped.'),
    bots: [
      { key: 'kano', status: 'succeeded', url: 'https://ocs.example.org/1/' },
      { key: 'b', status: 'failed', url: null, error: problem('refused', ' @No.', [{ detail: 'Why.' }]) },
    ],
  } as Job;
  const report = csvText(reportTable(specs, job));
  expect(parse(report, { bom: true })).toEqual([
    ['bot', 'cohort_id', 'status', 'link', 'error'],
    ['kano', '08', 'succeeded', 'https://ocs.example.org/1/', ''],
    ['kano', "'=1+1", 'succeeded', 'https://ocs.example.org/1/', ''],
    ['b', 'é;=2', 'failed', '', "' @No. Why."],
    ['c', '-3', 'queued', '', 'Stopped.'],
  ]);
  expect(report).toContain('"é;=2"');
});
