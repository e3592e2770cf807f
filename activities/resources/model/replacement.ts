import type { Graph, GraphNode } from '../../../src/blueprint/graph/graph.js';
import { isIntact, markedAs, nodeRecordOf } from '../../../src/blueprint/graph/node-record.js';
import type { BotView } from '../../../src/blueprint/view.js';
import type { Named } from '../../../src/ocs/catalogue.js';
import { nodeEdit } from '../../bot/drift.js';
import type { Existing, Plan } from '../../bot/types.js';

const MODEL = 'llm_provider_model_id';
/** How far above the newest model on offer the id of a retired one may lie. */
const NEWER_IDS = 1000;
/** A retirement changes every node that had the model, so a few edited nodes are enough to search on. */
const MAX_SEARCHES = 3;

export interface Replacement {
  /** The bot as if we had written the new model ourselves. */
  existing: Existing;
  /** The nodes of the main graph, and of the expiry pipeline, whose model OCS has replaced. */
  main: GraphNode[];
  expiry: GraphNode[];
}

/**
 * When OCS retires a model it writes the replacement into every node, in every version. Our marker holds only a hash, so
 * such a node is known by finding a model, no longer on offer, with which it would be as we wrote it.
 */
export function withReplacedModels(existing: Existing, key: string, models: Named[]): Replacement {
  const offered = models.map(({ id }) => id);
  const retired = new Set<number>();
  let searches = 0;
  const wasReplaced = (node: GraphNode): boolean => {
    const nodeRecord = nodeRecordOf(node, key);
    if (!nodeRecord?.written.keys.includes(MODEL) || isIntact(node, nodeRecord)) return false;
    const fits = (id: number): boolean => isIntact({ ...node, params: { ...node.params, [MODEL]: id } }, nodeRecord);
    if ([...retired].some(fits)) return true;
    const ids =
      searches++ < MAX_SEARCHES ? Array.from({ length: Math.max(0, ...offered) + NEWER_IDS }, (_, id) => id + 1) : [];
    const found = ids.find((id) => !offered.includes(id) && fits(id));
    if (found !== undefined) retired.add(found);
    return found !== undefined;
  };
  const main = existing.main.nodes.filter(wasReplaced);
  const expiry = existing.expiry?.graph.nodes.filter(wasReplaced) ?? [];
  if (main.length + expiry.length === 0) return { existing, main, expiry };

  const byOldHash = new Map([...main, ...expiry].map((node) => [nodeRecordOf(node, key)?.marker.hash, node]));
  const marked = (node: GraphNode): GraphNode => {
    const model = byOldHash.get(nodeRecordOf(node, key)?.marker.hash);
    return model && model.params[MODEL] === node.params[MODEL] ? markedAs(node, model, key) : node;
  };
  const inGraph = (graph: Graph): Graph => ({ ...graph, nodes: graph.nodes.map(marked) });
  const inPipeline = <T extends { graph: Graph }>(pipeline: T): T => ({ ...pipeline, graph: inGraph(pipeline.graph) });
  const inView = (view: BotView): BotView => ({
    ...view,
    pipeline: inPipeline(view.pipeline),
    triggers: view.triggers.map((each) => (each.pipeline ? { ...each, pipeline: inPipeline(each.pipeline) } : each)),
  });
  return {
    existing: {
      ...existing,
      main: inGraph(existing.main),
      expiry: existing.expiry && inPipeline(existing.expiry),
      working: inView(existing.working),
      published: existing.published && inView(existing.published),
    },
    main,
    expiry,
  };
}

/** The markers in OCS still describe the old model. A job that writes anyway saves them anew, and meets no drift in that. */
export function refreshModelMarkers({ todo, graphDrift, design }: Plan, { main, expiry }: Replacement): void {
  graphDrift.push(...[...main, ...expiry].map(nodeEdit));
  if (!todo.publish) return;
  todo.router ||= main.length > 0;
  todo.expiryPipeline ||= expiry.length > 0 && design.spec.expiry !== undefined;
}
