import type { Spec } from '../../spec/types.js';
import { standaloneDesign } from '../standalone.js';
import { describeTrigger, eventTriggers, expiryTrigger } from '../triggers.js';
import { expiryGraph } from './expiry-graph.js';
import { blankGraph, type Graph, keywordAt, nameOf } from './graph.js';
import { mainGraph } from './main-graph.js';
import { FALLBACK_KEYWORD } from './routing.js';

/** The bot that a spec describes, as a Mermaid flowchart. It needs no OCS. */
export function mermaid(spec: Spec): string {
  const design = standaloneDesign(spec);
  const lines = ['flowchart LR', ...subgraph('main', spec.name, mainGraph(blankGraph(), design))];
  for (const trigger of expiryTrigger(spec, 0)) {
    lines.push(...subgraph('expiry', describeTrigger(trigger), expiryGraph(blankGraph(), design)));
  }
  for (const [index, trigger] of eventTriggers(spec, design.references).entries()) {
    lines.push(`  event${index}>${quoted(describeTrigger(trigger))}]`);
  }
  return `${lines.join('\n')}\n`;
}

function subgraph(id: string, title: string, { nodes, edges }: Graph): string[] {
  const ids = new Map(nodes.map((node, index) => [node.id, { node, ref: `${id}${index}` }]));
  const shapes = [...ids.values()].map(({ node, ref }) => {
    const name = nameOf(node);
    const text = quoted(
      node.label && node.label.toLowerCase() !== name.toLowerCase() ? `${name}: ${node.label}` : name,
    );
    return node.type.endsWith('RouterNode') ? `${ref}{${text}}` : `${ref}[${text}]`;
  });
  const arrows = edges.map(({ source, handle, target }) => {
    const keyword = keywordAt(ids.get(source)?.node, handle);
    const label = keyword === undefined ? '' : `|${quoted(keyword === FALLBACK_KEYWORD ? 'no match' : keyword)}|`;
    return `${ids.get(source)?.ref} -->${label} ${ids.get(target)?.ref}`;
  });
  return [`  subgraph ${id}[${quoted(title)}]`, ...[...shapes, ...arrows].map((line) => `    ${line}`), '  end'];
}

/** Mermaid reads markup inside quotes too, so all punctuation that could be markup becomes an entity. */
function quoted(text: string): string {
  return `"${text.replace(/\s+/g, ' ').replace(/[^\p{L}\p{M}\p{N} _.,:'()-]/gu, (char) => `#${char.codePointAt(0)};`)}"`;
}
