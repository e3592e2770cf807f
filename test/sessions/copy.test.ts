// The local copy. Its judge is a reader that has none, and so reads all of OCS every time.
import { randomUUID } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, statSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, onTestFinished, test, vi } from 'vitest';
import { App } from '../../src/app/app.js';
import { destroy } from '../../src/app/apply.js';
import type { ReadProgress } from '../../src/app/asking.js';
import { due, results } from '../../src/app/results.js';
import { tagOf } from '../../src/interview/tags.js';
import { noteChange, saveState } from '../../src/ocs/sessions.js';
import { type ChatSession, CONNECT, type Sandbox } from '../../src/sandbox/index.js';
import { endSession, enrol } from '../../src/sandbox/ocs/sessions.js';
import { loadSettings } from '../../src/settings/index.js';
import { addChannel } from '../support/channels.js';
import { runCommand, startCommand } from '../support/command.js';
import { scratchFolder } from '../support/temporal.js';
import { botOf, DONE, FAILS, type FieldBot, HOUR, LONG, MINUTE, useField } from './field.js';

const UNPAID = { payment_eligibility: 'not_eligible' };
const field = useField();
let bot: FieldBot;
let finished: ChatSession;
const team = () => (field.rig.sandbox as Sandbox).state.team;

beforeAll(async () => {
  bot = await field.bot({ reminder: { after: '12h', message: 'Still there?' } });
  const worker = await bot.worker('original').start();
  await worker.write(DONE);
  [finished] = worker.sessions();
});

/** Adds that many interviews that ended and were reported some time ago, each a second after the one before. */
function crowd(size: number, ago = HOUR, of = bot) {
  const chatbot = team().chatbots.get(of.id);
  return Array.from({ length: size }, (_, index) => {
    const [id, at] = [randomUUID(), Date.now() - ago - (size - index) * 1000];
    const state = JSON.parse(JSON.stringify(finished.state).replaceAll('original', `p-${id}`));
    const participant = enrol(team(), id, CONNECT);
    const session = { ...finished, id, chatbot, participant, state, tags: [], createdAt: at, updatedAt: at };
    team().sessions.set(id, session as ChatSession);
    return session as ChatSession;
  });
}

/** Botwright on a machine of its own. */
function machine(env: Record<string, string> = {}, of = bot) {
  const [home, told, warnings] = [env.BOTWRIGHT_HOME ?? scratchFolder(), [] as ReadProgress[], [] as string[]];
  const hooks = { onRead: (each: ReadProgress) => told.push(each), onWarning: (text: string) => warnings.push(text) };
  const app = new App(loadSettings({ ...field.rig.env, BOTWRIGHT_HOME: home, ...env }, '/'), {
    ...hooks,
    attended: true,
  });
  onTestFinished(() => app.close());
  const copies = () => (existsSync(join(home, 'interviews')) ? readdirSync(join(home, 'interviews')) : []);
  const file = () => join(home, 'interviews', copies()[0] ?? '', 'sessions.sqlite');
  return { app, home, told, warnings, copies, file, read: () => results(app, of.spec) };
}

const truth = (of = bot) => machine({ BOTWRIGHT_LOCAL_COPY: 'false' }, of).read();

/** What a read asks of OCS's Sessions and participants. */
async function costOf(read: () => Promise<unknown>) {
  const all = (await field.rig.requestsOf(read)).filter(({ path }) => /^\/api\/(sessions|participants)/.test(path));
  const pages = all.filter(({ route }) => route === 'session.list').map(({ search }) => new URLSearchParams(search));
  const sizes = pages.filter((query) => !query.has('tags')).map((query) => Number(query.get('page_size')));
  return { requests: all.length, others: all.length - pages.length, sizes, rows: sizes.reduce((a, b) => a + b, 0) };
}

