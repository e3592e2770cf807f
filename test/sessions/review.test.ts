import { beforeAll, describe, expect, test } from 'vitest';
import { type ReviewRequest, review } from '../../src/index.js';
import { storedText } from '../support/stored-text.js';
import { DONE, type FieldBot, HOUR, LONG, useField } from './field.js';

const field = useField();
const INVALID = 'Bye. [[INTERVIEW_COMPLETE: invalid]]';
let bot: FieldBot;
beforeAll(async () => {
  bot = await field.bot();
});

type Worker = ReturnType<FieldBot['worker']>;

async function decide(decision: ReviewRequest['decision'], more: Partial<ReviewRequest> = {}, of = bot) {
  const request = { participant: 'zainab', interview: 'a', reason: 'Her phone died', by: 'Amina', decision, ...more };
  const { job, ...reviewed } = await review(field.rig.engine, of.spec, request);
  return { ...reviewed, job: job && (await field.rig.jobs.wait(job.id)) };
}

async function finishWhile(status: number, worker: Worker, says = DONE) {
  field.answer(status);
  await worker.write(says);
  field.answer();
}

/** Neither the bot nor `reconcile` has anything to add. */
async function later(worker: Worker, of = bot) {
  worker.wait(LONG);
  await worker.timeout();
  expect(await of.reconcile()).toMatchObject({ status: 'succeeded', reports: { unknown: 0 } });
  return (await of.results()).interviews.at(-1);
}

const sent = () => field.hq().reports.map(({ body }) => body.report_id.replace(':08TRS:A:zainab', ''));

describe('an approval sends one completion', () => {
  test.each<[string, (worker: Worker) => Promise<unknown>, string, string[]]>([
    ['with no reply', async (worker) => worker.wait(LONG), 'expired', []],
    ['whose expiry HQ took', (worker) => worker.write().then(() => later(worker)), 'expired', ['expiry']],
    ['judged not genuine', (worker) => worker.write(INVALID), 'completed', ['completion:invalid']],
    ['judged not genuine, and unsent', (worker) => finishWhile(503, worker, INVALID), 'completed', []],
    ['whose completion is owed', (worker) => finishWhile(503, worker), 'completed', []],
    ['that is still open', (worker) => worker.write(), 'completed', []],
  ])('for an interview %s', async (_, happen, outcome, before) => {
    const worker = await bot.worker('zainab').start();
    await happen(worker);
    const { finished_at } = (await bot.results()).interviews[0];
    expect(await decide('approved')).toMatchObject({ effect: 'send', job: { status: 'succeeded' } });
    expect(await decide('approved')).toMatchObject({ effect: 'none', job: null });
    if (finished_at) expect((await bot.results()).interviews[0].finished_at).toBe(finished_at);
    expect(await later(worker)).toMatchObject({
      ...{ outcome, payment_eligibility: 'eligible', reported: true, owed: null, completions: 1 },
      review: { decision: 'approved', reason: 'Her phone died', by: 'Amina', at: expect.any(String) },
    });
    expect([sent(), worker.data().interview_id]).toEqual([[...before, 'completion'], '']);
    expect(field.hq().reports.at(-1)?.body).toMatchObject({
      session_completion: 'session completed',
      interaction_validation: 'valid',
      participant_id: 'zainab',
    });
  });

  test('for one that was replaced, and leaves the next one open', async () => {
    const worker = await bot.worker('zainab').start();
    await worker.write();
    await worker.start('b');
    await decide('approved');
    await worker.write(DONE);
    expect(field.stored()).toEqual(['completion a zainab', 'completion b zainab']);
    expect(await later(worker)).toMatchObject({ outcome: 'replaced', payment_eligibility: 'eligible', late: true });
  });

  test('or none, if the participant finishes just after the decision is written', async () => {
    const worker = await bot.worker('zainab').start();
    await worker.write();
    field.rig.ocs.faults.inject({ route: 'chat.participant', kind: 'before', hook: () => worker.write(DONE) });
    expect([await decide('approved'), sent()]).toMatchObject([{ effect: 'none' }, ['completion']]);
    expect([await later(worker), sent()]).toMatchObject([{ review: { decision: 'approved' } }, ['completion']]);
  });

  test('that outlives its job, is not repeated by asking again, and leaves no trace in a history', async () => {
    const worker = await bot.worker('zainab').start();
    worker.wait(20 * LONG);
    field.storeThen(500);
    const [first] = [await decide('approved'), await decide('approved')];
    expect([first.job?.status, sent()]).toEqual(['failed', ['completion']]);
    expect(await storedText(field.rig, first.job?.id ?? '')).not.toMatch(/zainab|phone died/);
    field.answer();
    expect([await later(worker), sent()]).toMatchObject([{ reported: true }, ['completion', 'completion']]);
  });

  test('where code conducts, keeps the answers, and the interview is not held again', async () => {
    const coded = await field.bot({
      conducted_by: 'code',
      reading_time: '0',
      interviews: [{ id: 'a', questions: ['One?', 'Two?'] }],
    });
    const worker = await coded.worker('zainab').start();
    for (const message of ['Hello', 'Fine']) await worker.say(message);
    await later(worker, coded);
    await decide('approved', {}, coded);
    await worker.start();
    expect(await worker.say('Hello')).toContain('already');
    expect(await later(worker, coded)).toMatchObject({
      outcome: 'expired',
      reported: true,
      answered: 1,
      stopped_at: 'q2',
    });
    expect(field.hq().reports.map(({ body }) => body.end_reason)).toEqual(['expired', 'completed']);
  });
});

