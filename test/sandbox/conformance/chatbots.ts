import { describe, expect, test } from 'vitest';
import { holdings, mark } from '../../support/holdings.js';
import { chain, node } from '../../support/person.js';
import { CODE, HTMX, person, starting, status, team } from './setting.js';

describe('chatbots', () => {
  test('a refused form is a 200, and so is one sent as JSON', async () => {
    const long = await person.post('chatbots/new/', { name: 'x'.repeat(129) });
    expect([long.status, long.errors]).toEqual([
      200,
      { name: 'Ensure this value has at most 128 characters (it has 129).' },
    ]);
    expect((await person.send('POST', 'chatbots/new/', { json: { name: 'x' } })).errors).toEqual({
      name: 'This field is required.',
    });
  });

  test('version 1 is published in the background, and a publish meanwhile is dropped behind the same 302', async () => {
    const race = async () => {
      const { location } = await person.post('chatbots/new/', { name: ' Cafe\u0301 <b>&"\' ' });
      const id = Number(location.split('/').at(-3));
      return { id, early: await person.post(`chatbots/${id}/versions/create`, { is_default_version: true }, HTMX) };
    };
    let { id, early } = await race();
    // A busy OCS can finish version 1 before it takes the next request.
    for (let tries = 1; tries < 5 && early.flashes.at(-1) !== 'error'; tries++) ({ id, early } = await race());
    expect([early.location, early.flashes.at(-1)]).toEqual([`${team}/chatbots/${id}/#versions`, 'error']);
    await person.waitUntilIdle(id);
    expect(await person.versions(id)).toEqual([
      { version_number: 1, is_default_version: true, version_description: '' },
    ]);
    expect(await person.inspect(id)).toMatchObject({
      name: 'Caf\u00e9 <b>&"\'',
      version_number: 2,
      pipeline_valid: true,
    });
    expect((await person.rows('chatbots')).find((row) => row.id === id)?.cells[0]).toBe('Caf\u00e9 <b>&"\'');
  });

  test('search is fuzzy, and the API pages by cursor, newest first', async () => {
    const bots = [await person.createBot('Zanzibar nurses'), await person.createBot('Qqq', 'zanzibar')];
    expect((await person.rows('chatbots', 'search=zanzibr')).map(({ id }) => id)).toEqual(bots.map(({ id }) => id));
    type Page = { next: string; count?: number; results: { id: string }[] };
    const first = (await person.get('/api/v2/chatbots/?page_size=1')).json<Page>();
    const second = (await person.get(first.next)).json<Page>();
    expect([first.results[0]?.id, second.results[0]?.id]).toEqual([bots[1]?.uuid, bots[0]?.uuid]);
    expect([first.count, second.count]).toEqual([(await person.rows('chatbots')).length, undefined]);
  });

  test('settings that are left out are turned off', async () => {
    const bot = await person.createBot('Settings');
    await person.renameBot(bot, 'Renamed');
    expect(await person.inspect(bot)).toMatchObject({ name: 'Renamed', settings: { echo_transcript: true } });
    const path = `chatbots/${bot.id}/settings/save-all/`;
    expect((await person.post(path, { name: 'Bare' })).errors).toEqual({
      voice_response_behaviour: 'This field is required.',
    });
    await person.post(path, { name: 'Bare', voice_response_behaviour: 'never' });
    expect(await person.inspect(bot)).toMatchObject({ name: 'Bare', settings: { echo_transcript: false } });
  });

  test('archiving leaves the main pipeline and the timeout behind', async () => {
    const before = await mark(person);
    const bot = await person.createBot('Archived');
    const id = await person.addTimeout(bot);
    await person.addStaticTrigger(bot);
    expect((await person.post(`chatbots/${bot.id}/delete/`)).headers['hx-redirect']).toBe(`${team}/chatbots/`);
    expect((await person.post(`chatbots/${bot.id}/delete/`)).status).toBe(404);
    const paths = [`chatbots/${bot.id}/`, `/api/v2/chatbots/${bot.uuid}/`, `chatbots/${bot.id}/versions/status`];
    expect(await Promise.all(paths.map(status))).toEqual([200, 404, 500]);
    expect((await person.rows('chatbots', 'show_archived=on')).at(-1)?.cells[0]).toBe('Archived (archived)');
    const held = await holdings(person, { since: before });
    expect(held.strayTriggers).toEqual([{ chatbotId: bot.id, kind: 'timeout', id, active: true, copy: 'working' }]);
    expect(held.pipelines).toContainEqual(expect.objectContaining({ id: bot.pipelineId, chatbotId: bot.id }));
    expect((await person.rows('pipelines')).map((row) => row.id)).not.toContain(bot.pipelineId);
  });

  test('a copy has new node ids, keeps the description and shares the event pipeline', async () => {
    const [bot, expiry] = [
      await person.createBot('Original', 'marker'),
      await person.createPipeline('Shared', chain()),
    ];
    await person.addTimeout(bot, starting(expiry));
    await person.saveGraph(bot.pipelineId, chain(node('code', 'CodeNode', { name: 'kept', code: CODE })));
    const copy = await person.inspect(await person.copyBot(bot, 'Copy'));
    expect(copy).toMatchObject({ description: 'marker', version_number: 2, pipeline: { name: 'Copy' } });
    expect(copy.pipeline.nodes[1]?.node_id).toMatch(/^CodeNode-[0-9a-f]{5}$/);
    expect(copy.events.timeout_triggers[0]?.action.pipeline?.id).toBe(expiry);
  });
});
