import type { Change } from '../job.js';
import type { JobOptions, Spec } from '../spec/types.js';
import type { StoredAction } from './actions.js';
import type { Design, References } from './design.js';
import { type Drift, edgeDiff, expiryDrift, mainDrift, unpublishedWork } from './drift.js';
import { expiryGraph } from './expiry-graph.js';
import { grade } from './grade.js';
import { blankGraph, byId, diffGraph, type Graph, isEmpty, isTerminal, nameOf } from './graph.js';
import { type Identity, identityHash, identityText, isIdentityIntact, wantedIdentity } from './identity.js';
import { interviewsBeyond, mainGraph } from './main-graph.js';
import { markerFor } from './marker.js';
import { linkedActionIds, planActions } from './plan-actions.js';
import { type EventPlan, planEvents } from './plan-events.js';
import { ourRouter } from './routing.js';
import type { Author } from './stamp.js';
import { nodeText, textDiff } from './text-diff.js';
import type { BotRef, BotView, Version } from './view.js';

/** What OCS holds of a bot that exists. */
export interface Existing {
  ref: BotRef;
  adopted: boolean;
  versions: Version[];
  working: BotView;
  published?: BotView;
  main: Graph;
  expiry?: { id: number; name: string; graph: Graph };
  actions: StoredAction[];
}

/** Which steps have something to do. */
export interface Todo {
  identity?: Identity;
  router: boolean;
  actions: { role: string; title: string }[];
  link: boolean;
  expiryPipeline: boolean;
  events: boolean;
  publish: boolean;
}

export interface Plan extends Pick<EventPlan, 'ownership' | 'confirmations' | 'rival'> {
  design: Design;
  /** The main graph as it will be. */
  main: Graph;
  todo: Todo;
  changes: Change[];
  drift: Drift[];
  /** The part of `drift` that is in the graphs, which the steps that save them must tell from a later edit. */
  graphDrift: Drift[];
  unusedActions: StoredAction[];
  /** The ids of the interviews that the bot has and the spec lacks. */
  beyond: string[];
}

/** Stands for the id of an action that has yet to be made. */
const NEW_ACTION = 0;

/** Decides what differs. `plan` shows it and `apply` does it. */
export function planBot(
  spec: Spec,
  options: JobOptions,
  references: References,
  author: Author,
  existing?: Existing,
): Plan {
  const { key } = spec;
  const { working, published, main = blankGraph(), expiry } = existing ?? {};
  const actions = planActions(
    spec,
    references,
    existing?.actions ?? [],
    linkedActionIds([main, spec.expiry && expiry?.graph], key),
  );
  const events = planEvents(spec, references, working, published);
  const design: Design = {
    spec,
    author,
    references,
    actionIds: actions.ids,
    events: events.events,
    prune: options.prune,
  };
  const made = Object.fromEntries(actions.create.map(({ role }) => [role, NEW_ACTION]));
  const finished: Design = { ...design, actionIds: { ...made, ...actions.ids } };

  const routed = mainGraph(main, design);
  const linked = actions.create.length > 0 ? mainGraph(routed, finished) : routed;
  const expiryBefore = expiry?.graph ?? blankGraph();
  const expiryAfter = spec.expiry ? expiryGraph(expiryBefore, finished) : expiryBefore;
  const expiryRenamed = spec.expiry !== undefined && expiry !== undefined && !markerFor(key, expiry.name);
  const identity = wantedIdentity(spec, author, working);
  const renamed = !working || identityHash(working) !== identityHash(identity);
  const remarked = renamed || !isIdentityIntact(working, key);

  const todo: Todo = {
    identity: remarked ? identity : undefined,
    router: !isEmpty(diffGraph(main, routed)),
    actions: actions.create.map(({ role, title }) => ({ role, title })),
    link: !isEmpty(diffGraph(routed, linked)),
    expiryPipeline: expiryRenamed || !isEmpty(diffGraph(expiryBefore, expiryAfter)),
    events: events.changes.length > 0,
    publish: false,
  };
  const identityChange = {
    resource: 'chatbot',
    name: spec.name,
    diff: textDiff(identityText(working), identityText(identity)),
  } as const;
  const changes: Change[] = [
    ...(remarked ? [{ action: working ? 'update' : 'create', ...identityChange } as const] : []),
    ...graphChanges(main, linked, ''),
    ...actions.changes,
    ...(todo.expiryPipeline
      ? [{ action: expiry ? 'update' : 'create', resource: 'pipeline', name: 'expiry' } as const]
      : []),
    ...graphChanges(expiryBefore, expiryAfter, 'expiry/'),
    ...events.changes,
  ];

  const ourVersions = existing?.versions.filter(({ description }) => markerFor(key, description)) ?? [];
  const isServed = (): boolean =>
    !!published && ourVersions.length > 0 && grade(published, linked, finished).every(({ ok }) => ok);
  todo.publish = options.publish && (todo.router || changes.length > 0 || !isServed());
  if (todo.publish) changes.push({ action: 'create', resource: 'version', name: `version ${working?.version ?? 2}` });

  const graphDrift = [...mainDrift(main, linked, key), ...expiryDrift(expiryBefore, expiryAfter, key)];
  const drift = [...graphDrift, ...actions.drift, ...events.drift];
  if (existing && working) {
    const wasOurs = ourVersions.length > 0 || markerFor(key, working.description) !== undefined;
    const latest = ourVersions.at(-1)?.number ?? 0;
    if (wasOurs && renamed && !isIdentityIntact(working, key)) {
      drift.push({ detail: 'The name or description was edited by hand.', diff: identityChange.diff });
    }
    if (expiryRenamed) drift.push({ detail: 'The expiry pipeline was renamed by hand.' });
    if (latest > 0 && !ourRouter(main, key) && graphDrift.length === 0)
      drift.push({ detail: 'The graph was replaced by hand.' });
    if (todo.publish && published && published.version < latest) {
      drift.push({ detail: `Someone has gone back from version ${latest} to version ${published.version}.` });
    }
    if (todo.publish) drift.push(...unpublishedWork(working, published, key, existing.adopted));
  }
  const { ownership, confirmations, rival } = events;
  const beyond = interviewsBeyond(main, design).map(({ id }) => id);
  return {
    design,
    main: linked,
    todo,
    changes,
    drift,
    graphDrift,
    ownership,
    confirmations,
    rival,
    unusedActions: actions.unused,
    beyond,
  };
}

export function graphChanges(before: Graph, after: Graph, prefix: string): Change[] {
  const patch = diffGraph(before, after);
  const old = byId(before.nodes);
  const written = patch.nodes.put
    .filter((node) => !isTerminal(node))
    .map((node): Change => {
      const was = old.get(node.id);
      const diff = textDiff(nodeText(was), nodeText(node)).replaceAll(`"${NEW_ACTION}:`, '"(new):');
      return {
        action: was ? 'update' : 'create',
        resource: 'node',
        name: prefix + nameOf(node),
        ...(nodeText(was) !== nodeText(node) && { diff }),
      };
    });
  const removed = patch.nodes.remove.map(
    (node): Change => ({ action: 'remove', resource: 'node', name: prefix + nameOf(node) }),
  );
  const rewired = patch.edges.put.length + patch.edges.remove.length > 0;
  const action = before.edges.length === 0 ? 'create' : 'update';
  // A router whose record alone changes, for a new event say, is no news.
  const shown = written.filter(({ diff }) => diff);
  return [
    ...shown,
    ...removed,
    ...(rewired ? [{ action, resource: 'edge', name: `${prefix}edges`, diff: edgeDiff(before, after) } as const] : []),
  ];
}
