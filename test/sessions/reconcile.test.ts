import { beforeAll, describe, expect, test } from 'vitest';
import { diagnose } from '../../src/app/doctor/index.js';
import { createLog } from '../../src/log.js';
import { CONNECT } from '../../src/sandbox/index.js';
import { addChannel, editChannel } from '../support/channels.js';
import { storedText } from '../support/stored-text.js';
import { botOf, DONE, type FieldBot, HOUR, LONG, MINUTE, REMINDER, useField } from './field.js';

const logged: string[] = [];
const field = useField({
  logTo: { write: (line) => logged.push(line) },
  env: { BOTWRIGHT_ALLOWED_HOSTS: '*', BOTWRIGHT_SECRET_KEY: 'sandbox-hq-key' },
});
let bot: FieldBot;
beforeAll(async () => {
  const fields = { ward: { participant_data: 'place.ward' }, tags: { participant_data: 'tags' }, n: { value: 3 } };
  bot = await field.bot({
    completion: field.report('completion', { fields }),
    expiry: field.report('expiry', { fields }),
    reminder: REMINDER,
  });
});

async function silent(name: string, of = bot) {
  const worker = await of.worker(name).start();
  worker.wait(LONG);
  return worker;
}

async function unsent(name: string) {
  const worker = await bot.worker(name).start();
  field.answer(503);
  await worker.write(DONE);
  field.answer();
  return worker;
}

const tries = () => field.rig.hqProxy.requests.filter(({ writes }) => writes).length;

test.each([DONE, 'What about it?'])('after %j it sends and leaves just what the bot would have', async (modelSays) => {
  const more = { place: { ward: 'Ƙofar Mata' }, tags: ['a', { b: 1 }] };
  const left = [];
  for (const by of ['bot', 'reconcile']) {
    field.rig.sandbox?.state.team.sessions.clear();
    const worker = await bot.worker(`twin-${modelSays.length}`).start('a', { more });
    field.answer(503);
    await worker.write(modelSays);
    field.answer();
    worker.wait(LONG);
    await (by === 'bot' ? worker.timeout() : bot.reconcile());
    const [{ status, state }] = worker.sessions();
    left.push({
      status,
      state: { ...state, reported_by: undefined, finished_at: undefined, active_at: undefined },
      data: worker.data(),
    });
  }
  const { reports } = field.hq();
  expect(reports).toMatchObject([{ body: { ward: 'Ƙofar Mata', n: 3 } }, {}]);
  expect([reports[1], left[1]]).toEqual([reports[0], left[0]]);
});

test('it leaves alone what is within the grace, older than `since`, or due after `as_of`', async () => {
  (await unsent('fresh')).wait(9 * MINUTE);
  (await unsent('timeout')).wait(24 * HOUR + MINUTE);
  (await bot.worker('idle').start()).wait(24 * HOUR + 9 * MINUTE);
  (await silent('old')).wait(32 * 24 * HOUR);
  const { due, held, as_of } = await field.rig.reader.due(bot.spec);
  expect([due, held.map((each) => each.participant_id).sort()]).toEqual([[], ['fresh', 'idle', 'old', 'timeout']]);
  expect((await bot.reconcile())?.reports).toMatchObject({ owed: 0, overdue: 1 });
  await bot.reconcile({ grace: '0', as_of: new Date(Date.parse(as_of) - HOUR).toISOString() });
  expect(field.stored()).toEqual(['completion a timeout']);
  await bot.reconcile({ grace: '0', since: '40d' });
  expect(field.stored().slice(1)).toEqual(['completion a fresh', 'expiry a old', 'expiry a idle']);
});

test('an interview that was completed before `since`, and started again, does not expire', async () => {
  const worker = await bot.worker('again').start();
  await worker.write(DONE);
  worker.wait(40 * 24 * HOUR);
  // A whole page lies between the two.
  const { sessions } = field.rig.sandbox?.state.team ?? { sessions: new Map() };
  const [first] = worker.sessions();
  for (let n = 0; n < 1500; n++) {
    const participant = { ...first.participant, identifier: `other-${n}` };
    sessions.set(`s${n}`, { ...first, id: `s${n}`, participant, createdAt: first.createdAt + HOUR });
  }
  (await worker.start()).wait(LONG);
  const requests = await field.rig.requestsOf(() => bot.reconcile());
  expect(field.stored()).toEqual(['completion a again']);
  expect(requests.filter(({ route }) => route === 'chat.session')).toEqual([]);
});

