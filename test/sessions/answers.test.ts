// Answers, from real conversations on the sandbox, through every front end.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { parse } from 'csv-parse/sync';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { resultsText } from '../../src/cli/results-text.js';
import type { AnswersFileOptions, AnswersQuery } from '../../src/index.js';
import { botAnswersSchema } from '../../src/requests/answers-schema.js';
import { FOLLOW_UP } from '../../src/sandbox/runtime/scripted-model.js';
import { readXlsx } from '../../src/sheet/xlsx/read.js';
import { startConsole, type TestConsole, type Visitor, visitor } from '../console/support.js';
import { connect } from '../mcp/support.js';
import { caller } from '../server/support.js';
import { runCommand } from '../support/command.js';
import { storedText } from '../support/stored-text.js';
import { scratchFolder } from '../support/temporal.js';
import { type FieldBot, fieldOn, LONG } from './field.js';

const CHOICES = [
  { name: 'ors', label: 'Oral salts' },
  { name: 'zinc', label: 'Zinc' },
];
const QUESTIONS = [
  { name: 'visits', type: 'integer', label: 'How many homes?' },
  { name: 'items', type: 'select_multiple', label: 'What ran out?', choices: CHOICES, relevant: `\${visits} > 0` },
  { name: 'language', label: 'What do you speak there?', required: false },
  { name: 'hardest', label: 'What was hardest?', probe: 1 },
];
const CODED = { conducted_by: 'code', reading_time: '0' };
const TYPED = '=Secret <b>rain</b>, "ɗaya"\nand\u202e mud';
const SCRIPTS = {
  '0071234': ['yes', '12', '1 and 2', 'Secret Hausa', TYPED, 'Secret flood'],
  '+255700111222': ['yes', '0', 'skip', 'Secret heat', 'skip'],
  expires: ['yes', '3', '2'],
  declines: ['no'],
  withdraws: ['yes', '77', 'stop'],
};

const logged: string[] = [];
let site: TestConsole;
let field: ReturnType<typeof fieldOn>;
let bot: FieldBot;
let url: string;
let manager: Visitor;

async function hold(of: FieldBot, name: string, replies: string[], interview = 'a', more = {}) {
  const worker = await of.worker(name).start(interview, { more });
  for (const text of ['Hello', ...replies]) await worker.say(text);
  return worker;
}

beforeAll(async () => {
  site = await startConsole(() => [], {
    env: { BOTWRIGHT_ALLOWED_HOSTS: '127.0.0.1' },
    logTo: { write: (line) => void logged.push(line) },
  });
  field = fieldOn(site.rig);
  const interviews = [
    { id: 'a', questions: QUESTIONS },
    { id: 'm', conducted_by: 'model', questions: ['What about m?'] },
  ];
  bot = await field.bot({ ...CODED, consent: 'May we ask?', interviews });
  for (const [name, replies] of Object.entries(SCRIPTS)) {
    const worker = await hold(bot, name, replies, 'a', name === '0071234' ? { cohort_id: '08' } : {});
    if (name === 'expires') worker.wait(LONG);
  }
  await hold(bot, 'talks', ['Secret chat'], 'm');
  url = await site.serve([bot.spec]);
  manager = visitor(url);
  await manager.signIn();
});
afterAll(() => site.close());

type Rows = Record<string, string>[];
const rowsIn = (csv: string | Buffer) => parse(csv, { columns: true, bom: true }) as Rows;
const of = (rows: Rows, id: string) => rows.filter((row) => row.participant_id === id);
const fileOf = (from: FieldBot[], options: AnswersQuery & AnswersFileOptions) =>
  buffer(
    Readable.from(
      site.rig.reader.answersFile(
        from.map(({ spec }) => spec),
        options,
      ),
    ),
  );
const csv = async (options: AnswersQuery & Partial<AnswersFileOptions> = {}, from = bot) =>
  rowsIn(await fileOf([from], { format: 'csv', ...options }));
const tabsIn = (bytes: Buffer) =>
  readXlsx(bytes).map(({ rows: [header, ...rows] }) =>
    rows.map(({ cells }) =>
      Object.fromEntries((header?.cells ?? []).map((name, index) => [name?.text, cells[index]?.text])),
    ),
  ) as Rows[];

