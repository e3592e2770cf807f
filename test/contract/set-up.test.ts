import { fileURLToPath } from 'node:url';
import { describe, expect, test } from 'vitest';
import { readQuestions } from '../../src/sandbox/runtime/scripted-model.js';
import { readSpecs } from '../../src/spec/files.js';
import { NOTHING } from '../support/holdings.js';
import { kano } from '../support/specs.js';
import { flow, flowOf, interviews, paramsOf, plain, problem, useTeam } from './team.js';

const team = useTeam();
const examples = await readSpecs([fileURLToPath(new URL('../../examples', import.meta.url))]);

/** As OCS fills a prompt in, for a session that has no state. */
function rendered(prompt: unknown): string {
  return String(prompt).replace(/\{\{|\}\}|\{[\w.]+\}/g, (token) => (token.length === 2 ? token.slice(1) : ''));
}

describe('a new bot', () => {
  test.each(examples.map(({ spec }) => spec))('$key is set up, left alone by a repeat, and destroyed', async (spec) => {
    await team.apply(spec);
    await team.expectSettled(spec);
    const writes = await team.writesOf(async () => {
      expect(await team.apply(spec)).toMatchObject({ version: 2, changes: [] });
    });
    expect(writes).toEqual([]);
    await team.destroy(spec);
    expect(await team.rig.holdings()).toEqual(NOTHING);
  });

  test('via action is published whole, and the job reports what OCS holds', async () => {
    const result = await team.apply(kano());
    const { chatbots, actions, pipelines } = await team.rig.holdings();
    const [bot] = chatbots;
    expect(chatbots).toMatchObject([{ name: 'Kano Interviews', published: { version: 2 } }]);
    expect(result).toMatchObject({ chatbot_id: bot?.id, public_id: bot?.uuid, version: 2, leftovers: [] });
    expect(pipelines).toHaveLength(2);
    expect(actions).toMatchObject(['completion', 'expiry'].map((role) => ({ name: expect.stringContaining(role) })));

    const graph = await team.published(result.id);
    expect(flow(graph)).toEqual(flowOf('te001', 'te002', 'te003'));
    expect(paramsOf(graph, 'router')).toMatchObject({
      route_key: 'interview_id',
      keywords: ['__fallback__', 'te001', 'te002', 'te003'],
      default_keyword_index: 0,
    });
    expect(new Set(graph.nodes.map(({ position }) => `${position?.x} ${position?.y}`)).size).toBe(graph.nodes.length);
    for (const { id, questions } of kano().interviews) {
      const { prompt, custom_actions } = paramsOf(graph, `interview-${id}`);
      expect(readQuestions(String(prompt))).toEqual(questions);
      expect(custom_actions).toEqual([`${actions[0]?.id}:report_completion`]);
    }

    const timeout = { kind: 'timeout', delay_seconds: 86_400, total_num_triggers: 1, is_active: true };
    expect(bot?.published?.triggers).toMatchObject([{ ...timeout, action: { type: 'pipeline_start' } }]);
    const expiry = bot?.published?.triggers[0]?.action.pipeline?.nodes ?? [];
    expect(expiry.flatMap(({ data }) => data.params.custom_actions ?? [])).toEqual([`${actions[1]?.id}:report_expiry`]);
  });

  test('via code has no Custom Action, and no model in its expiry', async () => {
    const { completion, expiry } = kano();
    await team.apply(kano({ completion: { ...completion, via: 'code' }, expiry: { ...expiry, via: 'code' } }));
    const { chatbots, actions } = await team.rig.holdings();
    const { graph, triggers } = chatbots[0]?.published ?? expect.unreachable();
    expect(actions).toEqual([]);
    expect(paramsOf(graph, 'state').code).toContain(completion.url);
    const nodes = triggers[0]?.action.pipeline?.nodes ?? [];
    expect(new Set(nodes.map(({ data }) => data.type))).toEqual(new Set(['StartNode', 'CodeNode', 'EndNode']));
    expect(nodes.map(({ data }) => data.params.code).join()).toContain(expiry.url);
  });

  test('keeps any script and punctuation, and finds itself again', async () => {
    const odd = 'Ƙano كانو 卡诺 👩🏿‍⚕️ <b>&amp;</b> "a" \'b\' {x} {{y}} }{ %s \\n + [botwright';
    const ids = ['007', 'ሰላም', 'a:b|c', 'Straße'];
    const spec = kano({
      name: odd,
      description: `${odd}\n\n  second line </textarea>`,
      instructions: odd,
      fallback_message: odd,
      interviews: ids.map((id) => ({ id, title: odd, questions: [odd, '{source_material} {participant_data} {'] })),
    });
    await team.apply(spec);
    const { name, description, published } = await team.held();
    const { graph } = published ?? expect.unreachable();
    expect(name).toBe(odd);
    expect(description.startsWith(spec.description)).toBe(true);
    expect(flow(graph)).toEqual(flowOf(...ids));
    expect(readQuestions(rendered(paramsOf(graph, 'interview-007').prompt))).toEqual(spec.interviews[0].questions);
    await team.expectSettled(spec);
  });
});