describe('a participant who writes while it acts', () => {
  const at = (
    route: 'chat.end' | 'chat.participant' | 'session.state',
    kind: 'before' | 'after',
    hook: () => unknown,
  ) => field.rig.ocs.faults.inject({ route, kind, hook });

  test.each([
    ['chat.end', 'before'],
    ['chat.end', 'after'],
    ['chat.participant', 'before'],
  ] as const)('(%s, %s) does not expire, and can finish', async (route, kind) => {
    const worker = await silent(`late-${route}-${kind}`);
    const fault = at(route, kind, () => worker.write());
    expect((await bot.reconcile()).reports).toMatchObject({ expiries: 0, owed: 0 });
    expect([fault.hits, await bot.outcomes()]).toEqual([1, ['a in_progress false']]);
    await worker.write(DONE);
    worker.wait(LONG);
    await bot.reconcile();
    expect(field.stored()).toEqual([`completion a late-${route}-${kind}`]);
  });

  test('gets the fallback once the expiry is on its way', async () => {
    const worker = await silent('too-late');
    field.rig.hqProxy.faults.inject({ route: 'hq.report.create', kind: 'before', hook: () => worker.write(DONE) });
    await bot.reconcile();
    expect([field.stored(), await bot.outcomes()]).toEqual([['expiry a too-late'], ['a expired true']]);
  });

  test.each(['before', 'after'] as const)(
    '%s the Session of an unsent completion is ended causes one report',
    async (kind) => {
      const worker = await unsent(`thanks-${kind}`);
      worker.wait(HOUR);
      at('chat.end', kind, () => worker.write());
      await bot.reconcile();
      expect([field.stored(), await bot.outcomes()]).toEqual([[`completion a thanks-${kind}`], ['a completed true']]);
    },
  );

  test("HQ's next start stops the expiry, and keeps its ids even if they were written over", async () => {
    const worker = await silent('next');
    at('chat.participant', 'before', () => worker.start('b'));
    await bot.reconcile();
    expect([field.stored(), worker.data().interview_id]).toEqual([[], 'b']);
    expect(await bot.outcomes()).toEqual(['a replaced false', 'b waiting false']);
  });
});

