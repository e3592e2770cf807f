// `results` and `reconcile` for interviews that code conducts, held as real conversations on the sandbox.
import { beforeAll, beforeEach, describe, expect, test } from 'vitest';
import { resultsCsv } from '../../src/app/results.js';
import { resultsText } from '../../src/cli/results-text.js';
import { segmentsOf, totalsOf } from '../../src/console/results/words.js';
import { botResultsSchema } from '../../src/requests/results-schema.js';
import { SENTENCES } from '../../src/spec/messages.js';
import { type FieldBot, HOUR, LONG, MINUTE, useField } from './field.js';

const field = useField();
const REMINDER = { en: 'Still there?', fr: 'Toujours là ?' };
const INTERRUPTED = 'Renvoyez votre réponse.';
const QUESTIONS = [
  { name: 'visits', type: 'integer', label: 'How many homes?' },
  { name: 'hardest', label: 'What was hardest?', probe: 1 },
  { name: 'more', label: 'Anything else?', required: false },
];
/** The messages that lead up to each place in the interview. */
const TO = {
  consent: ['Hello'],
  visits: ['Hello', 'yes'],
  hardest: ['Hello', 'yes', '12'],
  followUp: ['Hello', 'yes', '12', 'The private rain'],
  end: ['Hello', 'yes', '12', 'The private rain', 'Mud', 'No'],
};

let bot: FieldBot;
let modelIsDown = false;
let count = 0;

beforeAll(async () => {
  bot = await field.bot({
    conducted_by: 'code',
    languages: ['en', 'fr'],
    consent: 'May we ask?',
    reading_time: '0',
    reminder: { after: '1h', message: REMINDER },
    messages: { fr: { interrupted: INTERRUPTED } },
    interviews: [
      { id: 'a', questions: QUESTIONS },
      { id: 'b', questions: ['What about b?'] },
      { id: 'm', conducted_by: 'model', questions: ['What about m?'] },
    ],
  });
});
beforeEach(() => {
  modelIsDown = false;
});

async function begin(messages: string[] = [], data: object = { language: 'en' }, name = `p${++count}`) {
  const worker = bot.worker(name);
  Object.assign(field.rig.sandbox?.state ?? {}, {
    model() {
      if (modelIsDown) throw new Error('The model is down.');
      return { text: 'Why was that?' };
    },
  });
  await worker.start('a', { more: data });
  const tell = async (...more: string[]) => {
    let reply = '';
    for (const message of more) reply = await worker.say(message);
    return reply;
  };
  await tell(...messages);
  return {
    ...worker,
    name,
    tell,
    /** Also moves the time at which the open question was asked. */
    wait(ms: number) {
      worker.wait(ms);
      for (const { state } of worker.sessions()) {
        const asking = state.progress?.asking;
        if (!asking) continue;
        const at = new Date(Date.parse(asking.at) - ms).toISOString();
        if (state.asked_again === asking.at) state.asked_again = at;
        asking.at = at;
      }
    },
  };
}

async function whileHqIsDown<T>(work: () => Promise<T>) {
  field.answer(503);
  return work().finally(() => field.answer());
}

const reasons = () => field.hq().reports.map(({ body }) => `${body.interview_id} ${body.end_reason}`);
const oldest = async () => (await bot.results()).interviews.at(-1);

/** One run leaves HQ with these reports and no more, and nothing due. */
async function endsWith(reports: string[], outcomes: string[]) {
  expect(await bot.reconcile()).toMatchObject({ status: 'succeeded' });
  expect([reasons(), await bot.outcomes()]).toEqual([reports, outcomes]);
  expect((await field.rig.reader.due(bot.spec)).due).toEqual([]);
}