describe('a refusal', () => {
  test("of a form is undone, and gives OCS's field error in the spec's terms", async () => {
    const message = 'The server URL is invalid: Unable to validate URL';
    team.rig.ocs.faults.inject({ route: 'action.create', nth: 2, kind: 'form-error', field: 'server_url', message });
    const { status, bots } = await team.rig.apply(kano());
    expect(status).toBe('failed');
    expect(bots[0]).toMatchObject({ chatbot_id: null, leftovers: [] });
    expect(bots[0]?.error).toMatchObject({
      ...problem('refused', `expiry.url: ${message}`),
      step: 'Add the expiry action',
      errors: [{ pointer: '/expiry/url', detail: message }],
    });
    expect(await team.rig.holdings()).toEqual(NOTHING);
  });

  test('of a graph that OCS has stored all the same is undone, and names the node in the spec', async () => {
    const params = { code: 'def main(input, **kwargs)\n    return input' };
    const nodes = [{ name: 'broken', type: 'CodeNode', between: ['start', 'router'], params }];
    const { bots } = await team.rig.apply(plain({ nodes }));
    expect(bots[0]?.error).toMatchObject({
      ...problem('refused', 'SyntaxError'),
      step: 'Add the router and interviews',
      errors: [{ pointer: '/nodes/0/params/code' }],
    });
    expect(await team.rig.holdings()).toEqual(NOTHING);
  });

  test('of the graph as a whole, in a reply of 200, is undone', async () => {
    team.rig.ocs.faults.inject({ route: 'pipeline.save', kind: 'form-error', message: 'A cycle was detected' });
    expect((await team.rig.apply(plain())).bots[0]?.error).toMatchObject(problem('refused', 'A cycle was detected'));
    expect(await team.rig.holdings()).toEqual(NOTHING);
  });
});

describe('a name that the team lacks stops the job before any write', () => {
  test('a team', async () => {
    expect(await team.refusal(plain({ team: 'nowhere' }))).toMatchObject({
      ...problem('unknown-reference'),
      errors: [{ pointer: '/team', remedy: expect.stringContaining(`"${team.rig.env.OCS_TEAM_SLUG}"`) }],
    });
  });

  test('a provider, an auth provider, a pipeline and a collection, all at once', async () => {
    await team.person.createPipeline('Summary');
    const params = { prompt: '{media}', collection_id: 987_654 };
    const spec = plain({
      model: { provider: 'Nobody', name: 'gpt-4.1' },
      completion: { ...kano().completion, auth: 'Lost key' },
      events: [{ trigger: 'conversation_end', action: 'pipeline_start', pipeline: 'Sumary' }],
      nodes: [{ name: 'media', type: 'LLMResponseWithPrompt', between: ['fallback', 'end'], params }],
    });
    expect(await team.refusal(spec)).toMatchObject({
      ...problem('unknown-reference'),
      errors: [
        { pointer: '/model/provider', remedy: 'It has: "Scripted".' },
        { pointer: '/completion/auth', remedy: 'It has: "HQ key".' },
        { pointer: '/events/0/pipeline', remedy: 'It has: "Summary".' },
        { pointer: '/nodes/0/params/collection_id' },
      ],
    });
  });

  test('a model', async () => {
    const spec = plain({ model: { provider: 'Scripted', name: 'gpt-0' }, interviews: interviews('a') });
    expect((await team.refusal(spec))?.errors).toMatchObject([
      { pointer: '/model/name', remedy: expect.stringContaining('"gpt-4.1-mini"') },
    ]);
  });
});
