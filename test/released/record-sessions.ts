// The interviews whose Sessions are stored: one for each state in which a release can leave them.
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { resolveHeld, review } from '../../src/index.js';
import { MAX_UNCERTAIN_TRIES } from '../../src/interview/delivery.js';
import { LAST_BEFORE_SILENCE, NONSENSE } from '../../src/sandbox/runtime/scripted-model.js';
import { UNTIL_TIMEOUT } from '../chat/stage.js';
import { STUDY, useInterviews } from './interviews.js';

const SLOW = { timeout: 900_000 };
const SOON = { afterSeconds: 8 };
const REMINDING = { reminder: { after: '1s', message: 'Kana nan?' } };

export function recordSessions() {
  const { team, answer, load, refuseModelCalls } = useInterviews();

  test('via-code, to the end', SLOW, async () => {
    const bot = await load('via-code', SOON);
    answer({ unsent: 500, dropped: 204, refused: 500, 'down-at-expiry': 500, overtaken: 500 });
    await team.rig.verify(bot.spec, { chat: true });
    await bot.begin('silent');
    await bot.begin('silent-without-ids', { sessionData: false });
    await (await bot.begin('completed', { more: { district: 'Dala' } })).finish();
    await (await bot.begin('invalid')).finish(NONSENSE);
    for (const name of ['unsent', 'dropped', 'refused']) await (await bot.begin(name)).finish();
    await (await bot.begin('down-at-expiry')).say('Hello');
    const overtaken = await bot.begin('overtaken');
    await overtaken.finish();
    await overtaken.start('b');
    const replaced = await bot.begin('replaced');
    await replaced.say('Hello');
    await replaced.start('b');
    await replaced.finish();
    const [finishes, leaves] = [await bot.begin('reset-and-finish'), await bot.begin('reset-and-leave')];
    for (const each of [finishes, leaves]) await each.say('Hello').then(() => each.say('/reset'));
    await finishes.finish();
    await finishes.say('Thanks');
    const failed = await bot.begin('model-failed');
    refuseModelCalls(true);
    await failed.say('Hello').finally(() => refuseModelCalls(false));
    const idle = await bot.begin('expired');
    await idle.say('Hello');
    await bot.timeOut(idle.first);
    await bot.store('owed');

    answer({ refused: 400, silent: 400 });
    await bot.reconcile();
    await bot.store('reconciled');
  });

  test('via-action, to the end', SLOW, async () => {
    const bot = await load('via-action', SOON);
    answer({ unsent: 500 });
    const reachLast = async (name: string) => {
      const participant = await bot.begin(name);
      for (const _ of bot.spec.interviews[0]?.questions ?? []) await participant.say('Twelve');
      return participant;
    };
    await bot.begin('silent');
    for (const name of ['completed', 'unsent']) await (await reachLast(name)).say('Twelve');
    await (await reachLast('invalid')).say(NONSENSE);
    const mute = await reachLast('unconfirmed');
    await mute.phone.write(LAST_BEFORE_SILENCE);
    await expect.poll(mute.first.read, UNTIL_TIMEOUT).toMatchObject({ state: { unconfirmed_completion: true } });
    const idle = await bot.begin('expired');
    await idle.say('Hello');
    await bot.timeOut(idle.first);
    await bot.store('owed');

    answer({});
    await bot.reconcile();
    await bot.store('reconciled');
  });

  test.each(['via-code', 'via-action', 'partner'])('%s, open', SLOW, async (name) => {
    const bot = await load(name, REMINDING);
    await bot.begin('reminded-waiting');
    await (await bot.begin('reminded-open')).say('Hello');
    await sleep(1000);
    expect((await bot.reconcile()).bots[0]?.reports?.reminders).toBe(2);
    await bot.begin('waiting');
    await (await bot.begin('open')).say('Hello');
    await (await bot.begin('open-without-ids', { sessionData: false })).say('Hello');
    await bot.store('open');
  });

  test.each(['session-router', 'no-reports'])('%s', SLOW, async (name) => {
    const bot = await load(name);
    const more = { round: 'a' };
    await bot.begin('waiting', { more });
    await (await bot.begin('open', { more })).say('Hello');
    await (await bot.begin('completed', { more })).finish();
    await bot.store('open');
  });

  test('coded, open', SLOW, async () => {
    const bot = await load('coded');
    const saidSoFar = { waiting: 0, 'at-language': 1, 'at-consent': 2, midway: 5, 'at-follow-up': 10 };
    const unsaid: Record<string, string[]> = {};
    await Promise.all([
      bot.begin('completed', { says: STUDY }),
      ...Object.entries(saidSoFar).map(async ([name, count]) => {
        const { phone } = await bot.begin(name, { says: STUDY.slice(0, count) });
        unsaid[phone.id] = STUDY.slice(count);
      }),
    ]);
    await bot.store('open', { unsaid });
  });

  test('coded, to the end', SLOW, async () => {
    const bot = await load('coded', SOON);
    const { engine, jobs, reader } = team.rig;
    answer({ rejected: 503, refused: 503, held: 503, received: 500, 'declined-unsent': 503 });
    const scripts = {
      completed: STUDY,
      'in-french': [
        'Salut',
        '2',
        'Oui',
        '٠',
        'à vélo',
        '25/3/2024',
        'RETOUR',
        '1 mars 2024',
        'non',
        'La pluie',
        'PASSER',
        'PASSER',
      ],
      declined: ['Bonjour', '2', 'Non merci'],
      'declined-unsent': ['Hello', '1', 'no'],
      withdrew: [...STUDY.slice(0, 4), 'stop'],
      silent: [],
      approved: STUDY.slice(0, 4),
    };
    await Promise.all(Object.entries(scripts).map(([name, says]) => bot.begin(name, { says })));
    await Promise.all(['rejected', 'refused', 'held', 'received'].map((name) => bot.begin(name, { says: STUDY })));
    await bot.begin('completed-by-silence', { says: STUDY.slice(0, -1) });
    await bot.timeOut((await bot.begin('expired', { says: STUDY.slice(0, 5) })).first);
    await bot.store('owed');

    answer({ refused: 400, held: 500 });
    const [interview, by] = ['week1', 'Amina'];
    const decided = [
      await review(engine, bot.spec, {
        participant: 'approved',
        interview,
        decision: 'approved',
        reason: 'Her phone died',
        by,
      }),
      await review(engine, bot.spec, {
        participant: 'rejected',
        interview,
        decision: 'rejected',
        reason: 'Not enrolled',
        by,
      }),
      await resolveHeld(engine, bot.spec, { participants: ['received'], action: 'mark_received', by }),
    ];
    for (const { job } of decided) if (job) expect((await jobs.wait(job.id)).status).toBe('succeeded');
    for (let tries = 0; tries < MAX_UNCERTAIN_TRIES; tries++) await bot.reconcile();
    const { reports } = await reader.held(bot.spec);
    expect(reports.map(({ participant_id }) => participant_id).sort()).toEqual(['held', 'refused']);
    await bot.store('reviewed');
  });
}