describe('a rejection', () => {
  test('stops an unsent completion, until someone approves it after all', async () => {
    const worker = await bot.worker('zainab').start();
    await finishWhile(503, worker);
    expect(await decide('rejected')).toMatchObject({ effect: 'stop', job: null });
    await worker.write(DONE);
    expect(await later(worker)).toMatchObject({ payment_eligibility: 'not_eligible', reported: false, owed: null });
    expect(sent()).toEqual([]);
    await decide('approved', { by: 'Bello' });
    expect([sent(), worker.sessions()[0].state.earlier_reviews]).toMatchObject([['completion'], [{ by: 'Amina' }]]);
  });

  test.each([
    [200, 'too_late', 'too late to stop the report'],
    [500, 'maybe_too_late', 'may have been too late'],
  ])('after HQ answered %i says that it is %s', async (status, effect, words) => {
    const worker = await bot.worker('zainab').start();
    field.storeThen(status);
    await worker.write(DONE);
    expect(await decide('rejected')).toMatchObject({ effect, detail: expect.stringContaining('too late') });
    expect([(await later(worker))?.detail, sent()]).toEqual([expect.stringContaining(words), ['completion']]);
  });

  test('that meets a report on its way waits for it, and is too late', async () => {
    const worker = await bot.worker('zainab').start();
    await finishWhile(503, worker);
    worker.wait(HOUR);
    let rejecting: Promise<unknown> | undefined;
    const hook = async () => {
      const looked = field.rig.ocs.faults.inject({ route: 'chat.session', kind: 'after', nth: 3, hook() {} });
      rejecting = decide('rejected');
      await looked.hit;
    };
    field.rig.hqProxy.faults.inject({ route: 'hq.report.create', kind: 'before', hook });
    await bot.reconcile();
    expect(await rejecting).toMatchObject({ effect: 'too_late', interview: { review: { decision: 'rejected' } } });
  });

  test('is not kept unless the bot can no longer send the completion', async () => {
    const worker = await bot.worker('zainab').start();
    await finishWhile(503, worker);
    field.rig.ocs.faults.inject({ route: 'chat.end', kind: 'forbidden' });
    await expect(decide('rejected')).rejects.toMatchObject({ code: 'permission' });
    expect((await bot.results()).interviews).toMatchObject([{ review: null, owed: 'completion' }]);
  });

  test('closes an interview whose time is up, and its expiry is still sent', async () => {
    const worker = await bot.worker('zainab').start();
    worker.wait(LONG);
    await decide('rejected');
    await worker.write(DONE);
    expect([await later(worker), sent()]).toMatchObject([{ outcome: 'expired', reported: true }, ['expiry']]);
  });

  test('settles an unknown outcome, and does not count against a new try', async () => {
    const lost = await bot.worker('zainab').start('gone');
    await decide('rejected', { interview: 'gone' });
    expect(await later(lost)).toMatchObject({ outcome: 'unknown', payment_eligibility: 'not_eligible' });
    const worker = await bot.worker('zainab').start();
    await worker.write(INVALID);
    expect((await decide('rejected')).effect).toBe('none');
    await (await worker.start()).write(DONE);
    expect((await bot.results()).interviews[0]).toMatchObject({ payment_eligibility: 'eligible', review: null });
  });
});

test.each([200, 503])('what a try earned when HQ answered %i outlasts one that is not genuine', async (status) => {
  const worker = await bot.worker('zainab').start();
  await (status === 200 ? worker.write(DONE) : finishWhile(status, worker));
  await (await worker.start()).write(INVALID);
  expect(await later(worker)).toMatchObject({ payment_eligibility: 'eligible', reported: true, completions: 2 });
  expect([(await decide('approved')).effect, (await decide('rejected')).effect]).toEqual(['none', 'too_late']);
  expect(sent().sort()).toEqual(['completion', 'completion:invalid']);
});

test('a decision that is unclear is refused, and nothing is written', async () => {
  const worker = await bot.worker('zainab').start();
  await worker.write(DONE);
  await (await worker.start('a', { more: { cohort_id: '09KAN' }, sessionData: false })).write();
  for (const phone of ['old', 'new'])
    await bot.worker(phone).start('a', { more: { participant_id: 'moved' }, sessionData: false });
  const refusals: [Partial<ReviewRequest>, RegExp][] = [
    [{ participant: 'moved' }, /identifier/],
    [{}, /2 interviews match/],
    [{ cohort: '09KAN' }, /still open/],
    [{ participant: 'zaina' }, /has no interview "a"/],
    [{ cohort: '08TRS', reason: ' ', by: 'A\u0000' }, /"reason" is empty.*"by" holds a control character/s],
  ];
  const requests = await field.rig.requestsOf(async () => {
    for (const [more, message] of refusals) {
      const error = await decide('rejected', more).catch((thrown) => thrown);
      expect([error.message, ...(error.facts.mistakes ?? []).flatMap(Object.values)].join(' ')).toMatch(message);
    }
  });
  expect(requests.filter(({ writes }) => writes)).toEqual([]);
});