test('a row is an interview, and tells skipped, not relevant and not reached apart', async () => {
  const rows = await csv();
  expect(Object.keys(rows[0]).join(' ')).toBe(
    'bot participant_id cohort_id interview_id outcome language version started_at finished_at ' +
      'visits items items/ors items/zinc language:answer hardest hardest:follow_up_1_question hardest:follow_up_1_answer ' +
      'skipped not_relevant not_reached not_asked stopped_at withheld consented_at session_id',
  );
  const time = expect.stringMatching(/^\d{4}-.*Z$/);
  expect(Object.fromEntries(rows.map((row) => [row.participant_id, row]))).toMatchObject({
    '0071234': {
      ...{ cohort_id: '08', outcome: 'completed', language: 'en', version: expect.stringMatching(/^\w{8}$/) },
      ...{ started_at: time, finished_at: time, consented_at: time },
      ...{ visits: '12', items: 'ors zinc', 'items/ors': '1', 'language:answer': 'Secret Hausa', hardest: `'${TYPED}` },
      ...{ 'hardest:follow_up_1_question': FOLLOW_UP, 'hardest:follow_up_1_answer': 'Secret flood' },
    },
    '+255700111222': { visits: '0', 'items/ors': '', skipped: 'language', not_relevant: 'items', not_reached: '' },
    expires: {
      'items/ors': '0',
      'items/zinc': '1',
      skipped: '',
      not_reached: 'language hardest',
      stopped_at: 'language',
    },
    declines: { outcome: 'declined', withheld: 'true' },
    withdraws: { outcome: 'withdrew', withheld: 'true', visits: '' },
  });
  expect(rows).toHaveLength(5);
  const asked = await csv({ include_withdrawn: true });
  expect([...of(asked, 'withdraws'), ...of(asked, 'declines')]).toMatchObject([
    { withheld: 'false', visits: '77' },
    { withheld: 'true' },
  ]);
});

test('a long row is an answer, and a row of the transcripts is a message', async () => {
  const long = await csv({ long: true });
  const short = (id: string) => of(long, id).map((row) => [row.question, row.follow_up, row.status, row.answer].join());
  expect(short('+255700111222')).toEqual([
    'visits,,answered,0',
    'items,,not_relevant,',
    'language,,skipped,',
    'hardest,,answered,Secret heat',
    'hardest,1,skipped,',
  ]);
  expect([short('expires').at(-1), short('withdraws')]).toEqual(['hardest,,not_reached,', []]);

  const messages = await csv({ transcripts: true });
  const theirs = (id: string) => of(messages, id).flatMap(({ from, text }) => (from === 'participant' ? text : []));
  expect(['talks', 'expires', 'declines', 'withdraws'].map(theirs)).toEqual([
    ['Hello', 'Secret chat'],
    ['Hello', ...SCRIPTS.expires],
    [],
    [],
  ]);
  expect(
    of(messages, 'talks')
      .filter(({ from }) => from === 'bot')
      .map(({ text }) => text),
  ).toEqual(bot.worker('talks').said());
});

test('answers cost no request that results does not', async () => {
  const paths = async (act: () => Promise<unknown>) => (await site.rig.requestsOf(act)).map(({ path }) => path).sort();
  const settled = { participant: '0071234' };
  const forAnswers = await paths(() => fileOf([bot], { format: 'xlsx', ...settled }));
  expect(forAnswers).toEqual(await paths(() => bot.results(settled)));
  expect(forAnswers.filter((path) => /sessions|participants/.test(path))).toEqual(['/api/sessions/']);
});

test('results count where people stop', async () => {
  const results = await bot.results();
  expect(results.drop_off.map(({ question, reached, stopped }) => `${question} ${reached} ${stopped}`)).toEqual([
    'null 5 1',
    'visits 4 0',
    'items 4 1',
    'language 3 1',
    'hardest 2 0',
  ]);
  expect(resultsText(results, false)).toMatch(/STOPPED HERE.*\n +a +\(before the first\) +5 +1 +0\n/);
});

