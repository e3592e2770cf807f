import { expect, test } from 'vitest';
import { chain, edge, node } from '../../support/person.js';
import { person } from './setting.js';

test('chat follows the published router, upper-casing the value and sending strangers by the default', async () => {
  const bot = await person.createBot('Router');
  const reply = (name: string) =>
    node(name, 'CodeNode', { code: `def main(input, **kwargs):\n    return '"${name}"'` });
  const router = node('router', 'StaticRouterNode', { route_key: 'interview_id', keywords: ['none', 'te001'] });
  const edges = [edge('start', 'router'), edge('router', 'fallback', 'output_0'), edge('router', 'first', 'output_1')];
  const { nodes } = chain(router, reply('fallback'), reply('first'));
  await person.saveGraph(bot.pipelineId, { nodes, edges: [...edges, edge('fallback', 'end'), edge('first', 'end')] });
  await person.publish(bot);
  const send = (path: string, json: unknown) => person.send('POST', path, { json });
  const identifier = person.setting('OCS_USERNAME');
  for (const [interview_id, reached] of [
    ['Te001', '"first"'],
    ['te999', '"fallback"'],
  ]) {
    (
      await send('/api/participants', {
        identifier,
        platform: 'api',
        data: [{ experiment: bot.uuid, data: { interview_id } }],
      })
    ).must(200);
    const { id: session } = (await send('/api/sessions/', { experiment: bot.uuid })).must(201).json();
    expect((await send(`/channels/api/${bot.uuid}/incoming_message`, { message: 'Hi' })).json().response).toContain(
      reached,
    );
    (await send(`/api/sessions/${session}/end_experiment_session/`, {})).must(200);
  }
  const completion = await send(`/api/openai/${bot.uuid}/chat/completions`, {
    messages: [{ role: 'user', content: 'Hi' }],
    user: identifier,
  });
  expect(completion.json()).toMatchObject({
    choices: [{ message: { content: expect.stringContaining('"fallback"') } }],
  });
});
