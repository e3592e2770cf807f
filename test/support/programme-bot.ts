import { randomUUID } from 'node:crypto';
import { addChannel } from './channels.js';
import { apiSchema, chain, edge, node, type Person } from './person.js';

/** Two routes, two Custom Actions and a timeout, with no fallback: a bot as programmes build them. */
export async function programmeBot(
  person: Person,
  { hq = 'https://hq.example.org', second = 'Ask about stock.', schema = apiSchema } = {},
) {
  const auth_provider = (await person.rows('service_providers/auth')).find(({ cells }) => cells.includes('HQ key'))?.id;
  const action = (name: string, operation: string) =>
    person.createAction(name, {
      server_url: hq,
      api_schema: schema(operation),
      auth_provider,
    });
  const [done, late] = [await action('Completion', 'report_completion'), await action('Expiry', 'report_expiry')];
  const llm = (name: string, prompt: string, link: string) =>
    person.llmNode(name, { prompt, history_type: 'global', custom_actions: [link] });
  const expiry = await person.createPipeline(
    'On timeout',
    chain(await llm('tell', 'Report.', `${late}:report_expiry`)),
  );
  const { nodes } = chain(
    node('switch', 'StaticRouterNode', { route_key: 'interview_id', keywords: ['TE001', 'TE002'] }),
    await llm('first', 'Ask {participant_data.name}:\r\n  1. How many? {{twice}} \n', `${done}:report_completion`),
    await llm('second', second, `${done}:report_completion`),
  );
  const routes = [edge('switch', 'first', 'output_0'), edge('switch', 'second', 'output_1')];
  const { id, pipelineId } = await person.createBot('Kano (by hand)', 'Built by hand.');
  await person.saveGraph(pipelineId, {
    nodes,
    edges: [edge('start', 'switch'), ...routes, edge('first', 'end'), edge('second', 'end')],
  });
  await person.addTimeout(id, { action_type: 'pipeline_start', pipeline_id: expiry });
  await addChannel(person, id, 'commcare_connect', { name: 'Connect', commcare_connect_bot_name: randomUUID() });
  await person.publish(id);
  return { id, done, late };
}