/** Moves the clock of Botwright and of the sandbox. */
function later(ms: number) {
  const now = Date.now;
  const spy = vi.spyOn(Date, 'now').mockImplementation(() => now() + ms);
  onTestFinished(() => spy.mockRestore());
}

/** Makes the key that of someone who only gets the data, for whom OCS does not list what has changed. */
function withoutTeamAdmin() {
  const { roles } = team();
  team().roles = ['Chatbot Admin'];
  onTestFinished(() => {
    team().roles = roles;
  });
}

function latch() {
  let resolve = () => {};
  const promise = new Promise<void>((done) => {
    resolve = done;
  });
  return { promise, resolve };
}

describe('a later read', () => {
  test('asks nothing about an open interview that is not due, wherever it is in the list', async () => {
    for (let n = 0; n < 12; n++) {
      const worker = await bot.worker(`open-${n}`).start('a', { sessionData: n % 2 === 0 });
      if (n % 4 < 2) await worker.write();
      worker.wait((n + 1) * 30 * MINUTE);
      crowd(60, (n + 1) * 30 * MINUTE - 10 * MINUTE);
    }
    // Those with no ids in their Sessions are named by one list of participants.
    for (const name of ['x', 'y']) await bot.worker(name).start('a', { sessionData: false });
    const here = machine();
    expect((await costOf(here.read)).others).toBe(1);
    const cost = await costOf(here.read);
    expect([cost.requests, cost.others, cost.rows < 250]).toEqual([3, 1, true]);
    const { counts } = await here.read();
    expect(counts).toMatchObject([{ total: 734, completed: 720, in_progress: 6, waiting: 8 }]);
    expect(await here.read()).toEqual(await truth());
  });

  test('sees all that happens to interviews far down the list, and to those that begin', async () => {
    const names = ['finishes', 'answers', 'replaced', 'resets', 'unsent', 'times-out', 'silent', 'reminded', 'fails'];
    names.push('fails-first', 'by-hand');
    const workers = Object.fromEntries(names.map((name) => [name, bot.worker(name)]));
    for (const name of names) {
      await workers[name].start();
      if (!['answers', 'silent', 'reminded', 'fails-first', 'by-hand'].includes(name)) await workers[name].write();
      workers[name].wait(({ 'times-out': 23, silent: 25, fails: 23, reminded: 13 }[name] ?? 2) * HOUR);
    }
    const [erased, reviewed, edited] = crowd(400);
    const here = machine();
    let before = await here.read();
    const isSeen = async (change: () => unknown) => {
      await change();
      const now = await here.read();
      expect(now).toEqual(await truth());
      expect(now).not.toEqual(before);
      before = now;
    };
    await isSeen(() => workers.finishes.write(DONE));
    await isSeen(() => workers.answers.write());
    await isSeen(() => workers.replaced.start('b'));
    await isSeen(() => workers.resets.reset().then(() => workers.resets.write(DONE)));
    field.answer(503);
    await isSeen(() => workers.unsent.write(DONE));
    field.answer();
    await isSeen(() => crowd(300, MINUTE));
    await isSeen(() => team().sessions.delete(erased.id));
    await isSeen(() =>
      machine().app.read(({ ocs }) => saveState(ocs.team(team().slug), reviewed.id, { ...reviewed.state, ...UNPAID })),
    );
    // The rig's worker has a home of its own.
    await isSeen(() => bot.reconcile());
    expect(workers.reminded.said()).toContain('Still there?');
    expect((await due(here.app, bot.spec)).due).toEqual([]);
    // These leave no tag.
    await isSeen(() => workers['fails-first'].write(FAILS));
    await isSeen(() => endSession(workers['by-hand'].sessions()[0]));
    await isSeen(() => Object.assign(edited, { state: { ...edited.state, ...UNPAID }, updatedAt: Date.now() }));
    // A turn that fails puts the expiry off all the same.
    await workers.fails.write(FAILS);
    await isSeen(() => later(2 * HOUR));
    expect((await due(here.app, bot.spec)).due.map(({ participant_id }) => participant_id)).not.toContain('fails');
    await isSeen(() => workers['times-out'].timeout());
  });

  test('sees a turn that ended long after its Session did, though no interview is open', async () => {
    const [slow] = crowd(150);
    const here = machine();
    await here.read();
    Object.assign(slow, { state: { ...slow.state, ...UNPAID }, tags: [tagOf('chat', Date.now())] });
    expect(await here.read()).toEqual(await truth());
  });

  test('lists by tag only what is not new, and reads all once the Team has changed more than that would cost', async () => {
    const [edited] = crowd(150);
    const here = machine();
    await here.read();
    for (const each of crowd(260, MINUTE)) each.tags = [tagOf('chat', Date.now())];
    const lists = (await field.rig.requestsOf(here.read)).filter(({ search }) => search.includes('tags='));
    expect(lists.map(({ search }) => search.includes('cursor='))).toEqual([true]);
    for (const each of crowd(2001, HOUR, await field.bot())) each.updatedAt = Date.now();
    Object.assign(edited, { state: { ...edited.state, ...UNPAID }, updatedAt: Date.now() + 1 });
    const requests = await field.rig.requestsOf(here.read);
    expect(requests.filter(({ route }) => route === 'session.export')).toHaveLength(1);
    expect(await here.read()).toEqual(await truth());
  });

  test("goes by OCS's clock, in the tags that it looks for and in those that it gives", async () => {
    const [changed, noted] = crowd(150, 2 * LONG);
    const home = scratchFolder();
    writeFileSync(join(home, 'bot.json'), JSON.stringify(bot.spec));
    const clock = `data:text/javascript,const { now } = Date; Date.now = () => now() - ${LONG};`;
    const options = { env: { ...field.rig.env, BOTWRIGHT_HOME: home }, cwd: home, node: ['--import', clock] };
    const run = () => runCommand(['results', 'bot.json', '--json'], options);
    await run();
    Object.assign(changed, { state: { ...changed.state, ...UNPAID }, tags: [tagOf('chat', Date.now())] });
    expect((await run()).json().bots).toEqual([await truth()]);

    const clockAheadMs = Date.parse('2040-01-01T12:00Z') - Date.now();
    await machine().app.read(({ ocs }) => noteChange(Object.assign(ocs.team(team().slug), { clockAheadMs }), noted.id));
    expect(noted.tags).toEqual(['botwright-note-2040-01-01']);
  });

  test('leaves alone the Sessions that nobody answered before the bot was adopted', async () => {
    const person = await field.rig.person();
    const { id } = await person.createBot('By hand');
    await addChannel(person, id, CONNECT, { commcare_connect_bot_name: 'By hand' });
    (await botOf(field.rig, id, bot.spec).worker('before').start()).wait(LONG);
    const adopted = await field.bot({ chatbot_id: id, channels: undefined }, { adopt: true });
    for (const each of crowd(250, HOUR, adopted)) each.messages = [];
    const here = machine({}, adopted);
    await here.read();
    expect([(await costOf(here.read)).others, await here.read()]).toEqual([0, await truth(adopted)]);
  });

  test('without the Team Admin role, finds in the end a change that nobody tagged', async () => {
    withoutTeamAdmin();
    const sessions = crowd(120);
    const here = machine();
    await here.read();
    Object.assign(sessions[0].state, UNPAID);
    for (let run = 1; run <= 2; run++) {
      vi.restoreAllMocks();
      later(11 * MINUTE * run);
      expect((await costOf(here.read)).rows).toBe(75);
    }
    expect(await here.read()).toEqual(await truth());
  });

  test('of a bot from release 0.2.0, which tags nothing, reads its open interviews again', async () => {
    const old = await field.released('0.2.0/via-code');
    const worker = await old.worker('old').start(old.spec.interviews[0].id);
    worker.wait(2 * HOUR);
    crowd(400, HOUR, old);
    const here = machine({}, old);
    await here.read();
    await worker.write(DONE);
    expect((await costOf(here.read)).rows).toBe(25);
    expect([(await here.read()).interviews.at(-1)?.outcome, await here.read()]).toEqual([
      'completed',
      await truth(old),
    ]);
  });

  test('reads the chat of one who stopped at a follow-up only once', async () => {
    const questions = [{ name: 'why', label: 'Why?', probe: 1 }];
    const coded = await field.bot({ conducted_by: 'code', reading_time: '0', interviews: [{ id: 'a', questions }] });
    await (await coded.worker('stalls').start()).say('Hello');
    const here = machine({}, coded);
    const others = [(await costOf(here.read)).others];
    later(7 * MINUTE);
    others.push((await costOf(here.read)).others, (await costOf(here.read)).others);
    expect([others, await here.read()]).toEqual([[0, 1, 0], await truth(coded)]);
  });
});

