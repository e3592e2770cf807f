import { describe, expect, test } from 'vitest';
import { listedTriggers } from '../../support/holdings.js';
import { chain, type Graph, node } from '../../support/person.js';
import { CODE, person, starting, status, team, timeouts } from './setting.js';

describe('events', () => {
  test('the forms refuse with 200, and an unknown action type with 500', async () => {
    const bot = await person.createBot('Refusals');
    const post = (kind: string, form: Record<string, string | number>) =>
      person.post(`chatbots/${bot.id}/events/${kind}/new/`, form);
    const { errors } = await post('timeout', { delay: -1, ...starting(bot.pipelineId) });
    expect(Object.keys(errors).sort()).toEqual(['delay', 'input_type', 'pipeline_id', 'total_num_triggers']);
    expect((await post('static', { type: 'new_bot_message', action_type: 'send_message_to_bot' })).errors.form).toMatch(
      /not allowed/,
    );
    expect((await post('static', { type: 'conversation_end', action_type: 'custom_action' })).status).toBe(500);
  });

  test('each action keeps its params', async () => {
    const bot = await person.createBot('Params');
    const schedule = { name: 'n', prompt_text: 'p', frequency: 2, time_period: 'days', repetitions: 0 };
    const id = await person.addStaticTrigger(bot, {
      action_type: 'schedule_trigger',
      ...schedule,
      experiment_id: bot.id,
    });
    await person.editTrigger(bot, 'static', id, { frequency: 3 });
    await person.addStaticTrigger(bot, { action_type: 'send_message_to_bot' });
    await person.addStaticTrigger(bot, { action_type: 'end_conversation' });
    expect(
      (await person.inspect(bot)).events.static_triggers.sort((a, b) => a.id - b.id).map(({ action }) => action.params),
    ).toEqual([
      { scheduled_message: { ...schedule, frequency: 3 } },
      { message_to_bot: "The user hasn't responded, please prompt them again." },
      {},
    ]);
  });

  test('the home page lists events only with the team flag on', async () => {
    const [bot, expiry] = [await person.createBot('Listed'), await person.createPipeline('Listed', chain())];
    const id = await person.addTimeout(bot, starting(expiry));
    await person.toggleTrigger(bot, 'timeout', id);
    const row = async () => (await person.get(`chatbots/${bot.id}/`)).page.querySelector(`#record-__timeout__-${id}`);
    expect(await row()).toBeNull();
    const [shown, listed] = await person.withEventsShown(
      async () => [await row(), await listedTriggers(person, bot.id)] as const,
    );
    const texts = (selector: string) => shown?.querySelectorAll(selector).map((each) => each.text.trim());
    expect(texts('td')?.filter((_, column) => column !== 2 && column !== 5)).toEqual([
      'No response for 1 day, 0 minute, 0 second',
      'Start a pipeline',
      '1 times',
      '0',
    ]);
    expect(texts('li')?.sort()).toEqual(['input_type: last_message', `pipeline_id: ${expiry}`]);
    const url = `${team}/chatbots/${bot.id}/events/timeout/${id}`;
    expect(shown?.querySelectorAll('a').map((link) => link.attributes.href)).toEqual([
      `${url}/toggle-active`,
      `${url}/logs`,
      url,
      `${url}/delete`,
    ]);
    expect(listed).toMatchObject([{ id, active: false }]);
  });

  test('toggling reaches the published copy; editing and deleting do not', async () => {
    const bot = await person.createBot('Toggled');
    const id = await person.addTimeout(bot);
    await person.publish(bot);
    await person.toggleTrigger(bot, 'timeout', id);
    expect(await timeouts(bot, 'default')).toMatchObject([{ is_active: false }]);
    await person.toggleTrigger(bot, 'timeout', id);
    await person.editTrigger(bot, 'timeout', id, { delay: 90_000 });
    await person.deleteTrigger(bot, 'timeout', id);
    expect(await status(`chatbots/${bot.id}/events/timeout/${id}/toggle-active`)).toBe(404);
    const [published] = await timeouts(bot, 'default');
    expect([await timeouts(bot), published]).toMatchObject([[], { is_active: true, delay_seconds: 86_400 }]);
    await person.toggleTrigger(bot, 'timeout', published?.id ?? 0);
    expect(await timeouts(bot, 'default')).toMatchObject([{ is_active: false }]);
  });

  test('publishing pins the event pipeline, by a change test that is blind to edges', async () => {
    const graph = chain(node('a', 'CodeNode', { code: CODE }));
    const [bot, expiry] = [await person.createBot('Pins'), await person.createPipeline('Pins', graph)];
    await person.addTimeout(bot, starting(expiry));
    const pinned = async (saved: Graph) => {
      await person.saveGraph(expiry, saved);
      await person.publish(bot);
      return (await timeouts(bot, 'default'))[0]?.action.pipeline?.id ?? 0;
    };
    const first = await pinned(graph);
    expect(first).toBeGreaterThan(expiry);
    expect(await pinned({ ...graph, edges: [] })).toBe(first);
    const second = await pinned(chain(node('a', 'CodeNode', { code: `${CODE}# changed` })));
    expect(second).toBeGreaterThan(first);
    // A snapshot can be deleted by its own id, from under the Published Version.
    expect(await person.tryDelete('pipelines', second)).toBeUndefined();
    expect((await timeouts(bot, 'default'))[0]?.action.pipeline).toBeUndefined();
    expect([await status(`pipelines/data/${expiry}/`), await status(`pipelines/data/${first}/`)]).toEqual([200, 200]);
    await person.tryDelete('pipelines', expiry);
    expect(await status(`pipelines/data/${first}/`)).toBe(404);
  });
});