test('edits of the questions lose no answer, and put none under another question', async () => {
  const pick = (...choices: string[]) => ({ name: 'pick', type: 'select_multiple', label: 'Which?', choices });
  const before = ['First?', { name: 'old', label: 'Old?' }, { name: 'age', label: 'Age?' }, pick('x', 'y'), 'Last?'];
  const after = [
    'New?',
    'First?',
    { name: 'renamed', label: 'Old?' },
    { name: 'age', type: 'integer', label: 'Age?' },
    pick('x', 'z'),
  ];
  const gone = { id: 'gone', questions: [{ name: 'why', label: 'Why?' }] };
  const edited = await field.bot({ ...CODED, interviews: [{ id: 'a', questions: before }, gone] });
  await hold(edited, 'early', ['one', 'two', 'forty', '1 and 2', 'last']);
  await hold(edited, 'early', ['because'], 'gone');
  const midway = await hold(edited, 'midway', ['uno', 'dos', 'cuarenta']);
  const { key } = edited.spec;
  await field.bot(
    { ...CODED, key, name: key, channels: edited.spec.channels, interviews: [{ id: 'a', questions: after }] },
    { prune: true },
  );
  for (const text of ['Hello', 'nuevo', 'otra', '40']) await midway.say(text);

  // The spec is the earlier one: the questions are the bot's.
  const [first = [], second, codebook = []] = tabsIn(await fileOf([edited], { format: 'xlsx' }));
  const reworded = Object.keys(first[0]).find((name) => name.startsWith('q5:')) ?? '';
  expect(first).toMatchObject([
    {
      q1: 'nuevo',
      q2: 'uno',
      renamed: 'otra',
      old: 'dos',
      age: '40',
      'age:set_aside': 'cuarenta',
      not_reached: 'pick',
    },
    { q1: undefined, q2: 'one', old: 'two', age: undefined, 'age:text': 'forty', [reworded]: 'last' },
  ]);
  expect(first[1]).toMatchObject({
    pick: 'x y',
    'pick/y': '1',
    not_asked: 'q1 renamed age',
    not_reached: undefined,
  });
  expect(first[0].version).not.toBe(first[1].version);
  expect(second).toMatchObject([{ interview_id: 'gone', why: 'because' }]);
  const described = (column: string) => codebook.find((row) => row.column === column);
  expect(['q2', 'old', 'pick/y'].map(described)).toMatchObject([
    { version: first[0].version, type: 'text', 'label:en': 'First?', required: 'TRUE' },
    { note: expect.stringContaining('earlier version') },
    { note: expect.stringContaining('no longer offered') },
  ]);
  expect(Object.keys(first[0]).filter((column) => !described(column))).toEqual([]);

  const [together = []] = tabsIn(await fileOf([bot, edited], { format: 'xlsx' }));
  expect([together.length, ...of(together, '0071234'), ...of(together, 'early')]).toMatchObject([
    7,
    { visits: '12' },
    { old: 'two' },
  ]);
});

test('answers outlast a Session that goes on to another interview, and a withdrawal withholds the partial ones', async () => {
  const interviews = ['a', 'b', 'c', 'd'].map((id) => ({ id, questions: [`First of ${id}?`, 'Second?'] }));
  const other = await field.bot({ ...CODED, interviews });
  await hold(other, 'leaves', ['whole', 'one'], 'a');
  const worker = await hold(other, 'leaves', ['partial'], 'b');
  worker.data().interview_id = 'c';
  for (const text of ['Hello', 'begun']) await worker.say(text);
  const short = async (query = {}) =>
    (await csv(query, other)).map((row) => `${row.interview_id} ${row.outcome} ${row.q1}`);
  expect(await short()).toEqual(['a completed whole', 'b replaced partial', 'c in_progress begun']);
  const [{ session_id }] = await csv({ interview: 'c' }, other);
  const reader = visitor(await site.serve([other.spec]), manager.cookies);
  const { text } = await reader.settled(`/results/${other.spec.key}/interviews/${session_id}`);
  expect(text).toContain('Answers First of c? begun');
  await hold(other, 'leaves', ['stop'], 'd');
  expect(await short()).toEqual(['a completed whole', 'b replaced ', 'c replaced ', 'd withdrew ']);
  expect(await short({ interview: 'B', include_withdrawn: true })).toEqual(['b replaced partial']);
});