test('results say how each interview ended and where it stopped, at no request for one that is settled', async () => {
  const started = Date.now();
  await begin(TO.end);
  await begin([...TO.consent, 'no']);
  await begin([...TO.hardest, 'STOP']);
  const idle = await begin(TO.visits);
  idle.wait(LONG);
  await idle.timeout();
  const requests = await field.rig.requestsOf(bot.results);
  expect(requests.filter(({ path }) => /^\/api\/(sessions\/.|participants)/.test(path))).toEqual([]);

  await begin();
  await begin(TO.followUp);
  await (await bot.worker('modelled').start('m')).write();
  const results = await bot.results();
  const rows = results.interviews.toReversed();
  expect(rows.map((each) => [each.outcome, each.payment_eligibility, each.answered, each.stopped_at])).toEqual([
    ['expired', 'not_eligible', 0, 'visits'],
    ['completed', 'eligible', 3, null],
    ['declined', 'not_eligible', 0, null],
    ['withdrew', 'not_eligible', 1, 'hardest'],
    ['waiting', 'pending', 0, null],
    ['in_progress', 'pending', 2, 'hardest'],
    ['in_progress', 'pending', null, null],
  ]);
  expect(rows.map(({ finished_at: at }) => at && Date.parse(at) >= started)).toEqual([
    ...[true, true, true, true],
    ...[null, null, null],
  ]);
  expect([0, 2, 3, 5].map((index) => rows[index]?.detail)).toEqual([
    'The time ran out before the participant finished (at the question "visits", with no answers), which earns no pay, and HQ accepted the report.',
    'The participant did not consent to the interview, which earns no pay, and HQ accepted the report.',
    'The participant withdrew (at the question "hardest", with 1 answer), which earns no pay, and HQ accepted the report.',
    expect.stringContaining('(at a follow-up to the question "hardest", with 2 answers)'),
  ]);
  expect(botResultsSchema.parse(results).counts[0]).toMatchObject({ total: 6, declined: 1, withdrew: 1, owed: 0 });
  expect((await bot.results({ outcome: 'withdrew' })).interviews).toEqual([rows[3]]);
  expect(resultsCsv([results])).toMatch(/,session_url,finished_at,answered,stopped_at,[\s\S]*Z,1,hardest,/);
  expect(resultsText(results, false)).toMatch(/ANSWERED +STOPPED AT[\s\S]* 1 +hardest[\s\S]*DECLINED +WITHDREW/);
  expect(resultsText(results, false)).toMatch(/in_progress +Not yet .*declined +Not earned .*completed +Earned /s);
  const bar = segmentsOf(totalsOf(results.counts)).map(({ name, value }) => `${name} ${value}`);
  expect(bar).toEqual(expect.arrayContaining(['Declined 1', 'Withdrew 1']));
  expect(JSON.stringify(results)).not.toContain('private');
});

test.each<[string, string[], object, string]>([
  ['finishes', TO.end, {}, 'completed'],
  ['declines', [...TO.consent, 'no'], {}, 'declined'],
  ['withdraws', [...TO.hardest, 'STOP'], {}, 'withdrew'],
  ['falls silent', TO.hardest, {}, 'expired'],
  ['falls silent with only what is optional left', TO.followUp, {}, 'completed'],
  ['had withdrawn before', ['Hello'], { interview_withdrawn_at: '2026-01-01T00:00:00.000Z' }, 'withdrew'],
])('for someone who %s, it sends and leaves just what the bot would have', async (_, messages, data, reason) => {
  const left = [];
  for (const by of ['bot', 'reconcile']) {
    field.rig.sandbox?.state.team.sessions.clear();
    const worker = await whileHqIsDown(() => begin(messages, { language: 'en', ...data }));
    worker.wait(LONG);
    await (by === 'bot' ? worker.timeout() : bot.reconcile());
    expect(await bot.outcomes()).toEqual([`a ${reason} true`]);
    const [{ status, state }] = worker.sessions();
    // Of an expiry, only `reconcile` records the time.
    const own = { reported_by: undefined, finished_at: state.end_reason && state.finished_at };
    const all = [field.hq().reports.splice(0), status, { ...state, ...own }, worker.data()];
    const text = JSON.stringify(all).replaceAll(`${worker.name}"`, 'someone"');
    left.push(JSON.parse(text.replace(/"[\d-]{10}T[\d:.]+Z"/g, '"a time"')));
  }
  expect(left[0][0]).toMatchObject([{ body: { end_reason: reason } }]);
  expect(left[1]).toEqual(left[0]);
});

