import iconv from 'iconv-lite';
import { describe, expect, it } from 'vitest';
import { onboardSpecs, sheetFromRows } from '../../src/sheet/index.js';
import { bot, onboard, SHORT } from './sheet-support.js';
import { refused } from './support.js';
import { formula, inFormat, pack, partsOf, raw, struck, type Value, workbook } from './workbook.js';

const HEADER = SHORT.split(',');
const tab = (...rows: Value[][]) => ({ name: 'Cohorts', rows: [HEADER, ...rows] });
const words = (pattern: RegExp) => expect.stringMatching(pattern);
const mistakesOf = (content: string | Uint8Array) => refused(() => onboard(content));

async function read(content: string | Uint8Array) {
  const { specs, warnings } = await onboard(content);
  const { cohorts, interviews } = specs[0];
  const days = cohorts.flatMap(({ schedule }) => schedule.map((row) => row.frequency_days));
  return { ids: cohorts.map(({ id }) => id), days, added: interviews.slice(3), warnings };
}

it.each(['७', '٧', '۷', '৭', '７', '𝟟'])("reads days in another script's digits: %s", async (seven) => {
  const { days, ids } = await read(`${SHORT}\nK७,a,${seven}\nK७,b,1${seven}\nK७,c,\n`);
  expect([days, ids]).toEqual([[7, 17, 9999], ['K७']]);
});

it("names Excel's lock file", async () => {
  const lock = Buffer.concat([Buffer.from('\x05Amina'.padEnd(55)), Buffer.from('\x05Amina'.padEnd(55), 'utf16le')]);
  expect(await mistakesOf(lock)).toMatchObject([{ detail: words(/lock file/), remedy: words(/no ~\$ in front/) }]);
});

describe('formulas', () => {
  it('decodes the escapes in a text result, as in any other cell', async () => {
    const result = (text: string) => raw('t="str"', `<f>E1</f><v>${text}</v>`);
    expect((await read(workbook(tab([result('08TRS_x000D_'), result('a_x000D__x000A_'), ''])))).ids).toEqual(['08TRS']);
  });

  const withDays = (cell: Value, settings = '', more = {}) => {
    const parts = partsOf(tab(['x', 'a', cell], ['x', 'b', 9999]));
    return pack({
      ...parts,
      ...more,
      'xl/workbook.xml': parts['xl/workbook.xml'].replace('</workbook>', `${settings}$&`),
    });
  };
  const sameDay = { row: 2, detail: words(/on the same day/) };
  const calculated = { 'xl/calcChain.xml': '<calcChain/>' };

  it.each([
    ['a 0 that awaits calculation', withDays(formula('E1*7', 0), '<calcPr fullCalcOnLoad="1"/>')],
    ['empty text that awaits it', withDays(raw('t="str"', '<f>E1</f><v></v>'), '<calcPr fullCalcOnLoad="true"/>')],
    ['a 0 that cannot be the result', withDays(formula('2*7', 0))],
  ])('refuses %s', async (_name, content) => {
    expect(await mistakesOf(content)).toMatchObject([
      { row: 2, detail: words(/never calculated/), remedy: words(/save it/) },
    ]);
  });

  it.each([
    ['a result that its writer gave', withDays(formula('E1*7', 14), '<calcPr fullCalcOnLoad="1"/>'), 14, []],
    ['a 0 that Excel calculated', withDays(formula('E1*7', 0), '', calculated), 0, [sameDay]],
    ['a typed 0', withDays(0, '<calcPr fullCalcOnLoad="1"/>'), 0, [sameDay]],
    [
      'a 0 of unknown origin',
      withDays(formula('E1*7', 0)),
      0,
      [{ row: 2, detail: words(/never calculated/) }, sameDay],
    ],
    [
      'a result that may be old',
      withDays(formula('E1', 3), '<calcPr calcMode="manual"/>'),
      3,
      [{ detail: words(/old/) }],
    ],
  ])('reads %s', async (_name, content, days, warnings) => {
    expect(await read(content)).toMatchObject({ days: [days, 9999], warnings });
  });
});

