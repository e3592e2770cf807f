import { z } from 'zod';
import { asJsonb } from '../../jsonb.js';
import { errorPage, Halt, jsonReply } from '../../web/messages.js';
import { newNode } from '../factories.js';
import type { Edge, Link, Params, Pipeline, PipelineNode, Scope, Team } from '../state.js';

const record = z.record(z.string(), z.unknown());

export const flowNodeSchema = z.object({
  id: z.string(),
  type: z.enum(['pipelineNode', 'startNode', 'endNode']).default('pipelineNode'),
  position: record.default({}),
  data: z
    .object({ id: z.string(), type: z.string(), label: z.string().default(''), params: record.default({}) })
    .nullish(),
});

export const edgeSchema = z.object({
  id: z.string(),
  source: z.string(),
  target: z.string(),
  sourceHandle: z.string().nullable().default('output'),
  targetHandle: z.string().nullable().default('input'),
});

/** A node on the wire. One without `data` stands for the stored node of that id. */
export type FlowNode = z.output<typeof flowNodeSchema>;

const positionSchema = z.object({ x: z.number(), y: z.number() });

/** What OCS leaves to its database to refuse: a 500, and nothing saved. */
function crash(reason: string): never {
  throw new Halt(errorPage(500, reason));
}

export function fitColumn(...texts: string[]): void {
  if (texts.some((text) => [...text].length > 128)) crash('A value is longer than its column of 128 characters.');
}

function linksOf(team: Team, { custom_actions: entries }: Params): Link[] {
  if (!entries) return [];
  if (!Array.isArray(entries)) crash('custom_actions is not a list.');
  return entries.map((entry) => {
    const [action, operation, ...rest] = String(entry).split(':');
    if (operation === undefined || rest.length > 0) crash(`"${entry}" is not of the form action:operation.`);
    if (!team.actions.has(Number(action))) crash(`There is no Custom Action ${action}.`);
    return { actionId: Number(action), operation };
  });
}

/** A node as OCS serves it: with every resource id, each null unless it names something that exists. */
export function flowNode(team: Team, { id, type, label, params, position }: PipelineNode): FlowNode {
  const existing = (items: { id: number }[], value: unknown): number | null =>
    items.find((item) => item.id === Number(value))?.id ?? null;
  const resources = {
    llm_provider_id: existing(team.llmProviders, params.llm_provider_id),
    llm_provider_model_id: existing(team.models, params.llm_provider_model_id),
    source_material_id: existing([...team.materials.values()], params.source_material_id),
    collection_id: null,
    assistant_id: null,
    synthetic_voice_id: null,
    collection_index_ids: [],
  };
  const flowType = type === 'StartNode' ? 'startNode' : type === 'EndNode' ? 'endNode' : 'pipelineNode';
  return { id, type: flowType, position, data: { id, type, label, params: { ...params, ...resources } } };
}

/** Replaces the graph, valid or not, and raises the revision. If it throws, nothing has changed. */
export function storeGraph(scope: Scope, pipeline: Pipeline, flowNodes: FlowNode[], edges: Edge[]): void {
  const stored = new Map(pipeline.nodes.map((node) => [node.id, node]));
  const wanted = new Map(flowNodes.map((node) => [node.id, node]));
  const nodes = [...wanted.values()].map(({ id, data, position }): PipelineNode => {
    const old = stored.get(id);
    if (!data) {
      if (old) return old;
      throw new Halt(jsonReply({ error: `No node data provided for new node(s): ['${id}']` }, 400));
    }
    fitColumn(id, data.type, data.label);
    return {
      ...(old ?? newNode(scope, id, data.type, {})),
      type: data.type,
      label: data.label,
      params: asJsonb(data.params),
      position: positionSchema.safeParse(position).data ?? old?.position ?? { x: 0, y: 0 },
      // Only an LLM node's links follow its params, so one that changes type keeps them.
      links: data.type === 'LLMResponseWithPrompt' ? linksOf(scope.team, data.params) : (old?.links ?? []),
    };
  });
  pipeline.archivedNodes.push(...pipeline.nodes.filter(({ id, published }) => published && !wanted.has(id)));
  pipeline.nodes = nodes;
  pipeline.edges = structuredClone(edges);
  pipeline.revision += 1;
}
