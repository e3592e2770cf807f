import { z } from 'zod';
import type { GraphNode } from '../blueprint/graph/graph.js';
import { startedName } from '../blueprint/triggers.js';
import type { BotView, PipelineView, TriggerView } from '../blueprint/view.js';
import type { Json, JsonObject } from '../spec/types.js';
import type { Team } from './team.js';

export const jsonObject = z.record(z.string(), z.custom<Json>());

/** Each team has one channel of these, which OCS lists with every chatbot. */
const TEAM_PLATFORMS = ['api', 'web', 'evaluations'];

const nodeSchema = z.object({
  node_id: z.string(),
  type: z.string(),
  label: z.string(),
  params: jsonObject,
  llm: z
    .object({
      provider_id: z.number().nullable(),
      provider_name: z.string().nullish(),
      model_id: z.number().nullable(),
      model: z.string().nullish(),
      deprecated: z.boolean().nullish(),
    })
    .nullish(),
  custom_actions: z
    .array(
      z.object({
        id: z.number(),
        description: z.string().default(''),
        server_url: z.string(),
        allowed_operations: z.array(z.string()),
        api_schema: z.object({ paths: z.array(z.string()) }),
        auth_provider: z.object({ id: z.number(), name: z.string().optional() }).nullable(),
      }),
    )
    .default([]),
  voice: z.json().optional(),
  source_material: z.object({ id: z.number(), topic: z.string(), material: z.string() }).nullish(),
  assistant: z.json().optional(),
  media_collection: z.json().optional(),
  indexed_collections: z.json().optional(),
});

const pipelineSchema = z.object({
  id: z.number(),
  name: z.string(),
  nodes: z.array(nodeSchema),
  graph: z.object({
    edges: z.array(
      z.object({ id: z.string(), source: z.string(), target: z.string(), source_handle: z.string().nullish() }),
    ),
  }),
});

const triggerSchema = z.object({
  id: z.number(),
  is_active: z.boolean(),
  action: z.object({ type: z.string(), params: jsonObject, pipeline: pipelineSchema.optional() }),
});

const inspectSchema = z.object({
  name: z.string(),
  description: z.string().nullable(),
  version_number: z.number(),
  version_description: z.string().nullable(),
  settings: jsonObject,
  consent_form: z.json().optional(),
  voice: z.json().optional(),
  trace_provider: z.json().optional(),
  channels: z.array(z.object({ platform: z.string(), name: z.string() })),
  pipeline_valid: z.boolean(),
  pipeline: pipelineSchema,
  events: z.object({
    static_triggers: z.array(triggerSchema.extend({ type: z.string() })),
    timeout_triggers: z.array(
      triggerSchema.extend({
        delay_seconds: z.number(),
        total_num_triggers: z.number(),
        trigger_from_first_message: z.boolean(),
      }),
    ),
  }),
});

/** The Working Version, the Published Version or a numbered one. Undefined if it is archived or does not exist. */
export async function inspect(team: Team, uuid: string, version?: 'published' | number): Promise<BotView | undefined> {
  const query = version === undefined ? '' : `?version=${version === 'published' ? 'default' : version}`;
  const bot = await team.api(`/api/v2/chatbots/${uuid}/inspect/${query}`, inspectSchema);
  if (!bot) return undefined;
  const { consent_form, voice, trace_provider } = bot;
  return {
    name: bot.name,
    description: bot.description ?? '',
    version: bot.version_number,
    versionDescription: bot.version_description ?? '',
    settings: { ...bot.settings, ...byName({ consent_form, voice, trace_provider }) },
    channels: bot.channels.filter(({ platform }) => !TEAM_PLATFORMS.includes(platform)),
    valid: bot.pipeline_valid,
    pipeline: pipelineView(bot.pipeline),
    triggers: [
      ...bot.events.timeout_triggers.map((timeout) =>
        triggerView(timeout, {
          kind: 'timeout',
          delay: timeout.delay_seconds,
          times: timeout.total_num_triggers,
          fromFirstMessage: timeout.trigger_from_first_message,
        }),
      ),
      ...bot.events.static_triggers.map((trigger) => triggerView(trigger, { kind: 'static', type: trigger.type })),
    ],
  };
}

function triggerView({ id, is_active, action }: z.infer<typeof triggerSchema>, when: TriggerView['when']): TriggerView {
  const pipeline = action.pipeline && pipelineView(action.pipeline);
  const params = jsonObject.safeParse(action.params.scheduled_message).data ?? action.params;
  return {
    id,
    active: is_active,
    when,
    action: action.type,
    params: { ...params, ...(pipeline && { pipeline_id: pipeline.id }) },
    ...(pipeline && { pipeline, starts: startedName(pipeline) }),
  };
}

function pipelineView({ id, name, nodes, graph }: z.infer<typeof pipelineSchema>): PipelineView {
  return {
    id,
    name,
    graph: {
      nodes: nodes.map(graphNode),
      edges: graph.edges.map(({ id, source, target, source_handle }) => ({
        id,
        source,
        target,
        handle: source_handle ?? 'output',
      })),
    },
    models: nodes.flatMap(({ llm }) =>
      llm?.model_id
        ? {
            id: llm.model_id,
            name: llm.model ?? '',
            provider: llm.provider_name ?? '',
            deprecated: llm.deprecated === true,
          }
        : [],
    ),
    materials: nodes.flatMap(({ node_id, source_material: held }) =>
      held ? { node: node_id, id: held.id, text: held.material } : [],
    ),
    actions: nodes.flatMap(({ custom_actions }) =>
      custom_actions.map((action) => ({
        id: action.id,
        description: action.description,
        serverUrl: action.server_url,
        authId: action.auth_provider?.id ?? null,
        authName: action.auth_provider?.name,
        operations: action.allowed_operations,
        paths: action.api_schema.paths,
      })),
    ),
  };
}

function graphNode({
  node_id,
  type,
  label,
  params,
  llm,
  custom_actions,
  ...resources
}: z.infer<typeof nodeSchema>): GraphNode {
  const links = custom_actions.flatMap(({ id, allowed_operations }) =>
    allowed_operations.map((name) => `${id}:${name}`),
  );
  const model = llm && { llm_provider_id: llm.provider_id, llm_provider_model_id: llm.model_id };
  const all = { ...params, ...model, ...byName(resources), custom_actions: links };
  return { id: node_id, type, label, position: { x: 0, y: 0 }, params: all };
}

/** A publish gives a resource's snapshot a new id, so only names compare across versions. */
function byName(resources: Record<string, Json | undefined>): JsonObject {
  const named = (value: Json | undefined): Json => {
    if (Array.isArray(value)) return value.map(named);
    return value && typeof value === 'object' ? (value.name ?? value.topic ?? value) : (value ?? null);
  };
  return Object.fromEntries(Object.entries(resources).map(([key, value]) => [key, named(value)]));
}
