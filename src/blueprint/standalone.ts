import type { Spec } from '../spec/types.js';
import { type Design, NO_REFERENCES } from './design.js';

/** The design of a new bot, as far as its spec tells it without OCS. */
export function standaloneDesign(spec: Spec): Design {
  const author = { key: spec.key, job: 'none', bot: 0, adopted: false };
  return { spec: ownParts(spec), author, references: NO_REFERENCES, actionIds: {}, events: [], prune: true };
}

/** Without what a spec for adoption says of hand-built nodes, which only OCS knows. */
function ownParts(spec: Spec): Spec {
  const known = new Set([
    'start',
    'router',
    'fallback',
    'conduct',
    'state',
    'end',
    ...spec.interviews.map(({ id }) => `interview-${id}`),
  ]);
  const nodes = spec.nodes.filter(({ name, between }) => between.every((end) => known.has(end)) && known.add(name));
  return { ...spec, nodes, actions: [], hand_built: undefined };
}