describe('faults', () => {
  test('a failed or unanswered write to OCS, at any point, loses nothing and repeats nothing', async () => {
    const names = [];
    for (const kind of ['status', 'lost-reply'] as const) {
      // The ids, the end, the route key, the attempt and the mark.
      for (let nth = 1; nth <= 5; nth++) {
        names.push(`${kind}-${nth}`);
        await (await bot.worker(`${kind}-${nth}`).start('a', { sessionData: false })).wait(LONG);
        const fault = field.rig.ocs.faults.inject({ route: 'any-write', kind, nth });
        expect([(await bot.reconcile()).status, fault.hits]).toEqual(['succeeded', 1]);
      }
    }
    expect(field.stored()).toEqual(names.map((name) => `expiry a ${name}`));
    expect(new Set(await bot.outcomes())).toEqual(new Set(['a expired true']));
  });

  test('two runs at once send each report once', async () => {
    const names = ['p1', 'p2', 'p3', 'p4'];
    for (const name of names) await silent(name);
    const ids = await Promise.all([bot.start(), bot.start({ grace: '5m' })]);
    const jobs = await Promise.all(ids.map((id) => field.rig.jobs.wait(id)));
    expect(jobs.map(({ status }) => status)).toEqual(['succeeded', 'succeeded']);
    expect(field.stored().sort()).toEqual(names.map((name) => `expiry a ${name}`));
  });

  test("a 400 is tried once and shows HQ's words, a 500 once too, and neither holds up the rest", async () => {
    for (const name of ['bad', 'crash1', 'crash2', 'crash3', 'good']) await silent(name);
    field.hq().refuseReport = ({ body }) => {
      const { participant_id: name } = body as { participant_id: string };
      if (name === 'good') return undefined;
      return name === 'bad' ? { status: 400, json: { error: 'No case for bad' } } : { status: 500 };
    };
    const before = tries();
    expect(await bot.reconcile()).toMatchObject({
      status: 'failed',
      reports: { expiries: 1, refused: 1, owed: 3, uncertain: 3 },
    });
    expect(tries() - before).toBe(5);
    expect((await bot.results({ participant: 'BAD' })).interviews[0].detail).toContain(
      'refused the report (HTTP 400: {"error":"No case for bad"})',
    );
    field.answer();
    expect(await bot.reconcile()).toMatchObject({ status: 'succeeded', reports: { expiries: 3, refused: 1, owed: 0 } });
  });

  test('an outage fails a run that someone waits for, and is waited out by any other', async () => {
    await silent('p');
    field.rig.hqProxy.faults.outage('503');
    expect(await bot.reconcile()).toMatchObject({
      status: 'failed',
      reports: { owed: 1 },
      error: { type: expect.stringContaining('unavailable') },
    });
    field.rig.hqProxy.faults.outage('off');
    field.rig.hqProxy.faults.inject({ route: 'hq.report.create', kind: 'status', times: 6 });
    expect((await field.rig.jobs.wait(await bot.start({}, false))).status).toBe('succeeded');
    expect(field.stored()).toEqual(['expiry a p']);
  });

  test('a missing role stops at the first report, and a 429 is waited for', async () => {
    for (const name of ['p1', 'p2']) await silent(name);
    field.hq().permission = false;
    const before = tries();
    expect(await bot.reconcile()).toMatchObject({
      reports: { owed: 2 },
      error: { detail: expect.stringContaining('403') },
    });
    expect(tries() - before).toBe(1);
    Object.assign(field.hq(), { permission: true, throttle: { requests: 1, retryAfterSeconds: 0.2 } });
    expect(await bot.reconcile()).toMatchObject({ status: 'succeeded', reports: { expiries: 2 } });
  });

  test('a Session that OCS cannot show is unknown, and the others are reported', async () => {
    await silent('fine');
    const broken = await bot.worker('broken').start();
    await broken.write();
    broken.wait(LONG);
    field.rig.ocs.faults.inject({ route: 'chat.session', kind: 'status', status: 500, times: 3 });
    expect((await bot.reconcile()).reports).toMatchObject({ expiries: 1, unknown: 1 });
  });

  test('a cancel lets the report in hand be marked', async () => {
    for (const name of ['p1', 'p2', 'p3']) await silent(name);
    const started = bot.start();
    field.rig.hqProxy.faults.inject({
      route: 'hq.report.create',
      kind: 'after',
      hook: async () => field.rig.jobs.cancel(await started),
    });
    expect((await field.rig.jobs.wait(await started)).status).toBe('cancelled');
    await bot.reconcile();
    expect(field.stored()).toEqual(['p1', 'p2', 'p3'].map((name) => `expiry a ${name}`));
  });
});

