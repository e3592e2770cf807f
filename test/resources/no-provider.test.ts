// On a real OCS, give these a team with no LLM provider: npm run test:ocs -- --project no-provider
import { expect, test } from 'vitest';
import { diagnose } from '../../src/app/doctor/index.js';
import { createLog } from '../../src/log.js';
import { loadSettings } from '../../src/settings/index.js';
import { checkSpec } from '../../src/spec/check.js';
import { coded, flow, plain, probing, problem, useTeam } from '../contract/team.js';
import { NOTHING } from '../support/holdings.js';

const team = useTeam({ sandbox: { llmProvider: false } });
const report = (kind: string) => ({ url: `https://hq.example.org/${kind}/` });

async function failedChecks(spec: object) {
  const settings = loadSettings(team.rig.env, import.meta.dirname);
  const checks = await diagnose(settings, createLog(settings, 'error'), { specs: [checkSpec(spec).spec] });
  return checks.filter(({ status }) => status === 'failed').map(({ name }) => name);
}

test('OCS gives a new chatbot only Start and End, and publishes that invalid graph all the same', async () => {
  const bot = await team.person.createBot('By hand');
  expect(await team.person.inspect(bot, 'default')).toMatchObject({ version_number: 1, pipeline_valid: false });
  const graph = await team.published(bot.id);
  expect([graph.nodes.map(({ data }) => data.type).sort(), flow(graph)]).toEqual([['EndNode', 'StartNode'], []]);
});

test('a bot that needs no model is set up, checked, handed to HQ and destroyed', async () => {
  const spec = coded({ languages: ['en', 'fr'], completion: report('done'), expiry: report('expired') });
  expect(await failedChecks(spec)).toEqual([]);
  await team.expectUndone(spec);
  const { id } = await team.apply(spec);
  expect((await team.person.inspect(id, 'default')).pipeline_valid).toBe(true);
  await team.expectSettled(spec);
  const { body, warnings } = await team.rig.reader.handoff(checkSpec(spec).spec);
  expect(body).toMatchObject({ message_text: expect.any(String), participant_data: { language: '<language>' } });
  expect(warnings).toContainEqual(expect.stringContaining("in the participant's language"));

  const probed = { ...spec, interviews: [probing('a')] };
  expect(await team.refusal(probed)).toMatchObject(problem('unknown-reference', 'which has a probe, needs a model'));
  expect(await failedChecks(probed)).toEqual(['Default model', 'Spec plain']);
  await team.destroy(spec);
  expect(await team.rig.holdings()).toEqual(NOTHING);
});

test.each([
  ['The interview "a", which a model conducts,', plain()],
  [
    'The node "n"',
    coded({ nodes: [{ name: 'n', type: 'LLMResponseWithPrompt', params: {}, between: ['state', 'end'] }] }),
  ],
  [
    'An event with the action send_message_to_bot',
    coded({ events: [{ trigger: 'conversation_start', action: 'send_message_to_bot' }] }),
  ],
])('%s needs a model, and the plan says so', async (what, spec) => {
  await expect(team.rig.plan(spec)).rejects.toThrow(`${what} needs a model, but the team has no LLM provider.`);
});
