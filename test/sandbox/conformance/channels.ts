import { describe, expect, test } from 'vitest';
import { addChannel, channelsOf, deleteChannel, editChannel, postChannel } from '../../support/channels.js';
import { person, status } from './setting.js';

const named = (name: string) => ({ commcare_connect_bot_name: `${name} of ${person.setting('OCS_TEAM_SLUG')}` });
const dialog = (bot: number, platform: string) =>
  status(`/channels/${person.setting('OCS_TEAM_SLUG')}/chatbots/${bot}/channels/create-dialog/${platform}/`);

describe('channels', () => {
  test('every outcome is a 200, a bot has one on a platform, and a name is free once its channel has gone', async () => {
    const [first, second] = [await person.createBot('First'), await person.createBot('Second')];
    const post = (bot: number, name: string) => postChannel(person, bot, 'commcare_connect', named(name));
    const made = await post(first.id, 'One');
    expect([made.status, made.headers['hx-redirect']]).toEqual([
      200,
      expect.stringContaining(`/chatbots/${first.id}/`),
    ]);
    expect([await dialog(first.id, 'commcare_connect'), await dialog(second.id, 'commcare_connect')]).toEqual([
      302, 200,
    ]);
    expect((await post(first.id, 'Two')).must(200).errors).toEqual({ form: expect.stringContaining('already exists') });
    expect((await post(second.id, 'One')).must(200).errors).toEqual({
      commcare_connect_bot_name: expect.stringContaining('already being used by another chatbot'),
    });

    await deleteChannel(person, first.id, 'commcare_connect');
    await addChannel(person, second.id, 'commcare_connect', named('One'));
    await person.archiveBot(second);
    await addChannel(person, first.id, 'commcare_connect', named('One'));
  });

  test('a form without "enabled" switches it off, which inspection does not show in any version', async () => {
    const bot = await person.createBot('Off');
    await addChannel(person, bot.id, 'embedded_widget', { allowed_domains: 'example.org' });
    const shown = async (version?: number) =>
      (await person.inspect(bot, version)).channels.filter(({ platform }) => platform === 'embedded_widget');
    const before = await shown();
    await editChannel(person, bot.id, 'embedded_widget', { enabled: undefined });
    expect(await channelsOf(person, bot.id)).toMatchObject([{ name: 'Off', enabled: false }]);
    expect(before).toMatchObject([{ name: 'Off', allowed_domains: ['example.org'] }]);
    expect([await shown(), await shown(1)]).toEqual([before, before]);
  });

  test('a widget needs a real domain, or all of them', async () => {
    const { id } = await person.createBot('Widget');
    for (const allowed_domains of ['', 'localhost', 'https://example.org']) {
      expect(Object.keys((await postChannel(person, id, 'embedded_widget', { allowed_domains })).errors)).toEqual([
        'allowed_domains',
      ]);
    }
  });
});