describe('credentials', () => {
  const elsewhere = (more: object = {}) => {
    // The same server, under an origin that is not HQ_BASE_URL's.
    const url = `${field.rig.hq.url}/a/kano/api/case/custom/expiry-key/`;
    return botOf(field.rig, bot.id, { ...bot.spec, expiry: field.report('expiry', { url }), ...more });
  };

  test("Botwright's HQ account goes to no other origin, and then nothing is changed", async () => {
    const worker = await silent('p');
    const before = field.rig.hq.requests.length;
    const remedy = expect.stringMatching(/no credentials.*Add "HQ key" to the spec's auth_providers/s);
    expect((await field.rig.reader.due(elsewhere().spec)).warnings).toEqual([remedy]);
    expect((await field.rig.reader.due(bot.spec)).warnings).toBeUndefined();
    const { settings } = field.rig.engine;
    const checks = await diagnose(settings, createLog(settings, 'error'), { specs: [elsewhere().spec] });
    const warned = checks.filter(({ name }) => name.startsWith('Reports of'));
    expect(warned.map(({ status, detail, remedy }) => [status, `${detail} ${remedy}`])).toEqual([['warning', remedy]]);
    expect((await elsewhere().reconcile()).error?.detail).toContain('no credentials');
    expect([field.rig.hq.requests.length, worker.open()?.status]).toEqual([before, 'setup']);
  });

  test("the spec's auth provider is used where it has one", async () => {
    await silent('p');
    const provider = {
      name: 'HQ key',
      type: 'commcare',
      username: 'sandbox@example.org',
      secret_from: 'BOTWRIGHT_SECRET_KEY',
    };
    expect((await elsewhere({ auth_providers: [provider] }).reconcile()).status).toBe('succeeded');
    expect(field.stored()).toEqual(['expiry a p']);
  });
});

describe('a reminder', () => {
  const reminders = (worker: { said(): string[] }) => worker.said().filter((text) => text === REMINDER.message).length;

  test('goes once to the idle and the silent, in their Session, and does not put off the expiry', async () => {
    const [idle, mute, busy, done] = await Promise.all(
      ['idle', 'mute', 'busy', 'done'].map((name) => bot.worker(name).start()),
    );
    await idle.write();
    await done.write(DONE);
    for (const worker of [idle, mute, busy, done]) worker.wait(23 * HOUR);
    await busy.write();
    field.rig.ocs.faults.inject({ route: 'session.trigger', kind: 'lost-reply' });
    await bot.reconcile();
    await idle.reset();
    for (const worker of [idle, mute]) worker.wait(2 * HOUR);
    await bot.reconcile();
    expect([idle, mute, busy, done].map(reminders)).toEqual([1, 1, 0, 0]);
    expect([mute.sessions().length, field.stored()]).toEqual([1, ['completion a done', 'expiry a mute']]);
  });

  test('that just misses its Session leaves none open', async () => {
    const worker = await bot.worker('finisher').start();
    worker.wait(2 * HOUR);
    field.rig.ocs.faults.inject({ route: 'session.trigger', kind: 'before', hook: () => worker.write(DONE) });
    await bot.reconcile();
    expect([worker.open(), await bot.outcomes()]).toEqual([undefined, ['a completed true']]);
  });

  test('that OCS refuses is noted, and fails nothing', async () => {
    (await bot.worker('p').start()).wait(2 * HOUR);
    await editChannel(await field.rig.person(), bot.id, CONNECT, { enabled: false });
    const result = await bot.reconcile();
    await editChannel(await field.rig.person(), bot.id, CONNECT, { enabled: true });
    expect(result).toMatchObject({ status: 'succeeded', notes: [expect.stringContaining('switched off')] });
  });
});

test("it reports no Session of verify's, marked or from 0.1.0", async () => {
  const person = await field.rig.person();
  const experiment = field.rig.sandbox?.state.team.chatbots.get(bot.id)?.uuid;
  const ran = { interview_route: 'a', interview_status: 'in_progress', report_data: { interview_id: 'a' } };
  for (const state of [{ ...ran, botwright_verify: true, participant_id: 'x' }, ran]) {
    const { id } = (await person.send('POST', '/api/sessions/', { json: { experiment, state } })).json();
    if (state === ran) await person.send('POST', `/api/sessions/${id}/end_experiment_session/`, { json: {} });
  }
  for (const session of field.rig.sandbox?.state.team.sessions.values() ?? []) session.createdAt -= LONG;
  await bot.reconcile();
  expect([field.stored(), await bot.outcomes()]).toEqual([[], []]);
});

test("on an adopted bot it reports nothing from before the adoption, or of the earlier flow's", async () => {
  const person = await field.rig.person();
  const { id } = await person.createBot('By hand');
  await addChannel(person, id, CONNECT, { commcare_connect_bot_name: 'By hand' });
  await silent('before', botOf(field.rig, id, bot.spec));
  const adopted = await field.bot({ chatbot_id: id, channels: undefined }, { adopt: true });
  await silent('after', adopted);
  (await adopted.worker('theirs').start('old-flow')).wait(LONG);
  await adopted.reconcile();
  expect([field.stored(), await adopted.outcomes()]).toEqual([['expiry a after'], ['a expired true']]);
});

test("no participant's id, data or words enter a history or a log", async () => {
  const worker = await bot.worker('amina').start('a', { more: { place: { ward: 'Gwale' } } });
  await worker.write();
  worker.wait(LONG);
  (await bot.worker('aminu').start()).wait(2 * HOUR);
  field.answer(400, 'No case for amina');
  field.rig.ocs.faults.inject({ route: 'session.participants', kind: 'status', times: 12 });
  const id = await bot.start();
  await field.rig.jobs.wait(id);
  const { workflow } = field.rig.engine.temporal.client;
  const { events } = await workflow.getHandle(id).fetchHistory();
  const passes = (events ?? []).flatMap(
    (event) => event.childWorkflowExecutionStartedEventAttributes?.workflowExecution ?? [],
  );
  const histories = passes.map(({ workflowId, runId }) => storedText(field.rig, workflowId ?? '', runId ?? ''));
  const text = [await storedText(field.rig, id), ...(await Promise.all(histories)), ...logged].join('');
  expect([text.includes(worker.sessions()[0].id), text.includes('GET /api/participants')]).toEqual([true, true]);
  expect(text).not.toMatch(/amin[au]|Gwale|private answer/);
});