describe('columns of questions', () => {
  it.each([
    ['Question,Question 2,Question 3', 'One?,Two?,Three?'],
    ['Q1,Q2,Q3,Q4', 'One?,Two?,Three?,'],
    ['question_10,question_2,question_1', 'Three?,Two?,One?'],
    ['Question #1,Question no. 2,3rd question', 'One?,Two?,Three?'],
    ['questions,Question.1,Question.2', '"One?\nTwo?",,Three?'],
  ])('reads %s', async (headers, cells) => {
    expect(await read(`${SHORT},${headers}\nx,new,,${cells}`)).toMatchObject({
      added: [{ questions: ['One?', 'Two?', 'Three?'] }],
      warnings: [],
    });
  });

  it('reads them in JSON rows, and warns once of another key', () => {
    const row = { cohort_id: 'x', next_interview: 'new', question_2: 'Two?', question_1: 'One?', note: 'n' };
    const { specs, warnings } = onboardSpecs(sheetFromRows([row, { ...row, cohort_id: 'y' }]), { bots: [bot()] });
    expect(specs[0].interviews[3].questions).toEqual(['One?', 'Two?']);
    expect(warnings).toMatchObject([{ pointer: '/rows/0/note' }]);
  });

  it('names the one column that is faulty', async () => {
    expect(await mistakesOf(`${SHORT},Q1,Q2\nx,new,,One?,#REF!\ny,other,,One?,Two?`)).toContainEqual(
      expect.objectContaining({ row: 2, column: 'Q2' }),
    );
  });
});

describe('what is left out, or read though it looks left out, gets a warning', () => {
  const two: Value[][] = [
    ['x', 'a', ''],
    ['y', 'a', ''],
  ];
  it.each<[string, string | Uint8Array, string[], object]>([
    ['a column of our own', `${SHORT},Probe,Empty\nx,a,,Why?,`, ['x'], { column: 'Probe' }],
    ['a quarter', `${SHORT},Q1\nx,a,,300`, ['x'], { column: 'Q1' }],
    ['a column with no header', workbook(tab(['x', 'a', '', '', 'Why?'])), ['x'], { column: 'E' }],
    ['a second "next"', `${SHORT},Next\nx,a,,call them`, ['x'], { column: 'Next' }],
    ['a row above the header', `Plan\ny,a,9999\n${SHORT}\nx,a,`, ['x'], { detail: words(/Row 2 is above/) }],
    [
      'a tab with no header',
      workbook(tab(two[0]), { name: 'South', rows: two }, { name: 'Empty', rows: [] }),
      ['x'],
      { sheet: 'South', detail: words(/"South"/) },
    ],
    [
      "a tab beside HQ's table",
      workbook(
        { name: 'types', rows: [['other']] },
        { ...tab(two[0]), name: 'interview_schedule' },
        { name: 'other', rows: two },
        tab(two[1]),
      ),
      ['x'],
      { sheet: 'Cohorts' },
    ],
    [
      'hidden rows',
      workbook({ ...tab(...two), hiddenRows: [2, 3] }),
      ['x', 'y'],
      { detail: words(/Rows 2, 3 are hidden/) },
    ],
    ['a hidden tab', workbook(tab(two[0]), { name: 'Old', rows: two, hidden: true }), ['x'], { sheet: 'Old' }],
    ['a hidden column', workbook({ ...tab(...two), hiddenColumn: 2 }), ['x', 'y'], { column: 'next_interview' }],
    ['a struck row', workbook(tab(two[0], [struck('y'), 'a'])), ['x', 'y'], { detail: words(/Row 3 is struck/) }],
    ['a title that the spec overrules', `${SHORT},title\nx,a,,Other`, ['x'], { column: 'title' }],
    [
      'a placeholder',
      `${SHORT},Question 1,Question 2\nx,new,,Why?,N/A`,
      ['x'],
      { detail: words(/"N\/A" is read as a question/) },
    ],
    [
      'a wrapped question',
      `${SHORT},questions\nx,new,,"What did you do\nwhen it rained?"`,
      ['x'],
      { detail: words(/of its own/) },
    ],
  ])('%s', async (_name, content, ids, warning) => {
    expect(await read(content)).toMatchObject({ ids, warnings: [warning] });
  });

  it('follows a repeated header whose columns stand in another order', async () => {
    const sheet = `${SHORT},title,questions\nx,one,,First,Why?\n${SHORT},questions,title\ny,two,,How?,Second`;
    expect((await read(sheet)).added).toEqual([
      { id: 'one', title: 'First', questions: ['Why?'] },
      { id: 'two', title: 'Second', questions: ['How?'] },
    ]);
  });
});

