import { expect, test } from 'vitest';
import { GOODBYE } from '../../src/sandbox/runtime/scripted-model.js';
import { chain, node } from '../support/person.js';
import { COMPLETED, IDS, useStage } from './stage.js';

const stage = useStage();

test('verify --chat goes down each route, ends its sessions, and links the traces when the model fails', async () => {
  const { key, uuid } = await stage.apply('code');
  const chats = async () => (await stage.verify(key)).points.filter(({ name }) => name.startsWith('chat'));
  const names = ['chat te001', 'chat te002', 'chat with no interview'];
  expect(await chats()).toEqual(names.map((name) => ({ name, ok: true })));
  expect(stage.modelRequests()).toHaveLength(2);

  stage.refuseModelCalls(true);
  const failed = { ok: false, detail: expect.stringContaining('/traces/') };
  const points = await chats();
  expect(points).toMatchObject([failed, failed, { ok: true }]);
  const person = await stage.person();
  (await person.get(new URL(/\S+$/.exec(points[0]?.detail ?? '')?.[0] ?? '').pathname)).must(200);

  const { results } = (await person.get(`/api/sessions/?experiment=${uuid}`)).json<{ results: { status: string }[] }>();
  expect(results.map(({ status }) => status)).toEqual(Array(6).fill('pending-review'));
  expect(stage.received()).toEqual([]);
});

test('an adopted bot holds our interviews and its old flow, and only the old flow after destroy', async () => {
  const person = await stage.person();
  const { id, pipelineId } = await person.createBot('Built by hand');
  const code = 'def main(input, **kwargs):\n    return "The old flow."';
  await person.saveGraph(pipelineId, chain(node('old', 'CodeNode', { code })));
  await person.publish(id);
  await stage.addChannelByHand(id);

  const bot = await stage.apply('code', { chatbot_id: id, channels: undefined }, { adopt: true });
  expect(await bot.say('Hello')).toBe('The old flow.');
  await bot.start(IDS);
  expect([await bot.say('Hello'), await bot.say('Twelve')]).toEqual(['How many households?', GOODBYE]);
  expect(stage.received()).toMatchObject([{ body: COMPLETED }]);

  await stage.destroy(bot.key);
  await bot.start(IDS);
  expect(await bot.say('Hello')).toBe('The old flow.');
});
