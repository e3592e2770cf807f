import { describe, expect, test } from 'vitest';
import { chain } from '../../support/person.js';
import { HTMX, person, starting, status, timeouts } from './setting.js';

describe('versions', () => {
  test('the page has no form until something but an edge changes, yet the POST always makes a version', async () => {
    const bot = await person.createBot('Unchanged');
    const hasForm = async () =>
      (await person.get(`chatbots/${bot.id}/versions/create`)).text.includes('name="version_description"');
    expect(await hasForm()).toBe(false);
    expect(await person.publish(bot, 'draft', { makeDefault: false })).toBe(2);
    expect((await person.inspect(bot, 'default')).version_number).toBe(1);
    await person.renameBot(bot, 'Changed');
    expect((await person.get(`chatbots/${bot.id}/versions/create`)).formValues('version_description')).toEqual({
      version_description: [''],
      is_default_version: [],
    });
  });

  test('an invalid main pipeline is refused with a 200 and no detail', async () => {
    const bot = await person.createBot('Invalid');
    await person.saveGraph(bot.pipelineId, { ...chain(), edges: [] });
    const answer = await person.post(`chatbots/${bot.id}/versions/create`, { is_default_version: true }, HTMX);
    expect([answer.status, answer.errors, answer.flashes.at(-1)]).toEqual([200, {}, 'error']);
    expect(await person.versions(bot)).toHaveLength(1);
  });

  test('archiving the Published Version silently does nothing', async () => {
    const bot = await person.createBot('Undone');
    const version = await person.publish(bot);
    const snapshot = (await person.inspect(bot, version)).pipeline.id;
    await person.archiveVersion(bot, version);
    expect(await person.versions(bot)).toHaveLength(2);
    await person.setDefault(bot, 1);
    await person.archiveVersion(bot, version);
    expect(await person.versions(bot)).toMatchObject([{ version_number: 1, is_default_version: true }]);
    await expect(person.setDefault(bot, version)).rejects.toThrow('404');
    const inspecting = (number: number) => status(`/api/v2/chatbots/${bot.uuid}/inspect/?version=${number}`);
    expect([await inspecting(2), await inspecting(3), await status(`pipelines/data/${snapshot}/`)]).toEqual([
      404, 404, 404,
    ]);
    const rows = (await person.get(`chatbots/${bot.id}/versions/`)).page.querySelectorAll('tr[data-version-number]');
    expect(rows.map((row) => row.getAttribute('data-version-number'))).toEqual(['3', '2', '1']);
  });

  test('reverting restores name and graph, and triggers under new ids', async () => {
    const [bot, expiry] = [await person.createBot('Before'), await person.createPipeline('Reverted', chain())];
    const id = await person.addTimeout(bot, starting(expiry));
    const version = await person.publish(bot);
    await person.renameBot(bot, 'After');
    await person.saveGraph(bot.pipelineId, chain());
    await person.revert(bot, version);
    expect((await person.inspect(bot)).name).toBe('Before');
    expect(await person.readGraph(bot.pipelineId)).toMatchObject({ revision: 2, nodes: { length: 3 } });
    expect(await timeouts(bot)).toMatchObject([
      { id: expect.toSatisfy((now) => now > id), action: { pipeline: { id: expiry } } },
    ]);
  });
});