describe('what a spreadsheet has rewritten', () => {
  const withId = (id: string) => `${SHORT}\n"${id}",a,`;

  it.each(
    '#ERROR! #SPILL! #CALC! Err:502 Fehler:522 #NV #NOM? #¡VALOR! #¿NOMBRE? #N/D #ЗНАЧ! #Name? #GETTING_DATA'.split(
      ' ',
    ),
  )('refuses the error %s, as an id and as a question', async (error) => {
    const rows = [
      [error, 'a'],
      ['x', 'new', '', error],
    ];
    for (const content of [
      `${SHORT},questions\n${rows.join('\n')}`,
      workbook({ name: 'A', rows: [[...HEADER, 'questions'], ...rows] }),
    ])
      expect(await mistakesOf(content)).toMatchObject(
        [2, 3].map((row) => ({ row, detail: `The cell holds ${error}.` })),
      );
  });

  it.each(
    '01-mars|1-janv.|01. Mrz|Mrz 26|1-ene|01/fev|2-déc-26|mars-26|1 mars 2026|1-mrt|01.03.26|01-03-2026|2026/3/1|3月1日'.split(
      '|',
    ),
  )('refuses the date %s', async (id) =>
    expect(await mistakesOf(withId(id))).toMatchObject([{ detail: words(/made a date/) }]),
  );

  it.each(['01-KAN', '08TRS', '#1', '#Kano', '2026-03', '2026-03-01', '1.2.3', 'March 2026', 'Équipe-Ségou', 'ቡድን-1'])(
    'takes %s as it is',
    async (id) => expect(await read(withId(id))).toMatchObject({ ids: [id], warnings: [] }),
  );

  it.each(['set-01', '01-MAI', 'March 26'])('takes %s, with a warning', async (id) => {
    expect(await read(withId(id))).toMatchObject({ ids: [id], warnings: [{ detail: words(/made a date/) }] });
  });

  it.each<[string, string | number, string]>([
    ['00"TRS"', 8, '08TRS'],
    ['00"TRS"', 108, '108TRS'],
    ['0000\\-00', 202_601, '2026-01'],
    ['\\T\\E000', 1, 'TE001'],
    ['"te"@', '001', 'te001'],
    ['General"A"', 12, '12A'],
    ['#,##0', 1200, '1200'],
  ])('reads the format %s of %s as %s', async (format, value, id) => {
    expect((await read(workbook(tab([inFormat(format, value), 'a'])))).ids).toEqual([id]);
  });

  it('reads days through a format, unless it shows another unit or cannot be worked out', async () => {
    expect((await read(workbook(tab(['x', 'a', inFormat('0" days"', 2)], ['x', 'b'])))).days).toEqual([2, 9999]);
    const rows = [
      ['x', 'a', inFormat('0" weeks"', 2)],
      [inFormat('[<10]0"A";0"B"', 2), 'a'],
    ];
    expect(await mistakesOf(workbook(tab(...rows)))).toMatchObject([{ detail: words(/"2 weeks"/) }, { row: 3 }]);
  });
});

