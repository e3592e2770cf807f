import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { addChannel, editChannel } from '../../support/channels.js';
import { type Connect, startConnect } from '../../support/connect.js';
import type { Bot } from '../../support/person.js';
import { person, sandbox } from './setting.js';

const platform = 'commcare_connect';
const SOON = { timeout: 120_000 };

describe.each(['/api/trigger_bot', '/api/v2/trigger_bot/'])('%s', (path) => {
  let connect: Connect;
  let bot: Bot;
  beforeAll(async () => {
    connect = await startConnect(sandbox);
    bot = await person.createBot(`Sessions ${randomUUID()}`);
  });
  afterAll(() => connect?.close());

  const send = (method: string, to: string, json: unknown) => person.send(method, to, { json });
  const read = async (to: string) => (await person.get(to)).must(200).json();
  const trigger = (identifier: string, more: object = {}) =>
    send('POST', path, { experiment: bot.uuid, platform, identifier, message_text: 'Sannu', ...more });
  const refusal = async (...args: Parameters<typeof trigger>) => {
    const answer = await trigger(...args);
    return [answer.status, answer.json()];
  };
  const dataOf = async (identifier: string) =>
    (await read(`/api/participants?${new URLSearchParams({ identifier, platform, chatbot: bot.uuid })}`)).results[0]
      .data;

  /** Someone whom Connect knows, and who has yet to consent. */
  function newcomer() {
    const phone = connect.newPhone();
    return { id: phone.id, consent: () => phone.consent() };
  }

  test('refuses a bad body, an unknown bot, and a channel that is missing or switched off', async () => {
    const { id } = newcomer();
    for (const texts of [{ message_text: null }, { prompt_text: 'Greet them' }])
      expect(await refusal(id, texts)).toEqual([400, { non_field_errors: [expect.stringContaining('prompt_text')] }]);
    expect(await refusal(id, { platform: 'pigeon' })).toEqual([400, { platform: [expect.any(String)] }]);
    expect((await trigger(id, { experiment: randomUUID() })).status).toBe(404);
    for (const each of [platform, 'api'])
      expect(await refusal(id, { platform: each })).toEqual([
        400,
        { detail: `Chatbot cannot send messages on the ${each} channel. Create the channel first.` },
      ]);
    await addChannel(person, bot.id, platform, { commcare_connect_bot_name: `Bot ${bot.uuid}`, enabled: false });
    expect(await refusal(id)).toEqual([400, { detail: `The ${platform} channel for this chatbot is disabled.` }]);
    await editChannel(person, bot.id, platform, { enabled: true });
  });

  test('refuses a stranger, and someone who has not consented, whose data it keeps', async () => {
    const stranger = `stranger-${randomUUID()}`;
    connect.server.strangers.add(stranger);
    expect(await refusal(stranger)).toEqual([404, { detail: expect.stringContaining('Participant not found') }]);
    const { id } = newcomer();
    expect(await refusal(id, { participant_data: { a: 1 } })).toEqual([400, { detail: 'User has not given consent' }]);
    expect(await dataOf(id)).toMatchObject([{ chatbot_id: bot.uuid, data: { a: 1 } }]);
    expect((await read(`/api/sessions/?experiment=${bot.uuid}`)).results).toEqual([]);
  });

  test('merges data into the open Session, or ends it for a new one; the list pages newest first', async () => {
    const { id, consent } = newcomer();
    await trigger(id);
    await consent();
    const start = async (more: object) => (await trigger(id.toUpperCase(), more)).must(200).json();
    const first = await start({ participant_data: { a: 1 }, session_data: { s: 1 } });
    const [{ connect_channel_id }] = await dataOf(id);
    expect(first).toMatchObject({
      url: expect.stringContaining(`/sessions/${first.session_id}/`),
      channel: path.includes('v2') ? { platform, data: { external_channel_id: connect_channel_id } } : platform,
    });
    expect((await start({ participant_data: { b: 2 }, session_data: { t: 2 } })).session_id).toBe(first.session_id);
    expect((await dataOf(id))[0].data).toEqual({ a: 1, b: 2 });
    const said = { role: 'assistant', content: 'Sannu', tags: ['v1'], created_at: expect.any(String) };
    await expect
      .poll(() => read(`/api/sessions/${first.session_id}/`), SOON)
      .toMatchObject({ status: 'setup', platform, participant: { identifier: id }, messages: [said, said] });

    const second = await start({ start_new_session: true });
    const page = await read(`/api/sessions/?experiment=${bot.uuid}&page_size=1`);
    expect(page).toMatchObject({ count: 2, results: [{ id: second.session_id, status: 'setup' }] });
    const rest = await read(`/api/sessions/${new URL(page.next).search}`);
    const [ended] = rest.results;
    expect([rest.next, rest.count, ended.status, ended.state]).toEqual([
      null,
      undefined,
      'pending-review',
      { s: 1, t: 2 },
    ]);
    expect(Date.parse(ended.updated_at)).toBeLessThanOrEqual(Date.parse(page.results[0].created_at));
    const served = async (versions: string) =>
      (await read(`/api/sessions/?experiment=${bot.uuid}&versions=${versions}`)).count;
    await expect.poll(() => served('v1,v7'), SOON).toBe(2);
    expect(await served('v2')).toBe(0);
  });

  test('a tag changes nothing else, and the list can be of the Sessions that have any of some tags', async () => {
    const start = async () => (await send('POST', '/api/sessions/', { experiment: bot.uuid })).must(201).json();
    const [first, second, third] = [await start(), await start(), await start()];
    const tag = (id: string, tags: string[]) => send('POST', `/api/sessions/${id}/tags/`, { tags });
    for (const [{ id }, name] of [
      [first, 'one'],
      [first, 'one'],
      [third, 'two'],
    ])
      (await tag(id, [name])).must(200);
    (await tag(second.id, [])).must(400);
    (await tag(randomUUID(), ['one'])).must(404);
    expect((await read(`/api/sessions/?experiment=${bot.uuid}&tags=one,two,none`)).results).toMatchObject([
      { id: third.id, tags: ['two'] },
      { id: first.id, tags: ['one'], updated_at: first.updated_at },
    ]);
    const { next } = await read(`/api/sessions/?experiment=${bot.uuid}&page_size=1`);
    expect((await read(`/api/sessions/${new URL(next).search}&tags=one,two`)).results).toMatchObject([
      { id: first.id },
    ]);
  });

  test('the export goes by the last change, which an end and a save of state are, and a tag is not', async () => {
    const start = async () => (await send('POST', '/api/sessions/', { experiment: bot.uuid })).must(201).json();
    const [saved, ended, tagged] = [await start(), await start(), await start()];
    await sleep(5);
    (await send('POST', `/api/sessions/${tagged.id}/tags/`, { tags: ['one'] })).must(200);
    (await send('POST', `/api/sessions/${ended.id}/end_experiment_session/`, {})).must(200);
    await sleep(5);
    (await send('PATCH', `/api/sessions/${saved.id}/update_state/`, { state: { b: 2 } })).must(200);
    const page = (cursor: string) => read(`/api/export/sessions/?${new URLSearchParams({ limit: '1', cursor })}`);
    const first = await page(btoa(JSON.stringify({ updated_at: new Date(Date.parse(tagged.updated_at) + 1), id: 0 })));
    const { updated_at } = await read(`/api/sessions/${ended.id}/`);
    expect([first.results, await page(first.cursor)]).toMatchObject([
      [{ external_id: ended.id, status: 'pending-review', updated_at }],
      { cursor: null, results: [{ external_id: saved.id, status: 'setup', state: { b: 2 } }] },
    ]);
  });

  test('state is replaced whole, also after the end, and cannot be emptied', async () => {
    const { id } = (await send('POST', '/api/sessions/', { experiment: bot.uuid, state: { a: 1 } })).must(201).json();
    (await send('POST', `/api/sessions/${id}/end_experiment_session/`, {})).must(200);
    (await send('PATCH', `/api/sessions/${id}/update_state/`, { state: { b: 2 } })).must(200);
    (await send('PATCH', `/api/sessions/${id}/update_state/`, { state: {} })).must(400);
    const { status, state, platform: none } = await read(`/api/sessions/${id}/`);
    expect([status, state, none]).toEqual(['pending-review', { b: 2 }, null]);
  });
});
