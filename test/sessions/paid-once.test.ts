// Reports that HQ may have stored, and interviews that could be paid twice or not at all.
import { beforeAll, describe, expect, test } from 'vitest';
import { resolveHeld } from '../../src/index.js';
import { botOf, DONE, type FieldBot, HOUR, LONG, MINUTE, useField } from './field.js';
import { startHome } from './homes.js';

const field = useField();
let bot: FieldBot;
beforeAll(async () => {
  bot = await field.bot();
});

/** Someone who has finished, and whose completion the bot could not deliver. */
async function unsent(name: string) {
  const worker = await bot.worker(name).start();
  field.answer(503);
  await worker.write(DONE);
  field.answer();
  worker.wait(HOUR);
  return worker;
}

/** The same, after all but one of the ten tries. */
async function atLastTry(name: string) {
  const worker = await unsent(name);
  const at = new Date(Date.now() - 3 * LONG).toISOString();
  worker.sessions()[0].state.report_attempt = { at, refused: false, answer: '', uncertain_tries: 9, uncertain_at: at };
  return worker;
}

const only = async () => (await bot.results()).interviews[0];
const ids = () => field.hq().reports.map(({ body }) => body.report_id);

describe('a report that HQ did not acknowledge', () => {
  test.each([
    [{ kind: 'lost-reply' }, true],
    [{ kind: 'status', status: 500 }, true],
    [{ kind: 'status', status: 502 }, true],
    [{ kind: 'status', status: 504 }, true],
    [{ kind: 'status', status: 503 }, false],
  ] as const)('after %j is uncertain: %s, whether the bot or Botwright sent it', async (fault, uncertain) => {
    const spoil = () => field.rig.hqProxy.faults.inject({ route: 'hq.report.create', times: 'always', ...fault });
    const worker = await bot.worker('by-bot').start();
    const spoiled = spoil();
    await worker.write(DONE);
    spoiled.remove();
    // A later answer does not undo the doubt.
    field.rig.hqProxy.faults.outage('503');
    await worker.write();
    field.rig.hqProxy.faults.clear();
    await unsent('by-us');
    const again = spoil();
    expect(await bot.reconcile()).toMatchObject({ status: 'failed', reports: { owed: 1 } });
    expect(again.hits === 1).toBe(uncertain);
    const detail = expect.stringContaining(uncertain ? 'HQ may already have it' : 'the report has not reached HQ yet');
    expect((await bot.results()).interviews).toMatchObject(Array(2).fill({ uncertain, held: null, detail }));
    again.remove();
    expect((await bot.reconcile({ grace: '0' })).reports).toMatchObject({ completions: 2, owed: 0 });
    expect((await bot.results()).interviews).toMatchObject(Array(2).fill({ uncertain: false, reported: true }));
  });

  test('is tried once in a run and ten times in all, with one report_id, and is then held', async () => {
    await unsent('p');
    field.storeThen(500);
    for (let run = 1; run <= 10; run++) {
      const job = await field.rig.jobs.wait(await bot.start({}, run % 2 === 0));
      const reports = run < 10 ? { owed: 1, uncertain: 1 } : { owed: 0, held: 1 };
      expect([job.bots[0], ids().length]).toMatchObject([{ status: 'failed', reports }, run]);
    }
    expect(await bot.watch()).toMatchObject({ findings: [{ kind: 'held' }] });
    expect(ids()).toEqual(Array(10).fill('completion:08TRS:A:p'));
    expect(await only()).toMatchObject({
      owed: 'completion',
      uncertain: true,
      held: expect.stringContaining('10 times'),
    });
  });

  test('waits longer each time in a watch, and an outage uses up no try', async () => {
    const worker = await unsent('p');
    const copiesAfter = async (minutes: number) => {
      worker.wait(minutes * MINUTE);
      expect((await bot.watch()).findings).toMatchObject([{ kind: 'owed' }]);
      return ids().length;
    };
    field.storeThen(504);
    expect([await copiesAfter(0), await copiesAfter(15), await copiesAfter(15)]).toEqual([1, 2, 2]);
    field.answer(503);
    await copiesAfter(15);
    expect(worker.sessions()[0].state.report_attempt).toMatchObject({ uncertain_tries: 2 });
    field.answer();
    expect([(await bot.watch()).findings, await only()]).toMatchObject([[], { reported: true }]);
  });

  test("in release 0.2.0's note is uncertain too", async () => {
    const [stored, down] = [await unsent('stored'), await unsent('down')];
    const noted = (answer: string) => ({ at: new Date().toISOString(), refused: false, answer });
    stored.sessions()[0].state.report_attempt = noted('the reply was HTTP 500');
    down.sessions()[0].state.report_attempt = noted('connect ECONNREFUSED 127.0.0.1:1');
    expect((await bot.results()).interviews.map(({ uncertain }) => uncertain)).toEqual([false, true]);
  });
});

