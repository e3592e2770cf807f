import { isDeepStrictEqual } from 'node:util';
import { stockNode } from '../../src/blueprint/graph/adoption.js';
import { edgesHash } from '../../src/blueprint/graph/expiry-graph.js';
import type { GraphNode } from '../../src/blueprint/graph/graph.js';
import { byId, type Graph, keywordAt, listParam, nameOf, sameEdges } from '../../src/blueprint/graph/graph.js';
import { isIntact, nodeRecordOf } from '../../src/blueprint/graph/node-record.js';
import {
  conductingNodes,
  defaultRouteMissesFallback,
  FALLBACK_ID,
  hasStateNode,
  interviewId,
  keywordsFor,
  ourRouter,
  route,
  STATE_ID,
} from '../../src/blueprint/graph/routing.js';
import { Wiring } from '../../src/blueprint/graph/wiring.js';
import { hashOf } from '../../src/blueprint/marker.js';
import { nodeText, textDiff } from '../../src/blueprint/text-diff.js';
import type { BotView } from '../../src/blueprint/view.js';
import { BotwrightError } from '../../src/problem.js';
import { type ManualEdit, manualEditsOf } from './manual-edits.js';

/** An error travels in a job's history, so it is kept small. `plan` shows everything. */
const [MAX_SHOWN, MAX_DIFF] = [20, 4000];

/** A hand edit that applying the spec would undo, or unpublished work that it would release. */
export interface Drift {
  detail: string;
  diff?: string;
  /** For an edit in a graph: tells it from any other edit of the same thing. */
  seen?: string;
}

/** Hand edits to our nodes. One that the spec now agrees with is no drift. */
function editedNodes(current: Graph, wanted: Graph, key: string): Drift[] {
  const after = byId(wanted.nodes);
  return current.nodes.flatMap((node) => {
    const nodeRecord = nodeRecordOf(node, key);
    const [now, then] = [nodeText(node), nodeText(after.get(node.id))];
    if (!nodeRecord || isIntact(node, nodeRecord) || now === then) return [];
    return { ...nodeEdit(node), diff: textDiff(now, then) };
  });
}

export function nodeEdit(node: GraphNode): Drift {
  return { detail: `The node "${nameOf(node)}" was edited by hand.`, seen: hashOf(nodeText(node)) };
}

export function mainDrift(current: Graph, wanted: Graph, key: string): Drift[] {
  return [...editedNodes(current, wanted, key), ...brokenRoutes(current, wanted, key)];
}

export function expiryDrift(current: Graph, wanted: Graph, key: string): Drift[] {
  const wiring = current.nodes.map((node) => nodeRecordOf(node, key)?.written.wiring).find(Boolean);
  const rewired = wiring && wiring !== edgesHash(current) && edgesHash(current) !== edgesHash(wanted);
  const edges = rewired
    ? [
        {
          detail: 'The expiry pipeline was rewired by hand.',
          diff: edgeDiff(current, wanted),
          seen: edgesHash(current),
        },
      ]
    : [];
  return [...editedNodes(current, wanted, key), ...edges];
}

/** What people have changed in the Working Version since the Published Version. */
export function unpublishedWork(
  working: BotView,
  published: BotView | undefined,
  key: string,
  adopted: boolean,
): Drift[] {
  // The stock node of a chatbot that we made is nobody's work.
  const of = (view: BotView | undefined): Map<string, ManualEdit> => {
    const stock = view && !adopted ? stockNode(view.pipeline.graph)?.id : undefined;
    return byId((view ? manualEditsOf(view, key, working) : []).filter(({ id }) => !stock || !id.includes(stock)));
  };
  const [now, then] = [of(working), of(published)];
  return [...new Set([...then.keys(), ...now.keys()])].flatMap((id) => {
    const [before, after] = [then.get(id), now.get(id)];
    if (before?.text === after?.text) return [];
    const verb = !before ? 'added' : after ? 'changed' : 'removed';
    return {
      detail: `Someone has ${verb} ${(after ?? before)?.label} and not published it.`,
      diff: textDiff(before?.text ?? '', after?.text ?? '', ['published', 'working']),
    };
  });
}

export function edgeDiff(before: Graph, after: Graph): string {
  return textDiff(edgesText(before), edgesText(after));
}

function brokenRoutes(current: Graph, wanted: Graph, key: string): Drift[] {
  const router = ourRouter(current, key);
  if (!router)
    return current.nodes.some((node) => nodeRecordOf(node, key)) ? [{ detail: 'The router was removed by hand.' }] : [];
  const { node, layout } = router;
  const [present, kept] = [byId(current.nodes), byId(wanted.nodes)];
  const expected = [
    ...(layout.mode === 'own' ? [FALLBACK_ID] : []),
    ...layout.routes.map(interviewId),
    ...conductingNodes(layout),
    ...(hasStateNode(layout) ? [STATE_ID] : []),
    ...layout.splices.map((splice) => splice.node),
  ];
  const missing = expected.flatMap((id) => {
    const restored = kept.get(id);
    return restored && !nodeRecordOf(present.get(id), key)
      ? { detail: `The node "${nameOf(restored)}" was removed by hand.` }
      : [];
  });
  if (expected.some((id) => !present.has(id))) return missing;

  const keywords = keywordsFor(node, layout, layout);
  if (defaultRouteMissesFallback(router) || !isDeepStrictEqual(keywords, listParam(node, 'keywords'))) {
    return [
      {
        detail: "The router's keywords were edited by hand.",
        diff: textDiff(nodeText(node), nodeText(kept.get(node.id))),
      },
    ];
  }
  const wiring = new Wiring(current, node);
  route(wiring, current, node.id, layout, layout);
  const mended = { nodes: current.nodes, edges: wiring.edges(keywords) };
  if (sameEdges(current.edges, mended.edges)) return missing;
  return [
    ...missing,
    { detail: 'The edges were changed by hand.', diff: edgeDiff(current, mended), seen: edgesHash(current) },
  ];
}

function edgesText(graph: Graph): string {
  const nodes = byId(graph.nodes);
  const name = (id: string): string => {
    const node = nodes.get(id);
    return node ? nameOf(node) : id;
  };
  return graph.edges
    .map(({ source, handle, target }) => {
      const keyword = keywordAt(nodes.get(source), handle);
      return `${name(source)}${keyword ? ` (${keyword})` : ''} → ${name(target)}`;
    })
    .sort()
    .join('\n');
}

export function driftId({ detail, seen }: Drift): string {
  return hashOf([detail, seen]);
}

export function driftError(drift: Drift[], remedy: string): BotwrightError {
  const mistakes = drift
    .slice(0, MAX_SHOWN)
    .map(({ detail, diff }) => ({ detail, ...(diff && { diff: diff.slice(0, MAX_DIFF) }) }));
  const more = drift.length > MAX_SHOWN ? ` The first ${MAX_SHOWN} of ${drift.length} are shown.` : '';
  return new BotwrightError('drift', `The bot has changes that did not come from a spec.${more} ${remedy}`, {
    mistakes,
  });
}