describe('a first read', () => {
  const pageFault = (fault: object) => field.rig.ocs.faults.inject({ route: 'session.list', ...fault } as never);

  test('takes smaller pages when OCS or a gateway gives up on one', async () => {
    crowd(260);
    pageFault({ kind: 'status', status: 504 });
    const stall = latch();
    pageFault({ kind: 'before', nth: 3, hook: () => stall.promise });
    const here = machine({ BOTWRIGHT_REQUEST_TIMEOUT: '2s' });
    const { sizes } = await costOf(here.read);
    stall.resolve();
    expect([sizes.slice(0, 2), sizes[3] < sizes[2], here.told.at(-1)]).toEqual([
      [200, 50],
      true,
      { key: bot.spec.key, read: 260, total: 260 },
    ]);
    expect(await here.read()).toEqual(await truth());
  });

  test.each([
    ['a 429', { kind: 'status', status: 429, retryAfter: 0, times: 'always' }],
    ['an outage', { kind: 'reset', times: 'always' }],
  ])('carries on after %s, with what has changed meanwhile', async (_, fault) => {
    crowd(500);
    const worker = await bot.worker('meanwhile').start();
    const here = machine();
    pageFault({ ...fault, nth: 2 });
    await expect(here.read()).rejects.toMatchObject({ code: 'unavailable' });
    field.rig.ocs.faults.clear();
    await worker.write(DONE);
    const again = machine({ BOTWRIGHT_HOME: here.home });
    await again.read();
    expect(again.told[0]).toMatchObject({ read: 400, total: 501 });
    expect(await again.read()).toEqual(await truth());
  });

  test('starts again if OCS has forgotten where it was', async () => {
    const sessions = crowd(300);
    const here = machine();
    pageFault({
      kind: 'before',
      nth: 2,
      hook: () => sessions.slice(90, 110).map(({ id }) => team().sessions.delete(id)),
    });
    expect(await here.read()).toEqual(await truth());
  });

  test('shows progress, and is finished by two commands at once after a kill, neither reading a page twice', async () => {
    crowd(700);
    const home = scratchFolder();
    writeFileSync(join(home, 'bot.json'), JSON.stringify(bot.spec));
    const options = { env: { ...field.rig.env, BOTWRIGHT_HOME: home }, cwd: home };
    const [reached, stall] = [latch(), latch()];
    pageFault({ kind: 'before', nth: 2, hook: () => Promise.all([reached.resolve(), stall.promise]) });
    const killed = startCommand(['results', 'bot.json'], options);
    await Promise.all([killed.says(`${bot.spec.key}: read 200 of 700 Sessions`), reached.promise]);
    await killed.stop('SIGKILL');
    stall.resolve();
    const run = () => runCommand(['results', 'bot.json', '--json'], options);
    let ended: Awaited<ReturnType<typeof run>>[] = [];
    const { sizes } = await costOf(async () => {
      ended = await Promise.all([run(), run()]);
    });
    expect([sizes[0], sizes.length <= 6, sizes.slice(-2)]).toEqual([200, true, [25, 25]]);
    const bots = [await truth()];
    expect(ended.map((each) => each.json())).toEqual([{ bots }, { bots }]);
  });
});

