import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import iconv from 'iconv-lite';
import { afterAll, describe, expect, it } from 'vitest';
import { checkSpec } from '../../src/spec/check.js';
import { parseSpecText, readSpecs } from '../../src/spec/files.js';
import { formatMistakes } from '../../src/spec/format.js';
import { minimal, refused } from './support.js';

const root = mkdtempSync(join(tmpdir(), 'botwright-spec-'));
afterAll(() => rmSync(root, { recursive: true }));

function folder(files: Record<string, string | Buffer>) {
  const path = mkdtempSync(join(root, 'specs-'));
  for (const [name, content] of Object.entries(files)) writeFileSync(join(path, name), content);
  return path;
}

const QUESTION = 'Où coûte-t-il 5 € — “déjà”?';
const yaml = (key = 'kano') => `key: ${key}\nname: Kano\ninterviews:\n  - id: a\n    questions:\n      - ${QUESTION}\n`;
const naming = (file: string) =>
  `${yaml()}actions:\n  - name: A\n    server_url: https://api.example.org\n    schema: ${file}\n`;
const placesOf = async (...paths: string[]) =>
  (await refused(() => readSpecs(paths))).map(({ file = '', line }) => `${basename(file)}:${line}`);

describe('readSpecs', () => {
  it('reads the examples without a warning, and takes no OpenAPI file for a spec', async () => {
    const examples = await readSpecs(['examples', 'examples/kano.yaml']);
    const [kano, sokoto, , , supplies] = examples;
    expect(examples.map(({ spec }) => spec.key)).toEqual(['kano', 'sokoto', 'stories', 'study', 'supplies']);
    expect(examples.flatMap(({ warnings }) => warnings)).toEqual([]);
    expect(sokoto.spec.cohorts[0].schedule[1]).toEqual({
      previous_interview: '001',
      next_interview: '002',
      frequency_days: 9999,
    });
    expect(sokoto.spec.completion?.fields.last_bot_interaction_date).toBeNull();
    expect(supplies.spec.actions[0].schema.info).toEqual({ title: 'Stock records', version: '1.0' });
    for (const { spec } of [kano, sokoto, supplies]) expect(checkSpec(spec).spec).toStrictEqual(spec);
  });

  it.each<[string, Buffer]>([
    ['a BOM', Buffer.from(`\ufeff${yaml()}`)],
    ['CRLF', Buffer.from(yaml().replaceAll('\n', '\r\n'))],
    ['CR', Buffer.from(yaml().replaceAll('\n', '\r'))],
    ['UTF-16LE', iconv.encode(yaml(), 'utf16le', { addBOM: true })],
    ['UTF-16BE', iconv.encode(yaml(), 'utf16be', { addBOM: true })],
    ['UTF-16 without a BOM', iconv.encode(yaml(), 'utf16le')],
    ['Windows-1252', iconv.encode(yaml(), 'win1252')],
    [
      'JSON with tabs',
      Buffer.from(JSON.stringify({ ...minimal, interviews: [{ id: 'a', questions: [QUESTION] }] }, null, '\t')),
    ],
  ])('reads %s', async (_name, bytes) => {
    const [{ spec }] = await readSpecs([folder({ 'KANO.YML': bytes })]);
    expect(spec.interviews).toEqual([{ id: 'a', questions: [QUESTION] }]);
  });

  it('reads several documents, and leaves other files alone', async () => {
    const path = folder({
      'a.yaml': `---\n${yaml('a')}---\n${yaml('b')}---\n`,
      'c.json': JSON.stringify(minimal),
      '.d.yaml': '[',
      'e.txt': '[',
    });
    expect((await readSpecs([path])).map(({ spec }) => spec.key)).toEqual(['a', 'b', 'kano']);
  });

  it('says what to do with a sheet that is given as a spec', async () => {
    const sheet = join(folder({ 'cohorts.csv': 'cohort_id,next_interview\n' }), 'cohorts.csv');
    expect(await refused(() => readSpecs([sheet]))).toMatchObject([{ remedy: expect.stringContaining('--sheet') }]);
  });

  it('gives the mistakes of all files at once, with their lines', async () => {
    const path = folder({
      'a.yaml': `${yaml()}name: Again\noptions: {prune: true}\n`,
      'b.yaml': `${yaml('b')}---\n${yaml('kano')}      - Think: why?\n`,
      'c.yaml': 'key: c\n\tname: C\n',
      'd.yaml': Buffer.concat([Buffer.from('key: d\nname: '), iconv.encode('Привет', 'win1251')]),
    });
    expect(await placesOf(path, join(path, 'gone.yaml'))).toEqual([
      'gone.yaml:undefined',
      'a.yaml:7',
      'a.yaml:8',
      'b.yaml:8',
      'b.yaml:14',
      'c.yaml:2',
      'd.yaml:2',
    ]);
  });

  it('places a mistake of an OpenAPI file in that file, and a missing one in the spec', async () => {
    const api = 'openapi: 3.0.0\ninfo: {title: A, version: 1}\npaths:\n  /x:\n    get: {}\n    summary: X\n';
    expect(await placesOf(folder({ 'a.yaml': naming('api.yaml'), 'api.yaml': api }))).toEqual(['api.yaml:6']);
    expect(await placesOf(folder({ 'a.yaml': naming('api.yaml') }))).toEqual(['a.yaml:10']);
  });

  it('warns when a # cuts a question short', async () => {
    const [{ warnings }] = await readSpecs([
      folder({ 'a.yaml': `${yaml()}      - Your #1 need?\n      - Why? # a note\n` }),
    ]);
    expect(warnings.filter(({ detail }) => detail.includes('comment'))).toMatchObject([{ line: 7 }]);
  });

  it('refuses a folder with no spec', async () => {
    expect(await refused(() => readSpecs([folder({ 'a.yaml': '# nothing\n' })]))).toMatchObject([
      { detail: 'There is no spec here.' },
    ]);
  });
});

