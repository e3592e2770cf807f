import { describe, expect, test } from 'vitest';
import { apiSchema, chain } from '../../support/person.js';
import { linked, person, starting, team, timeouts, VALID } from './setting.js';

describe('custom actions', () => {
  const offered = async (id: number) => {
    const options = (await person.get('/api/v2/pipeline/options/')).json<{ custom_actions: { value: string }[] }>();
    return options.custom_actions.map(({ value }) => value).filter((value) => value.startsWith(`${id}:`));
  };

  test('the form reports every bad field at once', async () => {
    const errorsFor = async (api_schema: string) =>
      (await person.post('actions/new/', { server_url: 'http://', api_schema })).errors;
    expect(await errorsFor('{')).toEqual({
      name: 'This field is required.',
      server_url: 'Enter a valid URL.',
      api_schema: 'Enter a valid JSON or YAML.',
    });
    expect((await errorsFor(apiSchema())).api_schema).toBe('No paths found in the schema.');
  });

  test('create allows every operation; an edit that omits them allows none, and cannot allow a new one', async () => {
    const id = await person.createAction('Edited', { api_schema: apiSchema('say-hi') });
    expect(await offered(id)).toEqual([`${id}:say_hi`]);
    const widened = { api_schema: apiSchema('say-hi', 'more'), allowed_operations: ['say_hi', 'more'] };
    expect((await person.edit(`actions/${id}/`, 'server_url', widened)).errors.allowed_operations).toMatch(
      /^Select a valid choice/,
    );
    await person.editAction(id, { description: 'kept' });
    expect(await offered(id)).toEqual([`${id}:say_hi`]);
    await person.editAction(id, { allowed_operations: [] });
    expect(await offered(id)).toEqual([]);
  });

  test('the table is by name, and a page past the end repeats the last', async () => {
    const ids = [await person.createAction('zz last', { description: 'a <b>\nc' }), await person.createAction('zy')];
    const { page } = await person.get('actions/table/?per_page=1&page=999');
    expect(page.querySelectorAll('th').map((th) => th.text.trim())).toEqual([
      'Name',
      'Description',
      'Server url',
      'Status',
      'Actions',
    ]);
    expect(page.querySelectorAll('tbody tr').map((row) => row.id)).toEqual([`record-${ids[0]}`]);
    expect((await person.rows('actions')).slice(-2).map(({ cells }) => cells.slice(0, 4))).toEqual([
      ['zz last', 'a <b>\nc', 'https://example.org', '-'],
      ['zy', '—', 'https://example.org', '-'],
    ]);
  });

  test('a live version blocks a delete until it is archived, and sees an edit at once', async () => {
    const [bot, action] = [await person.createBot('Linked'), await person.createAction('Linked')];
    await person.saveGraph(bot.pipelineId, await linked(action));
    const version = await person.publish(bot);
    await person.editAction(action, { server_url: 'https://example.com' });
    expect((await person.inspect(bot, version)).pipeline.nodes[1]?.custom_actions).toEqual([
      {
        id: action,
        name: 'Linked',
        description: '',
        server_url: 'https://example.com',
        allowed_operations: ['ping'],
        api_schema: { paths: ['/ping'] },
        auth_provider: null,
      },
    ]);
    await person.saveGraph(bot.pipelineId, chain(await person.llmNode('llm')));
    await person.publish(bot);
    expect(await person.tryDelete('actions', action)).toEqual([
      `${team}/chatbots/${bot.id}/?version_id=${version}#versions`,
    ]);
    await person.archiveVersion(bot, version);
    expect(await person.tryDelete('actions', action)).toBeUndefined();
  });

  test('a once-published node blocks even after its removal, until its pipeline goes', async () => {
    const [bot, action] = [await person.createBot('Haunted'), await person.createAction('Haunting')];
    await person.saveGraph(bot.pipelineId, await linked(action));
    await person.publish(bot);
    await person.saveGraph(bot.pipelineId, chain());
    await person.saveGraph(bot.pipelineId, chain(await person.llmNode('llm')));
    await person.archiveBot(bot);
    expect(await person.tryDelete('actions', action)).toEqual([`${team}/pipelines/${bot.pipelineId}/`]);
    await person.tryDelete('pipelines', bot.pipelineId);
    expect(await person.tryDelete('actions', action)).toBeUndefined();
  });

  test('a pinned event pipeline does not block, and loses its link while published', async () => {
    const [bot, action] = [await person.createBot('Pinned'), await person.createAction('Pinned')];
    const expiry = await person.createPipeline('Pinned', await linked(action));
    await person.addTimeout(bot, starting(expiry));
    await person.publish(bot);
    expect(await person.tryDelete('actions', action)).toEqual([`${team}/pipelines/${expiry}/`]);
    await person.saveGraph(expiry, chain(await person.llmNode('llm')));
    expect(await person.tryDelete('actions', action)).toBeUndefined();
    expect((await timeouts(bot, 'default'))[0]?.action.pipeline?.nodes[1]?.custom_actions).toEqual([]);
  });

  test('a link to an operation that is unknown or not allowed saves without error, and is left out of the version', async () => {
    const [bot, action] = [await person.createBot('Mislinked'), await person.createAction('Mislinked')];
    await person.editAction(action, { allowed_operations: [] });
    const llm = await person.llmNode('llm', { custom_actions: [`${action}:ping`, `${action}:absent`] });
    expect(await person.saveGraph(bot.pipelineId, chain(llm))).toEqual(VALID);
    const actionsOf = async (version?: number) =>
      (await person.inspect(bot, version)).pipeline.nodes[1]?.custom_actions;
    expect(await actionsOf()).toMatchObject([{ id: action, allowed_operations: ['ping'] }]);
    expect(await actionsOf(await person.publish(bot))).toEqual([]);
  });

  test('a path-level key is accepted, then makes a publish fail without a word', async () => {
    const schema = JSON.parse(apiSchema('ping'));
    schema.paths['/ping'].summary = 'Harmless in OpenAPI';
    const action = await person.createAction('Path key', { api_schema: JSON.stringify(schema) });
    const [bot, other] = [await person.createBot('Main'), await person.createBot('Event')];
    expect(await person.saveGraph(bot.pipelineId, await linked(action))).toEqual(VALID);
    await person.addTimeout(other, starting(await person.createPipeline('Path key', await linked(action))));
    for (const each of [bot, other]) await expect(person.publish(each)).rejects.toThrow('Version 2 was not made.');
  });

  test('a document without info is a 500', async () => {
    const api_schema = JSON.stringify({ ...JSON.parse(apiSchema('ping')), info: undefined });
    expect(
      (await person.post('actions/new/', { name: 'x', server_url: 'https://example.org', api_schema })).status,
    ).toBe(500);
  });
});