test('a person sends held reports again or marks them as received, one or many', async () => {
  for (const name of ['p1', 'p2', 'p3', 'p4']) await atLastTry(name);
  field.answer(500);
  await bot.reconcile();
  const resolve = async (request: object) => {
    const { job } = await resolveHeld(field.rig.engine, bot.spec, { by: 'Amina', action: 'send_again', ...request });
    return job && (await field.rig.jobs.wait(job.id)).bots[0].reports;
  };
  const { reports, as_of } = await field.rig.reader.held(bot.spec);
  expect(reports.map((each) => each.participant_id)).toEqual(['p4', 'p3', 'p2', 'p1']);

  field.storeThen(500);
  expect(await resolve({ participants: ['P1'], as_of })).toMatchObject({ held: 1 });
  expect(await resolve({ participants: ['P1'], as_of })).toBeNull();
  field.answer();
  expect(await resolve({ participants: ['p1', 'p2'], action: 'mark_received' })).toMatchObject({
    received: 2,
    owed: 0,
  });
  await expect(resolve({ participants: ['\u200f'] })).rejects.toMatchObject({ code: 'invalid-input' });
  await unsent('not-held');
  expect(await resolve({})).toMatchObject({ completions: 2 });
  expect(field.stored().sort()).toEqual(['p1', 'p3', 'p4'].map((name) => `completion a ${name}`));
  expect((await bot.results({ participant: 'p2' })).interviews).toMatchObject([
    { reported: true, held: null, uncertain: false, detail: expect.stringContaining('according to Amina') },
  ]);
});

test('runs from two homes at once send each report once, and a dead run is not waited for for ever', async () => {
  const other = botOf((await startHome(field.rig, 'own')).rig, bot.id, bot.spec);
  const names = Array.from({ length: 12 }, (_, index) => `p${index}`);
  for (const name of names) (await bot.worker(name).start()).wait(LONG);
  const both = await Promise.all([bot.reconcile(), other.reconcile()]);
  expect(both.map(({ status }) => status)).toEqual(['succeeded', 'succeeded']);
  expect(field.stored().sort()).toEqual(names.map((name) => `expiry a ${name}`).sort());

  await unsent('met');
  let meanwhile: unknown;
  const hook = async () => {
    meanwhile = await other.reconcile();
  };
  field.rig.hqProxy.faults.inject({ route: 'hq.report.create', kind: 'before', hook });
  await bot.reconcile();
  expect(meanwhile).toMatchObject({ reports: { completions: 0 }, notes: [expect.stringContaining('Another run')] });

  const left = await unsent('left');
  left.sessions()[0].state.report_claim = { id: '1', by: 'a machine that died', at: new Date().toISOString() };
  left.wait(6 * MINUTE);
  await bot.reconcile();
  expect(field.stored().slice(names.length)).toEqual(['completion a met', 'completion a left']);
});

describe('results show', () => {
  test('every report that HQ took of an interview that was started again', async () => {
    const worker = await bot.worker('again').start();
    await worker.write();
    worker.wait(LONG);
    await worker.timeout();
    await (await worker.start()).write(DONE);
    expect(await only()).toMatchObject({
      completions: 1,
      accepted_reports: ['expiry', 'completion'],
      detail: expect.stringContaining('expiry, completion'),
    });
    await (await worker.start()).write(DONE);
    expect(await only()).toMatchObject({ completions: 2, detail: expect.stringContaining('completed 2 times') });
    // Botwright does not add a third.
    await unsent('again');
    await bot.reconcile();
    expect(await only()).toMatchObject({ completions: 3, reported: true, accepted_reports: { length: 3 } });
    expect(ids()).toEqual(['expiry', 'completion', 'completion'].map((kind) => `${kind}:08TRS:A:again`));
  });

  test('both of two participants who share a phone, and each is reported', async () => {
    const phone = await unsent('mother');
    await (await phone.start('a', { more: { participant_id: 'daughter' }, sessionData: false })).write(DONE);
    await bot.reconcile();
    expect(field.stored()).toEqual(['completion a daughter', 'completion a mother']);
    expect((await bot.results()).interviews).toMatchObject(
      ['daughter', 'mother'].map((participant_id) => ({ participant_id, reported: true, completions: 1 })),
    );
  });

  test('a completion as late if the next interview had begun', async () => {
    await unsent('in-time');
    await (await unsent('by-us')).start('b');
    const byBot = await unsent('by-bot');
    byBot.data().interview_id = 'b';
    await byBot.write();
    await bot.reconcile();
    const completed = (await bot.results({ outcome: 'completed' })).interviews;
    expect(Object.fromEntries(completed.map((each) => [each.participant_id, [each.reported, each.late]]))).toEqual({
      'in-time': [true, false],
      'by-us': [true, true],
      'by-bot': [true, true],
    });
    expect(completed[0].detail).toContain('It is late');
  });
});
