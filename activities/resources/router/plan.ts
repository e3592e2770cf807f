import { NEW_ID } from '../../../src/blueprint/design.js';
import { conductIn } from '../../../src/blueprint/graph/conduct.js';
import type { Graph } from '../../../src/blueprint/graph/graph.js';
import { byId, diffGraph, isTerminal, nameOf, sameEdges } from '../../../src/blueprint/graph/graph.js';
import { routesIn } from '../../../src/blueprint/graph/routing.js';
import { routePort } from '../../../src/blueprint/graph/wiring.js';
import { nodeDiff } from '../../../src/blueprint/node-diff.js';
import { nodeText } from '../../../src/blueprint/text-diff.js';
import type { BotView } from '../../../src/blueprint/view.js';
import type { Change } from '../../../src/job.js';
import { edgeDiff } from '../../bot/drift.js';

export function verb(current: object | undefined): Change['action'] {
  return current ? 'update' : 'create';
}

export function graphChanges(before: Graph, after: Graph, key: string, prefix = ''): Change[] {
  const { nodes } = diffGraph(before, after);
  const old = byId(before.nodes);
  const written = nodes.put.flatMap((node): Change[] => {
    // A router whose record alone changes, for a new event say, is no news.
    if (isTerminal(node) || nodeText(old.get(node.id)) === nodeText(node)) return [];
    const diff = nodeDiff(old.get(node.id), node, key)
      .replaceAll(`"${NEW_ID}:`, '"(new):')
      .replace(/^(.source_material_id): 0$/m, '$1: (new)')
      .replace(/^(.llm_provider(_model)?_id): 0$/gm, "$1: (OCS's default)");
    return [{ action: verb(old.get(node.id)), resource: 'node', name: prefix + nameOf(node), ...(diff && { diff }) }];
  });
  const removed = nodes.remove.map(
    (node): Change => ({ action: 'remove', resource: 'node', name: prefix + nameOf(node) }),
  );
  if (sameEdges(before.edges, after.edges)) return [...written, ...removed];
  const action = verb(before.edges[0]);
  return [...written, ...removed, { action, resource: 'edge', name: `${prefix}edges`, diff: edgeDiff(before, after) }];
}

/** The interviews that participants can get now, and could not once `main` is published. */
export function droppedRoutes(published: BotView | undefined, main: Graph, key: string): string[] {
  const kept = new Set(routesIn(main, key).map(routePort));
  return routesIn(published?.pipeline.graph, key).filter((id) => !kept.has(routePort(id)));
}

/** A participant's yes holds only for the wording that they read. */
export function consentNotes(published: BotView | undefined, main: Graph): string[] {
  const [was, will] = [published && conductIn(published.pipeline.graph)?.consent, conductIn(main)?.consent];
  if (!was) return [];
  if (!will) return ['The bot will no longer ask for consent.'];
  const changed = Object.keys(was).filter((language) => was[language] !== will[language]);
  if (changed.length === 0) return [];
  const who = changed.length === Object.keys(was).length ? 'agreed' : `agreed in ${changed.join(' or ')}`;
  return [`The wording of the consent changes, so everyone who has ${who} will be asked again.`];
}
