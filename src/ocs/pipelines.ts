import { z } from 'zod';
import type { Edge, Graph, GraphNode, GraphPatch } from '../blueprint/graph/graph.js';
import { BotwrightError } from '../problem.js';
import type { Named } from './catalogue.js';
import { changedShape } from './html.js';
import { jsonObject } from './inspect.js';
import { expectRedirect, parseJson, refusal, type Team, unexpected } from './team.js';

/** One of the faults that OCS finds in a graph. It stores the graph all the same. */
export interface GraphFault {
  node?: string;
  field?: string;
  message: string;
}

export interface PipelineState {
  revision: number;
  graph: Graph;
  faults: GraphFault[];
}

export interface Pipeline extends PipelineState {
  id: number;
  name: string;
}

const MAX_SAVE_BYTES = 2.5 * 1024 * 1024;

const graphSchema = z
  .object({
    nodes: z.array(
      z.object({
        id: z.string(),
        position: z.object({ x: z.number().nullish(), y: z.number().nullish() }).nullish(),
        data: z.object({ type: z.string(), label: z.string().default(''), params: jsonObject }),
      }),
    ),
    edges: z.array(
      z.object({ id: z.string(), source: z.string(), target: z.string(), sourceHandle: z.string().nullish() }),
    ),
  })
  .transform(
    ({ nodes, edges }): Graph => ({
      nodes: nodes.map(({ id, position, data }) => ({
        id,
        position: { x: position?.x ?? 0, y: position?.y ?? 0 },
        ...data,
      })),
      edges: edges.map(({ id, source, target, sourceHandle }) => ({
        id,
        source,
        target,
        handle: sourceHandle ?? 'output',
      })),
    }),
  );

const faultsSchema = z
  .object({
    node: z.record(z.string(), z.record(z.string(), z.unknown())),
    edge: z.array(z.string()),
    pipeline: z.array(z.string()),
  })
  .transform(({ node, edge, pipeline }): GraphFault[] => [
    ...Object.entries(node).flatMap(([id, fields]) =>
      Object.entries(fields).map(([field, message]) => ({ node: id, field, message: String(message) })),
    ),
    ...pipeline.map((message) => ({ message })),
    ...edge.map((id) => ({ message: `The edge ${id} is not valid.` })),
  ]);

const stateSchema = z.object({ data: graphSchema, errors: faultsSchema, edit_revision: z.number() });

export function pipelinePath(id: number): string {
  return `/pipelines/${id}/`;
}

export async function readPipeline(team: Team, id: number): Promise<Pipeline> {
  const reply = await team.send({ method: 'GET', path: dataPath(id) });
  if (reply.status !== 200) throw unexpected('pipeline', reply);
  const { pipeline } = parseJson('pipeline', reply, z.object({ pipeline: stateSchema.extend({ name: z.string() }) }));
  return { id, name: pipeline.name, revision: pipeline.edit_revision, graph: pipeline.data, faults: pipeline.errors };
}

/** Whether it belongs to a version. OCS's editor then refuses changes, but its data route takes them. */
export async function isSnapshot(team: Team, id: number): Promise<boolean> {
  const flag = (await team.page(pipelinePath(id))).querySelector('script#read-only')?.rawText.trim();
  if (flag !== 'true' && flag !== 'false') throw changedShape('pipeline editor', 'the script #read-only');
  return flag === 'true';
}

/** Saves a patch over `base`. Gives undefined, and saves nothing, if someone has saved since `base` was read. */
export async function patchPipeline(
  team: Team,
  base: Pipeline,
  patch: GraphPatch,
  name?: string,
): Promise<Pipeline | undefined> {
  const body = JSON.stringify({
    base_revision: base.revision,
    name,
    // `update` also adds, and unlike `add` it never skips an id in silence.
    nodes: { update: patch.nodes.put.map(nodeOnWire), delete: patch.nodes.remove.map(({ id }) => id) },
    edges: { update: patch.edges.put.map(edgeOnWire), delete: patch.edges.remove.map(({ id }) => id) },
  });
  if (Buffer.byteLength(body) > MAX_SAVE_BYTES) {
    throw new BotwrightError('too-large', 'The graph is over the 2.5 MB that OCS takes in one save. Split the bot.');
  }
  const headers = { 'content-type': 'application/json' };
  const reply = await team.send({ method: 'PATCH', path: dataPath(base.id), headers, body });
  if (reply.status === 409) return undefined;
  if (reply.status === 400) throw new BotwrightError('refused', `OCS refused the graph: ${reply.text.slice(0, 500)}`);
  if (reply.status !== 200) throw unexpected('answer to saving a graph', reply);
  const { data, errors, edit_revision } = parseJson('answer to saving a graph', reply, stateSchema);
  return { id: base.id, name: name ?? base.name, revision: edit_revision, graph: data, faults: errors };
}

/** The pipelines that no chatbot owns. */
export function standalonePipelines(team: Team, notBefore: number = Date.now()): Promise<Named[]> {
  return team.shared('pipelines', notBefore, async () => {
    const rows = await team.table('/pipelines/table/', ['name']);
    return rows.map(({ id, cells }) => ({ id, name: cells.name ?? '' })).sort((a, b) => a.id - b.id);
  });
}

export function hasDefaultName({ name }: Named): boolean {
  return /^New Pipeline( \d+)?$/.test(name);
}

/** A GET that writes, and takes no name or marker. */
export async function createBlankPipeline(team: Team): Promise<number> {
  const reply = await team.send({ method: 'GET', path: '/pipelines/new/', writes: true });
  if (reply.status === 200) throw refusal('a new pipeline', reply);
  return Number(expectRedirect('a new pipeline', reply, /\/pipelines\/(\d+)\/$/));
}

export function deletePipeline(team: Team, id: number): Promise<void> {
  return team.delete('the pipeline', `${pipelinePath(id)}delete/`);
}

function dataPath(id: number): string {
  return `/pipelines/data/${id}/`;
}

export function nodeOnWire({ id, type, label, position, params }: GraphNode): object {
  const shape = type === 'StartNode' ? 'startNode' : type === 'EndNode' ? 'endNode' : 'pipelineNode';
  return { id, type: shape, position, data: { id, type, label, params } };
}

export function edgeOnWire({ id, source, handle, target }: Edge): object {
  return { id, source, target, sourceHandle: handle, targetHandle: 'input' };
}
