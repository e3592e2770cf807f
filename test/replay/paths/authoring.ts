// The authoring tools: each with its reply lost, and then the undos that are theirs alone.
import { authoringRequest } from '../../../src/engine/authoring.js';
import type { AuthoringCall } from '../../../src/requests/authoring/schema.js';
import type { RouteName } from '../../../src/sandbox/index.js';
import { apiSchema } from '../../support/person.js';
import type { Rig } from '../../support/rig.js';
import { ends, type Paths } from '../path.js';

async function run(rig: Rig, call: AuthoringCall, status: string, lose?: RouteName) {
  if (lose) rig.ocs.faults.inject({ route: lose, kind: 'lost-reply' });
  await ends(rig.jobs.wait((await rig.jobs.start(authoringRequest(call))).id), status);
}

const action = (rig: Rig) => ({ name: 'A', server_url: rig.env.HQ_BASE_URL ?? '', api_schema: apiSchema('ping') });

export const paths: Paths = {
  async 'authoring-objects'(rig) {
    await run(rig, { tool: 'ocs_create_chatbot', input: { name: 'A' } }, 'succeeded', 'chatbot.create');
    await run(rig, { tool: 'ocs_add_custom_action', input: action(rig) }, 'succeeded', 'action.create');
    const { id } = await (await rig.person()).createBot('B');
    const input = { experiment_id: id, delay_seconds: 60, action_type: 'log' } as const;
    await run(rig, { tool: 'ocs_add_chatbot_event', input }, 'succeeded', 'timeout.create');
  },
  async 'authoring-graph'(rig) {
    const person = await rig.person();
    const { pipelineId: pipeline_id } = await person.createBot('A');
    const node = { pipeline_id, node_id: 'llm', node_type: 'LLMResponseWithPrompt' };
    await run(rig, { tool: 'ocs_add_pipeline_node', input: node }, 'succeeded', 'pipeline.save');
    const custom_action_id = await person.createAction('A', action(rig));
    const link = { pipeline_id, node_id: 'llm', custom_action_id, operation_id: 'ping' };
    await run(rig, { tool: 'ocs_link_action_to_node', input: link }, 'succeeded');
    await run(rig, { tool: 'ocs_add_pipeline_node', input: { pipeline_id, node_type: 'StaticRouterNode' } }, 'failed');
  },
};