test('the command prints CSV or JSON, saves a workbook, and leaves no file that is not whole', async () => {
  const cwd = scratchFolder();
  writeFileSync(join(cwd, 'bot.json'), JSON.stringify(bot.spec));
  const env = { ...site.rig.env, OCS_USERNAME: '', OCS_PASSWORD: '' };
  const run = (line: string) => runCommand(['answers', 'bot.json', ...line.split(' ')], { env, cwd });
  const printed = await run('--interview a');
  expect([printed.status, rowsIn(printed.stdout)]).toEqual([0, await csv()]);

  const saved = await run('--json --out all.xlsx');
  const [json] = JSON.parse(saved.stdout).bots;
  expect(botAnswersSchema.parse(json)).toEqual(json);
  expect(json.interviews).toContainEqual(expect.objectContaining({ answers: { visits: 3, items: ['zinc'] } }));
  expect(saved.stderr).toMatch(/Saved 5 interviews.*1 interview that a model conducted.*--include-withdrawn/s);
  const workbook = readFileSync(join(cwd, 'all.xlsx'));
  expect(of(tabsIn(workbook)[0], '0071234')).toMatchObject([{ cohort_id: '08', hardest: TYPED }]);

  site.rig.ocs.faults.inject({ route: 'chat.session', kind: 'forbidden', times: 'always' });
  onTestFinished(() => site.rig.ocs.faults.clear());
  expect((await run('--transcripts --participant 0071234 --out all.xlsx')).status).not.toBe(0);
  expect([readdirSync(cwd), readFileSync(join(cwd, 'all.xlsx')).equals(workbook)]).toEqual([
    ['all.xlsx', 'bot.json'],
    true,
  ]);
});

test('the webhook and an agent read the same, and a mistyped interview is refused', async () => {
  const at = `/v1/bots/${bot.spec.key}/answers`;
  const { json } = await caller(url).get(`${at}?transcripts=true`);
  const fromLibrary = [];
  for await (const each of site.rig.reader.answers(bot.spec, { transcripts: true })) fromLibrary.push(each);
  expect([json.interviews, fromLibrary.length]).toEqual([fromLibrary, 6]);
  expect(rowsIn((await caller(url).post(`${at}?format=csv&long=true`, bot.spec)).text)).toEqual(
    await csv({ long: true }),
  );
  for (const [query, words] of [
    ['interview=week9', 'no interview'],
    ['format=csv&long=true&transcripts=true', 'either an answer or a message'],
  ])
    expect(await caller(url).get(`${at}?${query}`)).toMatchObject({
      status: 422,
      text: expect.stringContaining(words),
    });

  const wordy = await field.bot({ ...CODED, interviews: [{ id: 'a', questions: ['Why?'] }] });
  for (const name of ['p1', 'p2', 'p3']) await hold(wordy, name, [name.repeat(6000)]);
  const agent = await connect(site.rig.env);
  onTestFinished(agent.close);
  const first = await agent.ok('get_answers', { spec: wordy.spec });
  const second = await agent.ok('get_answers', { spec: wordy.spec, cursor: first.next_cursor });
  const given = [first, second].map(({ interviews }) => interviews.map(({ answers }) => answers.q1.slice(0, 2)));
  expect([given, first.forms.length, second.next_cursor]).toEqual([[['p3', 'p2'], ['p1']], 1, undefined]);
});