describe('someone who declines or withdraws', () => {
  test('is reported once the grace is over, even after a /reset', async () => {
    const worker = await whileHqIsDown(() => begin([...TO.consent, 'no', '/reset']));
    expect(await oldest()).toMatchObject({ outcome: 'declined', owed: 'expiry', reported: false });
    await endsWith([], ['a declined false']);
    worker.wait(11 * MINUTE);
    await endsWith(['a declined'], ['a declined true']);
    expect([worker.open(), worker.data().interview_id]).toEqual([undefined, '']);
  });

  test('is not reported once HQ has gone on, or once they have begun again', async () => {
    const overtaken = await whileHqIsDown(() => begin([...TO.consent, 'no']));
    await overtaken.start('b');
    overtaken.wait(30 * MINUTE);
    (await whileHqIsDown(() => begin([...TO.consent, 'no', '/reset', ...TO.visits]))).wait(20 * MINUTE);
    await endsWith([], ['a declined false', 'b waiting false', 'a in_progress false']);
    expect(await oldest()).toMatchObject({ owed: null, detail: expect.stringContaining('is not reported') });
  });

  test('gets no reminder of a later interview, which ends as withdrawn even if HQ first refuses that', async () => {
    const worker = await begin([...TO.visits, 'STOP']);
    await worker.start('b');
    worker.wait(2 * HOUR);
    await endsWith(['a withdrew'], ['a withdrew true', 'b waiting false']);
    expect(worker.said()).not.toContain(REMINDER.en);
    worker.wait(LONG);
    field.answer(400);
    await bot.reconcile();
    field.answer();
    expect(await bot.outcomes()).toEqual(['a withdrew true', 'b withdrew false']);
    await bot.reconcile({ retry_refused: true });
    await endsWith(['a withdrew', 'b withdrew'], ['a withdrew true', 'b withdrew true']);
  });
});

describe('someone who has answered all that is required', () => {
  test('gets no reminder, and is paid when the time is up, even after a /reset', async () => {
    const worker = await begin([...TO.followUp, '/reset']);
    worker.wait(24 * HOUR + MINUTE);
    await endsWith([], ['a completed false']);
    const { finished_at } = (await oldest()) ?? {};
    await bot.reconcile({ grace: '0' });
    await endsWith(['a completed'], ['a completed true']);
    expect(await oldest()).toMatchObject({ finished_at, payment_eligibility: 'eligible', answered: 2 });

    const idle = await begin(TO.followUp);
    idle.wait(2 * HOUR);
    expect((await field.rig.reader.due(bot.spec)).due).toEqual([]);
  });

  test.each([[[]], [['Hello', 'Fine']]])('is paid when HQ goes on to another interview (%j)', async (messages) => {
    const worker = await begin(TO.followUp);
    await worker.start('b');
    await worker.tell(...messages);
    worker.wait(11 * MINUTE);
    const isDone = messages.length > 0;
    await endsWith(
      [...(isDone ? ['b completed'] : []), 'a completed'],
      ['a completed true', isDone ? 'b completed true' : 'b waiting false'],
    );
    expect(worker.data()).toMatchObject({
      interview_id: isDone ? '' : 'b',
      completed_interviews: { [worker.name]: ['08TRS A', ...(isDone ? ['08TRS B'] : [])] },
    });
  });
});

describe('an interview that participant data lists as completed', () => {
  test('gets no reminder and no expiry when HQ starts it again', async () => {
    const worker = await begin(TO.end);
    await worker.start('a');
    expect(await worker.tell('Hello')).toBe(SENTENCES.already_completed);
    await worker.start('a');
    worker.wait(2 * HOUR);
    await endsWith(['a completed'], ['a completed true']);
    for (const { id } of worker.sessions().slice(0, 1)) field.rig.sandbox?.state.team.sessions.delete(id);
    await endsWith(['a completed'], ['a completed null']);
    worker.wait(LONG);
    await endsWith(['a completed'], ['a completed null']);
  });

  test.each([
    ['hardest', 'ended'],
    ['followUp', 'ended'],
    ['hardest', 'open'],
  ] as const)('is not reported again when a slower turn has left it at %s, in an %s Session', async (place, how) => {
    const worker = await begin(TO[place]);
    const [session] = worker.sessions();
    const stale = structuredClone(session.state);
    const finish = () => worker.tell(...TO.end.slice(TO[place].length));
    await (how === 'open' ? whileHqIsDown(finish) : finish());
    session.state = stale;
    const reports = reasons();
    worker.wait(LONG);
    await worker.timeout();
    await endsWith(reports, ['a completed null']);
    if (how === 'open') return;
    await worker.start('b');
    await endsWith(reports, ['a completed null', 'b waiting false']);
  });
});

