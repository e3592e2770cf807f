import { expect, onTestFinished, test } from 'vitest';
import { messageOf, standing } from '../../activities/sessions/notify-message.js';
import { storedTarget, urlOf } from '../../activities/sessions/notify-target.js';
import { Secret } from '../../src/secret.js';
import { editChannel } from '../support/channels.js';
import { startReceiver } from '../support/receiver.js';
import { storedText } from '../support/stored-text.js';
import { LONG, useField } from './field.js';

const logged: string[] = [];
const field = useField({
  env: { BOTWRIGHT_CONSOLE_URL: 'https://bots.example.org/' },
  logTo: { write: (line) => logged.push(line) },
});
const PATH = '/hooks/T0PSECRETpath';

test('a chat hears once when findings appear and clear, and its URL is kept from Temporal and the log', async () => {
  const chat = await startReceiver();
  onTestFinished(chat.close);
  const bot = await field.bot({ name: 'Kano <!channel> @all' });
  const { watches, temporal } = field.rig.engine;
  const runs: string[] = [];
  /** Starting a watch again runs it at once. Gives that run's findings, and what the chat accepted from it. */
  const run = async () => {
    const started = await watches.start(bot.spec, { every: '300d', notify: chat.url + PATH }, { attended: true });
    const lastRun = async () => (await watches.get(bot.spec))?.last_run;
    await expect
      .poll(async () => runs.includes((await lastRun())?.id ?? runs[0]) || !(await lastRun()), {
        timeout: 60_000,
        interval: 100,
      })
      .toBe(false);
    const { id, findings } = await lastRun();
    runs.push(id);
    logged.push(JSON.stringify([started, findings]));
    const posts = chat.received.splice(0);
    for (const { method, target } of posts) expect([method, target]).toEqual(['POST', PATH]);
    return { findings, said: posts.flatMap(({ status, body }) => (status === 200 ? body.text.split('\n') : [])) };
  };
  const about = (state: string) => `Botwright: Kano &lt;!channel&gt; @\u200ball ${state}.`;
  const link = `https://bots.example.org/bots/${bot.spec.key}`;
  expect((await run()).said).toEqual([about('is being watched, and all is well'), link]);

  const person = await field.rig.person();
  await editChannel(person, bot.id, 'commcare_connect', { enabled: false });
  chat.failNext(404);
  expect(await run()).toMatchObject({
    said: [],
    findings: [{ detail: expect.stringMatching(/notification was not sent.*404/) }, {}, {}],
  });

  await editChannel(person, bot.id, 'commcare_connect', { enabled: true });
  (await bot.worker('amina').start()).wait(LONG);
  await editChannel(person, bot.id, 'commcare_connect', { enabled: false });
  field.answer(400, 'No case for amina');
  chat.failNext(0, 429);
  const off = [
    'CommCare Connect channel: It is switched off.',
    'The CommCare Connect channel was switched off by hand.',
  ];
  expect((await run()).said).toEqual([
    about('needs attention'),
    ...['HQ has refused 1 report.', ...off].map((text) => `New: ${text}`),
    link,
  ]);
  expect((await run()).said).toEqual([]);

  await editChannel(person, bot.id, 'commcare_connect', { enabled: true });
  expect((await run()).said).toEqual([
    about('needs attention'),
    ...off.map((text) => `Cleared: ${text}`),
    'Still open from before: 1.',
    link,
  ]);

  const schedule = `watch:${new URL(field.rig.ocs.url).host}/sandbox/${bot.spec.key}`;
  const stored = await Promise.all(runs.slice(1).map((id) => storedText(field.rig, id)));
  stored.push(JSON.stringify((await temporal.client.schedule.getHandle(schedule).describe()).action));
  await watches.stop(bot.spec);
  for (const text of stored) expect(text).toContain('sealed-v1:');
  for (const text of [...stored, ...logged])
    expect(text).not.toMatch(new RegExp(`T0PSECRET|${new URL(chat.url).host}`));
});

test('a count that changes is no news, an outage clears nothing, and no server is quoted', () => {
  const owed = (count: number) =>
    ({ kind: 'owed', detail: `${count} reports have not reached HQ. HQ said: amina` }) as const;
  const before = standing([owed(2)]);
  expect(messageOf('Kano', 'link', standing([owed(3)], before), before)).toBeUndefined();
  const down = standing([{ kind: 'error', detail: 'OCS said: amina' }], before);
  expect(messageOf('Kano', 'link', down, before)).not.toMatch(/Cleared|amina/);
  expect(messageOf('Kano', 'link', standing([], down), down)?.split('\n')).toEqual([
    'Botwright: Kano no longer needs attention.',
    'Cleared: 2 reports have not reached HQ.',
    'Cleared: The watch could not do all its checks.',
    'link',
  ]);
  const many = standing(Array.from({ length: 50 }, (_, index) => ({ kind: 'drift', detail: `${index}`.repeat(900) })));
  expect(messageOf('Kano', 'link', many, [])?.length).toBeLessThan(1000);
});

test('a URL is checked without being shown, may come from a setting, and needs the key that stored it', () => {
  const url = `https://chat.example.org${PATH}`;
  const named = new Map([
    ['BOTWRIGHT_SECRET_CHAT', new Secret(url)],
    ['BOTWRIGHT_SECRET_WORD', new Secret('T0PSECRET')],
  ]);
  const settings = { apiToken: new Secret('one'), secret: (name: string) => named.get(name) };
  for (const typed of [` ${url}\n`, 'BOTWRIGHT_SECRET_CHAT'])
    expect(urlOf(storedTarget(typed, settings), settings).reveal()).toBe(url);
  expect(() => urlOf(storedTarget(url, settings), { ...settings, apiToken: new Secret('two') })).toThrow(
    'another OCS API key',
  );
  for (const typed of [`chat.example.org${PATH}`, url, 'BOTWRIGHT_SECRET_WORD', 'BOTWRIGHT_SECRET_NONE', '']) {
    expect(() => storedTarget(typed, settings, ['hq.example.org'])).toThrow(
      expect.toSatisfy(
        (error) =>
          error.code.startsWith('invalid') && !JSON.stringify([error.message, error.facts]).includes('T0PSECRET'),
      ),
    );
  }
});
