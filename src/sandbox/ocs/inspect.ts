import { isValid, validate } from './graph/check-graph.js';
import { type Handle, outputHandles, takes } from './graph/node-types.js';
import {
  type Chatbot,
  configurations,
  ifLive,
  live,
  type Params,
  type Pipeline,
  type PipelineNode,
  type Team,
  type Trigger,
  type Version,
} from './state.js';
import { inspectChannels } from './views/channels.js';

const HIDDEN_PARAMS = new Set([
  ...['name', 'llm_provider_id', 'llm_provider_model_id', 'synthetic_voice_id', 'source_material_id'],
  ...['assistant_id', 'custom_actions', 'collection_id', 'collection_index_ids'],
]);

function llm(team: Team, { params }: PipelineNode): Params | null {
  const provider = team.llmProviders.find(({ id }) => id === Number(params.llm_provider_id));
  const model = team.models.find(({ id }) => id === Number(params.llm_provider_model_id));
  if (!provider && !model) return null;
  return {
    provider_id: provider?.id ?? null,
    provider_name: provider?.name ?? null,
    model_id: model?.id ?? null,
    type: (provider ?? model)?.type,
    model: model?.name ?? null,
    max_token_limit: model?.maxTokenLimit ?? null,
    deprecated: model?.deprecated ?? null,
  };
}

/** Each action as it is now, even on a snapshot, with those linked operations that its schema has, allowed or not. */
function customActions(team: Team, { links }: PipelineNode): Params[] {
  const actions = [...new Set(links.map(({ actionId }) => actionId))].flatMap((id) => team.actions.get(id) ?? []);
  return actions.map(({ id, name, description, serverUrl, operations, authProviderId }) => {
    const linked = links
      .filter(({ actionId }) => actionId === id)
      .flatMap((link) => operations.find((operation) => operation.id === link.operation) ?? []);
    return {
      id,
      name,
      description,
      server_url: serverUrl,
      allowed_operations: linked.map((operation) => operation.id),
      api_schema: { paths: [...new Set(linked.map(({ path }) => path))].sort() },
      auth_provider:
        team.authProviders.map(({ headers: _, ...shown }) => shown).find(({ id }) => id === authProviderId) ?? null,
    };
  });
}

function inspectNode(team: Team, node: PipelineNode): Params {
  const { id, type, label, params } = node;
  const material = team.materials.get(Number(params.source_material_id));
  const shown = Object.entries(params)
    .filter(([name]) => !HIDDEN_PARAMS.has(name))
    .map(([name, value]) => [name === 'max_results' ? 'max_indexed_collection_search_results' : name, value]);
  return {
    node_id: id,
    type,
    label,
    params: Object.fromEntries(shown),
    output_handles: outputHandles(node),
    ...(takes(type, 'llm_provider_id') && { llm: llm(team, node) }),
    ...(takes(type, 'custom_actions') && {
      voice: null,
      source_material: material ? { id: material.id, ...material.fields } : null,
      custom_actions: customActions(team, node),
      media_collection: null,
      indexed_collections: [],
    }),
  };
}

function inspectPipeline(team: Team, pipeline: Pipeline): Params {
  const rank = ({ type }: PipelineNode): number => (type === 'StartNode' ? 0 : type === 'EndNode' ? 2 : 1);
  const nodes = pipeline.nodes.toSorted((a, b) => rank(a) - rank(b) || a.lineage - b.lineage);
  return {
    id: pipeline.id,
    name: pipeline.name,
    version_number: pipeline.versionNumber,
    graph: {
      nodes: nodes.map(({ id, type, label }) => ({ node_id: id, type, label })),
      edges: pipeline.edges.map(({ sourceHandle, targetHandle, ...edge }) => ({
        ...edge,
        source_handle: sourceHandle,
        target_handle: targetHandle,
      })),
    },
    nodes: nodes.map((node) => inspectNode(team, node)),
  };
}

function unwiredHandles({ nodes, edges }: Pipeline): Record<string, Handle[]> {
  const inputs = new Set(edges.map(({ target }) => target));
  const outputs = new Set(edges.map(({ source, sourceHandle }) => `${source}\0${sourceHandle || 'output'}`));
  const unwired = nodes.map((node): [string, Handle[]] => {
    const input = node.type === 'StartNode' || inputs.has(node.id) ? [] : [{ handle: 'input', label: null }];
    return [node.id, [...input, ...outputHandles(node).filter(({ handle }) => !outputs.has(`${node.id}\0${handle}`))]];
  });
  return Object.fromEntries(unwired.filter(([, handles]) => handles.length > 0));
}

function inspectAction(team: Team, { type, params }: Trigger['action']): Params {
  const { pipeline_id: pipelineId, experiment_id: _, ...rest } = params;
  if (type === 'schedule_trigger') return { type, params: { scheduled_message: rest } };
  const pipeline = ifLive(team.pipelines.get(Number(pipelineId)));
  return { type, params: rest, ...(pipeline && { pipeline: inspectPipeline(team, pipeline) }) };
}

function inspectTrigger(team: Team, { id, when, action, active }: Trigger): Params {
  const timing =
    when.kind === 'static'
      ? { type: when.type }
      : {
          delay_seconds: when.delay,
          total_num_triggers: when.totalNumTriggers,
          trigger_from_first_message: when.fromFirstMessage,
        };
  return { id, ...timing, is_active: active, action: inspectAction(team, action) };
}

export function inspect(team: Team, target: Chatbot | Version): Params {
  const version = 'published' in target ? target : undefined;
  const chatbot = configurations(team).find(({ configuration }) => configuration === target)?.chatbot;
  const errors = validate(team, target.pipeline);
  const triggers = (kind: string): Params[] =>
    live(target.triggers)
      .filter(({ when }) => when.kind === kind)
      .map((trigger) => inspectTrigger(team, trigger));
  return {
    id: target.uuid,
    name: target.name,
    description: target.description,
    version_number: target.versionNumber,
    is_unreleased: !version,
    is_published_version: version?.published ?? false,
    version_description: version?.versionDescription ?? '',
    team_slug: team.slug,
    settings: target.settings,
    consent_form: null,
    voice: null,
    trace_provider: null,
    channels: chatbot ? inspectChannels(team, chatbot) : [],
    pipeline: inspectPipeline(team, target.pipeline),
    pipeline_valid: isValid(errors),
    pipeline_errors: errors,
    unwired_handles: unwiredHandles(target.pipeline),
    events: { static_triggers: triggers('static'), timeout_triggers: triggers('timeout') },
  };
}
