import { withoutOurParts } from '../../src/blueprint/graph/adoption.js';
import { withoutDefaults } from '../../src/blueprint/graph/editor.js';
import {
  byId,
  type Edge,
  type Graph,
  type GraphNode,
  isTerminal,
  keywordAt,
  listParam,
  reachable,
} from '../../src/blueprint/graph/graph.js';
import { isOwned, nodeRecordOf, omit, RECORD_PARAMS, released } from '../../src/blueprint/graph/node-record.js';
import { defaultKeyword, FALLBACK_KEYWORD, ourRouter } from '../../src/blueprint/graph/routing.js';
import { isOurEdge, type Wire, wire } from '../../src/blueprint/graph/wiring.js';
import { hashOf } from '../../src/blueprint/marker.js';
import { fieldsText } from '../../src/blueprint/text-diff.js';
import { describeTrigger, signature, slotOf } from '../../src/blueprint/triggers.js';
import type { BotView, PipelineView } from '../../src/blueprint/view.js';
import { sameRoute } from '../../src/interview/data.js';
import type { JsonObject } from '../../src/spec/types.js';
import { isManaged } from '../resources/event/diff.js';

/** One thing that people made or set, which a publish would release. */
export interface ManualEdit {
  /** The same from one version to the next. */
  id: string;
  label: string;
  text: string;
  /** Whether a message can meet it. */
  live: boolean;
}

/** All of a version that is not ours, and that a `later` one has not taken over. */
export function manualEditsOf(view: BotView, key: string, later: BotView = view): ManualEdit[] {
  const [layout, laterLayout] = [view, later].map(({ pipeline }) => ourRouter(pipeline.graph, key)?.layout);
  const signatures = layout?.events ?? [];
  const takenOver = laterLayout?.inherited?.events.filter((slot) => !layout?.inherited?.events.includes(slot)) ?? [];
  const triggers = view.triggers.flatMap((trigger): ManualEdit[] => {
    const inside = trigger.pipeline ? inPipeline(trigger.pipeline, key, `${trigger.starts}: `) : [];
    if (isManaged(trigger, { key, signatures, foreign: [] }) || takenOver.includes(slotOf(trigger))) return inside;
    const text = fieldsText({ ...omit(trigger.params, ['pipeline_id']), starts: trigger.starts ?? null });
    return [{ id: signature(trigger), label: `event ${describeTrigger(trigger)}`, text, live: true }, ...inside];
  });
  const settings = { id: 'settings', label: "the chatbot's settings", text: fieldsText(view.settings), live: true };
  return [settings, ...inPipeline(view.pipeline, key, ''), ...triggers];
}

export function fingerprint({ id, text }: ManualEdit): string {
  return hashOf([id, text]);
}

function inPipeline({ graph }: PipelineView, key: string, prefix: string): ManualEdit[] {
  const live = reachable(graph);
  const nodes = byId(graph.nodes);
  const label = (id: string): string => nodes.get(id)?.label || nodes.get(id)?.type || id;
  const ofNodes = graph.nodes.flatMap((node) => {
    const text = isTerminal(node) ? '' : fieldsText(theirParams(node, key));
    if (text === '') return [];
    return { id: prefix + node.id, label: `${prefix}node ${label(node.id)}`, text, live: live.has(node.id) };
  });
  const ofEdges = theirWires(graph, key).map(({ source, port, target }) => ({
    id: `${prefix}${source} ${port} ${target}`,
    label: `${prefix}an edge`,
    text: `${label(source)} (${port}) → ${label(target)}`,
    live: live.has(source),
  }));
  return [...ofNodes, ...ofEdges];
}

/** How people's nodes would be joined without ours, which no job changes, and the branches that they hung on ours. */
function theirWires(graph: Graph, key: string): Wire[] {
  const theirs = withoutOurParts(graph, key);
  const [all, own] = [byId(graph.nodes), byId(theirs.nodes)];
  const isInner = (id: string): boolean => {
    const node = own.get(id);
    return node !== undefined && !isTerminal(node);
  };
  const named = (nodes: Map<string, GraphNode>, { source, handle, target }: Edge): Wire =>
    wire(source, target, keywordAt(nodes.get(source), handle) ?? handle);
  return [
    ...theirs.edges.filter(({ source, target }) => isInner(source) || isInner(target)).map((edge) => named(own, edge)),
    ...graph.edges
      .filter((edge) => !isOurEdge(edge) && !own.has(edge.source) && isInner(edge.target))
      .map((edge) => named(all, edge)),
  ];
}

function theirParams(node: GraphNode, key: string): JsonObject {
  const nodeRecord = nodeRecordOf(node, key);
  const { keys = [], links = [], layout, replaced } = nodeRecord?.written ?? {};
  if (nodeRecord && replaced) return theirParams(released(node, nodeRecord), key);
  const owned = isOwned(nodeRecord);
  const params = withoutDefaults(omit(node.params, [...RECORD_PARAMS, ...(owned ? keys : [])]));
  params.custom_actions = listParam(node, 'custom_actions')
    .filter((link) => !links.includes(link))
    .sort();
  if (node.type === 'StaticRouterNode' && (layout || !owned)) {
    const isOurs = (keyword: string): boolean =>
      (owned && sameRoute(keyword, FALLBACK_KEYWORD)) || (layout?.routes ?? []).some((id) => sameRoute(id, keyword));
    params.keywords = listParam(node, 'keywords').filter((keyword) => !isOurs(keyword));
    params.default_keyword_index = owned ? null : (defaultKeyword(node) ?? null);
    params.data_source = owned ? null : (params.data_source ?? 'participant_data');
  }
  return owned ? withoutResources(params, keys) : { ...params, type: node.type };
}

/** Inspection shows a resource under another name than the param that we manage. */
const SHOWN_AS: Record<string, string> = {
  source_material_id: 'source_material',
  collection_id: 'media_collection',
  collection_index_ids: 'indexed_collections',
  synthetic_voice_id: 'voice',
  assistant_id: 'assistant',
  max_results: 'max_indexed_collection_search_results',
};

export const UNSHOWN_PARAMS = ['name', ...Object.keys(SHOWN_AS)];

function withoutResources(params: JsonObject, keys: string[]): JsonObject {
  return omit(
    params,
    keys.flatMap((key) => SHOWN_AS[key] ?? []),
  );
}