describe('the file', () => {
  test('is made anew, whatever has damaged it', async () => {
    crowd(150);
    const here = machine();
    const right = await here.read();
    const edit = (change: (bytes: Buffer) => unknown) => {
      const bytes = readFileSync(here.file());
      change(bytes);
      writeFileSync(here.file(), bytes);
    };
    const overwrite = (text: string, by: string) => (bytes: Buffer) => {
      for (let at = bytes.indexOf(text); at >= 0; at = bytes.indexOf(text, at + 1)) bytes.write(by, at, 'latin1');
    };
    const pages = statSync(here.file()).size / 4096;
    const damages = [
      () => writeFileSync(here.file(), 'Not a database. '.repeat(100)),
      () => truncateSync(here.file(), 20_000),
      () => edit(overwrite('"completed"', '"withdrew" ')),
      () => edit(overwrite('08TRS', '\xff\xfe')),
      () => edit(overwrite('first_round', 'first_r\xffund')),
      ...Array.from({ length: 16 }, (_, n) => () => {
        const page = n < 10 ? n : (n * 7) % pages;
        edit((bytes) => bytes.fill(n % 2 ? 0 : 0xa5, page * 4096 + (n % 3) * 1500, (page + 1) * 4096));
      }),
    ];
    for (const damage of damages) {
      damage();
      expect(await here.read()).toEqual(right);
    }
    expect([here.warnings, (await costOf(here.read)).rows]).toEqual([[], 25]);
  });

  test('is private, and keeps nothing of someone whom OCS has erased', async () => {
    const [erased] = crowd(150);
    const here = machine();
    await here.read();
    const modes = [here.file(), join(here.file(), '..')].map((path) => statSync(path).mode & 0o777);
    expect([modes, readFileSync(here.file()).includes(erased.id)]).toEqual([[0o600, 0o700], true]);
    team().sessions.delete(erased.id);
    await here.read();
    expect(readdirSync(join(here.file(), '..'))).toEqual(['sessions.sqlite']);
    expect(readFileSync(here.file()).includes(erased.id)).toBe(false);
  });

  test('can be switched off, and is done without where it cannot be written', async () => {
    crowd(3);
    const off = machine({ BOTWRIGHT_LOCAL_COPY: 'off' });
    const right = await off.read();
    expect(readdirSync(off.home)).toEqual([]);
    writeFileSync(join(off.home, 'file'), '');
    const stuck = machine({ BOTWRIGHT_HOME: join(off.home, 'file') });
    expect([await stuck.read(), stuck.warnings]).toEqual([right, [expect.stringContaining('BOTWRIGHT_HOME')]]);
  });

  test("goes with `destroy`: the asker's, the worker's, and another machine's when it next looks", async () => {
    const doomed = await field.bot();
    (await doomed.worker('p').start()).wait(LONG);
    const [asker, other] = [machine({}, doomed), machine({}, doomed)];
    const worker = machine({ BOTWRIGHT_HOME: field.rig.env.BOTWRIGHT_HOME }, doomed);
    await Promise.all([asker.read(), other.read()]);
    expect(await doomed.reconcile()).toMatchObject({ status: 'succeeded' });
    const held = () =>
      [asker, worker, other].map(({ copies }) => copies().some((name) => name.includes(doomed.spec.key)));
    expect(held()).toEqual([true, true, true]);
    await field.rig.jobs.wait((await destroy(asker.app, doomed.spec, {})).id);
    expect(held()).toEqual([false, false, true]);
    await expect(other.read()).rejects.toMatchObject({ code: 'not-found' });
    expect(held()).toEqual([false, false, false]);
  });
});
