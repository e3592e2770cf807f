/** The parts of OCS's replies that tests look at, and builders for what they send. */
export type Params = Record<string, unknown>;

export interface GraphNode {
  id: string;
  type?: string;
  position?: { x: number; y: number };
  data: { id: string; type: string; label?: string; params: Params };
}

export interface GraphEdge {
  id: string;
  source: string;
  target: string;
  sourceHandle?: string | null;
  targetHandle?: string | null;
}

export interface Graph {
  nodes: GraphNode[];
  edges: GraphEdge[];
}

export interface GraphErrors {
  node: Record<string, Record<string, string>>;
  edge: string[];
  pipeline: string[];
}

export interface StoredPipeline extends Graph {
  id: number;
  name: string;
  revision: number;
  errors: GraphErrors;
}

export interface Bot {
  id: number;
  uuid: string;
  pipelineId: number;
}

export interface ListedVersion {
  version_number: number;
  is_default_version: boolean;
  version_description: string;
}

export interface InspectedPipeline {
  id: number;
  name: string;
  graph: { edges: Params[] };
  nodes: (Params & { node_id: string; params: Params; custom_actions?: Params[] })[];
}

export interface InspectedTrigger {
  id: number;
  is_active: boolean;
  type?: string;
  delay_seconds?: number;
  total_num_triggers?: number;
  trigger_from_first_message?: boolean;
  action: { type: string; params: Params; pipeline?: InspectedPipeline };
}

export interface Inspection {
  channels: { platform: string; name: string }[];
  id: string;
  name: string;
  description: string;
  version_number: number;
  settings: Params;
  pipeline: InspectedPipeline;
  pipeline_valid: boolean;
  events: { static_triggers: InspectedTrigger[]; timeout_triggers: InspectedTrigger[] };
}

export type TriggerKind = 'timeout' | 'static';

/** A node named as its id. */
export function node(id: string, type: string, params: Params = {}): GraphNode {
  return { id, position: { x: 0, y: 0 }, data: { id, type, params: { name: id, ...params } } };
}

export function edge(source: string, target: string, sourceHandle = 'output'): GraphEdge {
  return { id: `${source}-${sourceHandle}-${target}`, source, target, sourceHandle };
}

/** Start, then these nodes one after another, then End. */
export function chain(...middle: GraphNode[]): Graph {
  const nodes = [node('start', 'StartNode'), ...middle, node('end', 'EndNode')];
  return { nodes, edges: nodes.slice(1).map(({ id }, index) => edge(nodes[index]?.id ?? '', id)) };
}

/** An OpenAPI document with one POST for each operation id. */
export function apiSchema(...operations: string[]): string {
  const post = (operationId: string) => ({ post: { operationId, responses: { 200: { description: 'Done' } } } });
  const paths = Object.fromEntries(operations.map((id) => [`/${id}`, post(id)]));
  return JSON.stringify({ openapi: '3.0.0', info: { title: 'By hand', version: '1' }, paths });
}