describe('encodings', () => {
  const sheet = (id: string, question: string) => `${SHORT},questions\r\n${id},new,,"${question}"\r\n`;

  it.each([
    ['an Amharic question', 'x', 'ስንት ቤቶችን ጎበኙ?'],
    ['an Amharic id', 'ቡድን-1', 'Why?'],
    ['a Hausa id', 'Ƙano', 'Why?'],
    ['Arabic after a number', 'x', '1. كم عدد المنازل'],
    ['Hindi beside English', 'x', 'Homes visited (कितने घर देखे)'],
  ])('refuses %s that Excel saved as ANSI', async (_name, id, question) => {
    expect(await mistakesOf(iconv.encode(sheet(id, question), 'win1252'))).toMatchObject([
      { row: 2, remedy: words(/CSV UTF-8/) },
    ]);
  });

  it('warns where single letters may be lost', async () => {
    const { warnings } = await read(iconv.encode(sheet('x', 'Gidaje nawa a ƙauye?'), 'win1252'));
    expect(warnings).toMatchObject([{ remedy: words(/CSV UTF-8/) }]);
  });

  it.each([
    ['macintosh', 'Équipe-Ségou', 'Why?'],
    ['macintosh', 'Équipe', 'Why?'],
    ['macintosh', 'x', 'Allez-vous à la clinique ?'],
    ['macintosh', 'São-Tomé', 'Why?'],
    ['macintosh', 'x', '¿Cómo fue?'],
    ['macintosh', 'x', 'What’s hard?'],
    ['cp850', 'Ségou', 'Why?'],
    ['cp850', 'x', 'Combien de bébés ?'],
  ])('refuses %s with %s and %s', async (encoding, id, question) => {
    expect(await mistakesOf(iconv.encode(sheet(id, question), encoding))).toMatchObject([
      { line: 2, detail: words(/Mac Roman/) },
    ]);
  });

  it.each([
    ['macintosh', 'Foi atribuída?'],
    ['cp850', 'Dados inválidos?'],
    ['cp850', 'La última vez?'],
  ])('warns of %s with %s, where it cannot be sure', async (encoding, question) => {
    expect((await read(iconv.encode(sheet('x', question), encoding))).warnings).toMatchObject([{ line: 2 }]);
  });

  it('tells ñ from a dash by the line ends, or else warns', async () => {
    const text = sheet('x', 'Este año?');
    expect(await mistakesOf(iconv.encode(text.replaceAll('\n', ''), 'macintosh'))).toMatchObject([{ line: 2 }]);
    expect((await read(iconv.encode(text, 'macintosh'))).warnings).toMatchObject([{ line: 2 }]);
  });

  it.each([
    'Qu’avez-vous fait à l’école, ma sœur ? Vraiment ???',
    '¿Cuántos niños? ¡Gracias!',
    'Às vezes, não há “ações” – porquê?',
    'Größe: „gut“ oder 5 €…?',
    'Really?? See https://example.org/a?b=1',
    'NÃO? What’s the 2–5 rule?',
  ])('reads %s in Windows-1252', async (question) => {
    expect(await read(iconv.encode(sheet('x', question), 'win1252'))).toMatchObject({
      added: [{ questions: [question] }],
      warnings: [],
    });
  });

  it('refuses UTF-8 that was opened as Windows-1252 and saved again', async () => {
    const garbled = iconv.decode(Buffer.from(sheet('Ségou', 'What’s hard?')), 'win1252');
    expect(await mistakesOf(garbled)).toMatchObject([
      { detail: words(/another encoding/) },
      { detail: words(/another encoding/) },
    ]);
  });
});

describe('the kind of file', () => {
  it('finds a workbook wherever its package says', async () => {
    const moved = Object.entries(partsOf(tab(['x', 'a']))).map(([name, xml]) => [
      name.replace('xl/', '').replace('workbook', 'Book'),
      xml,
    ]);
    const root =
      '<Relationships><Relationship Type="http://example.org/officeDocument" Target="/Book.xml"/></Relationships>';
    expect((await read(pack({ ...Object.fromEntries(moved), '_rels/.rels': root }))).ids).toEqual(['x']);
  });

  it.each<[RegExp, string | Uint8Array]>([
    [/web page/, '\ufeff\r\n<!DOCTYPE html><title>Sign in</title>'],
    [/web page/, iconv.encode('<table border=1><tr><td>cohort_id', 'utf16le', { addBOM: true })],
    [/web page/, 'MIME-Version: 1.0\nX-Document-Type: Workbook'],
    [/saved as XML/, '<?xml version="1.0"?>\n<Workbook><Table>'],
    [/PDF/, '%PDF-1.7'],
    [/OpenDocument/, pack({ 'content.xml': '<a/>', 'META-INF/manifest.xml': '<a/>' })],
    [/Word/, pack({ 'word/document.xml': '<a/>' })],
  ])('says %s, and how to save it', async (detail, content) => {
    expect(await mistakesOf(content)).toMatchObject([{ detail: words(detail), remedy: words(/xlsx/) }]);
  });
});