describe('parseSpecText', () => {
  it.each(['007', '1E5', 'no', 'true', '1.10', '0x1F', '.inf', '2026-05-22', '12345678901234567890'])(
    'keeps %s as typed',
    (word) => {
      expect(parseSpecText(`name: ${word}\ninterviews: [{id: ${word}, questions: [${word}]}]`)).toEqual({
        name: word,
        interviews: [{ id: word, questions: [word] }],
      });
    },
  );

  it('reads null as a word only in an id, and never in JSON', () => {
    expect(parseSpecText('name: null\ninterviews: [{id: null, questions: [null, ~]}]')).toEqual({
      name: null,
      interviews: [{ id: 'null', questions: [null, null] }],
    });
    expect(parseSpecText('{"interviews": [{"id": null}]}')).toEqual({ interviews: [{ id: null }] });
  });

  it('keeps numbers and flags where they belong', () => {
    const text = `
      chatbot_id: 12
      options: {prune: true}
      completion: {fields: {a: {value: 007}, b: {value: 7}, c: {value: false}, id: null}}
      nodes: [{params: {keywords: [1, 02], default_keyword_index: 1, llm_model_parameters: {temperature: 1.0}}}]`;
    expect(parseSpecText(text)).toEqual({
      chatbot_id: 12,
      options: { prune: true },
      completion: { fields: { a: { value: '007' }, b: { value: 7 }, c: { value: false }, id: null } },
      nodes: [
        { params: { keywords: ['1', '02'], default_keyword_index: 1, llm_model_parameters: { temperature: 1 } } },
      ],
    });
  });

  it('follows aliases and merges', () => {
    expect(parseSpecText('completion: &r {url: a, auth: b}\nexpiry: {url: c, <<: *r}')).toMatchObject({
      expiry: { url: 'c', auth: 'b' },
    });
  });

  it('never reads a file that the spec names', async () => {
    const input = parseSpecText(naming('examples/stock.openapi.yaml'));
    expect(await refused(() => checkSpec(input))).toMatchObject([{ pointer: '/actions/0/schema' }]);
  });

  it.each([
    ['key: a\n\tname: b', /tabs/],
    ['```yaml\nkey: a\n```\nDoes this help?', /Remove the ```/],
    ['questions: [The # of homes?]\nname: b', /reads " #"/],
    ['key:\u00a0a\nname: b', /no-break space/],
    ['// exported\n{\n"key": "a",\n"name": "b"\n}', /Remove the comment/],
  ])('names what pasting did to %j', async (text, words) => {
    const remedies = new Set((await refused(() => parseSpecText(text))).map(({ remedy }) => remedy));
    expect([...remedies]).toEqual([expect.stringMatching(words)]);
  });

  const bomb = Array.from({ length: 12 }, (_, n) => `a${n + 1}: &a${n + 1} [${Array(9).fill(`*a${n}`)}]`).join('\n');
  it.each([
    ['an alias bomb', `a0: &a0 x\n${bomb}`, /aliases/],
    ['an alias to itself', 'a: &a [*a]', /64 levels/],
    ['a merge of itself', 'a: &a {<<: *a}', /64 levels/],
    ['deep brackets', '['.repeat(1_000_000), /64 levels/],
    ['deep lists', `${'- '.repeat(100_000)}x`, /64 levels/],
    ['a huge text', '#'.repeat(5_000_001), /5 MB/],
    ['a key given twice in JSON', '{"key": "a", "key": "b"}', /twice/],
    ['text that starts like a tag', 'name: !Hola amigos', /not valid YAML/],
    ['text that starts like an alias', 'name: *Important*', /alias/],
    ['two documents', 'a: 1\n---\nb: 2', /2 documents/],
    ['nothing', '', /empty/],
  ])('refuses %s', async (_name, text, words) => {
    expect(await refused(() => parseSpecText(text))).toMatchObject([{ detail: expect.stringMatching(words) }]);
  });
});

it('formats mistakes for a terminal, without their control characters', () => {
  const text = formatMistakes([
    { file: 'a.yaml', line: 3, pointer: '/key', detail: 'Bad \x1b[2J.', remedy: 'Mend it.' },
    { file: 'c.xlsx', sheet: 'May', row: 4, column: 'bot', detail: 'Empty.' },
  ]);
  expect(text).toBe('a.yaml:3, /key: Bad \\x1b[2J.\n  Mend it.\nc.xlsx, sheet May, row 4, column bot: Empty.');
});