test('the console shows where people stop and what they answered, and its downloads follow the filters', async () => {
  const at = `/results/${bot.spec.key}`;
  const { text } = await manager.settled(`${at}/answers`);
  expect(text).toMatch(/Before the questions.*1 of 5 stopped.*visits.*None of 4 stopped.*items.*1 of 4 stopped/);
  expect(text).toMatch(/visits: 3 answered Least 0 Median 3 Mean 5 Most 12/);
  expect(text).toMatch(/items: 2 answered, 1 not relevant Oral salts.*1 \(50%\) Zinc.*2 \(100%\)/);

  const list = await manager.settled(`${at}?cohort=08&interview=`);
  expect(list.text).toContain('Only cohort “08”: 1 of 1 interview completed.');
  const link = (page: typeof list, name: string) =>
    page.html.querySelectorAll('a').find((each) => each.text.trim() === name)?.attrs.href ?? expect.unreachable(name);
  const answers = await manager.settled(link(list, 'See the answers'));
  for (const [page, button, name] of [
    [list, 'Download these 1', 'results'],
    [answers, 'Download the answers', 'answers'],
    [answers, 'One answer a row', 'answers-long'],
    [answers, 'Download the chats', 'transcripts'],
  ] as const) {
    const { headers, bytes } = await manager.get(link(page, button));
    expect(headers.get('content-disposition')).toMatch(new RegExp(`"${name}-${bot.spec.key}-08-[\\d-]{15}\\.xlsx"`));
    expect(new Set(tabsIn(bytes)[0].map((row) => `${row.participant_id} ${row.cohort_id}`))).toEqual(
      new Set(['0071234 08']),
    );
  }

  const pageOf = async (participant: string, query = '') =>
    manager.settled(link(await manager.settled(`${at}?participant=${participant}`), 'Read the interview') + query);
  const own = await pageOf('0071234');
  expect(own.text).toMatch(/Earned.*What ran out\? Oral salts, Zinc.*Follow-up: .*Secret flood.*Chat.*1 and 2/);
  expect(own.html.querySelectorAll('.given dd, .messages p').filter((each) => each.text === TYPED)).toHaveLength(2);
  expect((await pageOf('talks')).text).toContain('Secret chat');
  expect((await pageOf('withdraws')).text).not.toContain('77');
  expect((await pageOf('withdraws', '?withdrawn=yes')).text).toContain('How many homes? 77');
  expect((await pageOf('declines', '?withdrawn=yes')).text).not.toContain('Hello');
  expect((await manager.settled(`${at}/interviews/nope`)).status).toBe(404);
});

test('no answer reaches a log, a metric or a history, even when a reading or a report fails', async () => {
  const { key } = bot.spec;
  field.answer(503);
  await hold(bot, 'secret-owed', ['yes', '0', 'Secret tongue', 'Secret dust', 'Secret wind']).then((worker) =>
    worker.wait(LONG),
  );
  field.answer();
  const id = await bot.start();
  expect((await site.rig.jobs.wait(id)).bots[0].reports).toMatchObject({ completions: 1 });

  const hook = caller(url);
  const paths = [
    `/v1/bots/${key}/answers?transcripts=true`,
    `/v1/bots/${key}/answers?format=csv&participant=secret-owed`,
  ];
  for (const path of paths) expect((await hook.get(path)).text).toContain('Secret dust');
  expect((await manager.settled(`/results/${key}/answers?after=${Date.now()}`)).text).toContain('Secret dust');
  site.rig.ocs.faults.inject({ route: 'chat.session', kind: 'status', times: 'always' });
  onTestFinished(() => site.rig.ocs.faults.clear());
  await expect(manager.get(`/results/${key}/transcripts.csv?participant=0071234`)).rejects.toThrow();

  const { workflow } = site.rig.engine.temporal.client;
  const { events } = await workflow.getHandle(id).fetchHistory();
  const passes = (events ?? []).flatMap(
    (event) => event.childWorkflowExecutionStartedEventAttributes?.workflowExecution ?? [],
  );
  const histories = [
    storedText(site.rig, id),
    ...passes.map((each) => storedText(site.rig, each.workflowId, each.runId)),
  ];
  const kept = [(await Promise.all(histories)).join(), (await hook.get('/metrics')).text, logged.join('')];
  const signs = [bot.worker('secret-owed').sessions()[0].id, '/v1/bots/:key/answers', 'A download broke off'];
  expect(signs.filter((sign, index) => !kept[index].includes(sign))).toEqual([]);
  expect(kept.join().match(/.{0,99}(Secret [a-zH<]|secret-owed|\b0071234\b).{0,99}/g)).toBeNull();
});