describe('a reminder', () => {
  test("is in the participant's language, and is known again in any", async () => {
    const workers = [
      await begin(['Hello', '2'], {}),
      await begin([], { language: 'fr_CD' }),
      await begin([], { language: 'francais' }),
      await begin([], { language: 'sw', interview_language: 'fr' }),
      await begin([], { language: 'sw' }),
    ];
    workers[0].data().language = 'en';
    for (const each of workers) each.wait(2 * HOUR);
    await bot.reconcile();
    expect(workers.map((each) => each.said().at(-1))).toEqual([...Array(4).fill(REMINDER.fr), REMINDER.en]);
    // As a turn that was running would.
    delete workers[0].open().state.reminded;
    expect((await field.rig.reader.due(bot.spec)).due).toEqual([]);
  });

  test("keeps the answers, and does not hold back the bot's own expiry", async () => {
    const worker = await begin(TO.hardest);
    worker.wait(2 * HOUR);
    const { progress } = structuredClone(worker.open().state);
    await bot.reconcile();
    expect([worker.said().at(-1), worker.open().state.progress]).toEqual([REMINDER.en, progress]);
    worker.wait(LONG);
    await worker.timeout();
    expect(reasons()).toEqual(['a expired']);
  });
});

describe('when the model fails on an answer', () => {
  async function failed(messages = TO.hardest) {
    const worker = await begin(messages, { language: 'fr' });
    modelIsDown = true;
    await worker.tell('The private rain');
    return worker;
  }

  test('the question is sent again once, and the next answer needs no model', async () => {
    const worker = await failed();
    worker.wait(4 * MINUTE);
    await endsWith([], ['a in_progress false']);
    worker.wait(2 * MINUTE);
    expect((await bot.reconcile()).reports).toMatchObject({ reminders: 1 });
    worker.wait(2 * HOUR);
    await endsWith([], ['a in_progress false']);
    expect(worker.said().slice(-2)).toEqual([expect.stringMatching(/^Sorry/), `${INTERRUPTED}\n\nWhat was hardest?`]);
    await worker.tell('The private rain', 'No');
    expect(reasons()).toEqual(['a completed']);
  });

  test('nobody expires it, whatever the apology says and whatever follows', async () => {
    const worker = await failed();
    Object.assign(worker.open().messages.at(-1), { content: 'Oh dear, my mind went blank.' });
    worker.wait(6 * MINUTE);
    await bot.reconcile();
    worker.wait(LONG);
    await worker.timeout();
    await endsWith([], ['a unknown false']);
    expect((await oldest())?.detail).toMatch(/^The bot failed on the participant's last answer \(at the question/);
    await worker.reset();
    worker.wait(LONG);
    await endsWith([], ['a unknown false']);
    await worker.start('b');
    await endsWith([], ['a unknown false', 'b waiting false']);
  });

  test('it is a completion if only what is optional was left', async () => {
    const worker = await begin(TO.followUp);
    worker.open().messages.push({ role: 'user', content: 'Mud', at: Date.now() });
    worker.wait(LONG);
    await endsWith(['a completed'], ['a completed true']);
  });

  test('a message from elsewhere is no failure: the bot holds back, and reconcile expires it', async () => {
    const worker = await begin(TO.hardest);
    worker.open().messages.push({ role: 'assistant', content: 'Happy new year!', at: Date.now() });
    worker.wait(LONG);
    await worker.timeout();
    expect(reasons()).toEqual([]);
    await endsWith(['a expired'], ['a expired true']);
  });
});

test('an interview that a Session has left lends nothing to the next, and its answers stay', async () => {
  const worker = await begin(TO.followUp);
  worker.data().interview_id = 'b';
  await worker.tell('Hello');
  const [session] = worker.sessions();
  const earlier = structuredClone(session.state.earlier_interviews);
  worker.wait(LONG);
  await endsWith(['b expired'], ['b expired true']);
  expect([earlier.length, session.state.earlier_interviews]).toEqual([1, earlier]);
  expect(await oldest()).toMatchObject({ answered: 0, stopped_at: 'q1' });
});

test('malformed state hides no interview, and no completion', async () => {
  const odd = [7, 'text', [], { answers: 3, asking: 'x', not_relevant: {} }, { complete: true, answers: { a: {} } }];
  for (const progress of odd) {
    const worker = await begin(TO.consent);
    worker.wait(LONG);
    Object.assign(worker.open().state, { progress, finished_at: 'soon', earlier_interviews: progress });
  }
  expect(await bot.outcomes()).toEqual([...Array(4).fill('a expired false'), 'a completed false']);
});
