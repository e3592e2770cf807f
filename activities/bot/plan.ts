import { isDeepStrictEqual } from 'node:util';
import type { Design, References } from '../../src/blueprint/design.js';
import { expiryGraph } from '../../src/blueprint/graph/expiry-graph.js';
import {
  blankGraph,
  byId,
  diffGraph,
  type Graph,
  isEmpty,
  isTerminal,
  nameOf,
  sameEdges,
} from '../../src/blueprint/graph/graph.js';
import { extraInterviews, mainGraph } from '../../src/blueprint/graph/main-graph.js';
import { type Author, nodeRecordOf } from '../../src/blueprint/graph/node-record.js';
import { routesIn } from '../../src/blueprint/graph/routing.js';
import { routePort } from '../../src/blueprint/graph/wiring.js';
import { markerFor } from '../../src/blueprint/marker.js';
import { nodeText, textDiff } from '../../src/blueprint/text-diff.js';
import type { Identity, StoredAction } from '../../src/blueprint/view.js';
import { type BotRef, type BotView, type Version, versionsOfKey } from '../../src/blueprint/view.js';
import type { Change } from '../../src/job.js';
import type { JobOptions, Spec } from '../../src/spec/types.js';
import { identityHash, identityText, isIdentityIntact, wantedIdentity } from '../resources/chatbot/wanted.js';
import { linkedActionIds, planActions } from '../resources/custom-action/plan.js';
import { type EventPlan, planEvents } from '../resources/event/plan.js';
import { type Drift, edgeDiff, expiryDrift, mainDrift, unpublishedWork } from './drift.js';
import { grade } from './grade.js';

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
  switchOn?: boolean;
}

export interface Plan extends Pick<EventPlan, 'ownership' | 'confirmations' | 'conflictingTimeout'> {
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
  extraInterviews: string[];
}

/** Stands for the id of an action that has yet to be made. */
const NEW_ACTION = 0;

/** The graphs before and after. `routed` is the main one before its new actions are linked. */
interface Graphs {
  routed: Graph;
  linked: Graph;
  expiryBefore: Graph;
  expiryAfter: Graph;
}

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
  const links = linkedActionIds([main, spec.expiry && expiry?.graph], key);
  const actions = planActions(spec, references, existing?.actions ?? [], links);
  const events = planEvents(spec, references, options.publish, working, published);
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
  const { routed, linked, expiryBefore, expiryAfter } = graphsOf(main, expiry?.graph, design, finished);

  const identity = wantedIdentity(spec, author, working);
  const remarked = !working || identityHash(working) !== identityHash(identity) || !isIdentityIntact(working, key);
  const todo: Todo = {
    identity: remarked ? identity : undefined,
    router: !isEmpty(diffGraph(main, routed)),
    actions: actions.create.map(({ role, title }) => ({ role, title })),
    link: !isEmpty(diffGraph(routed, linked)),
    expiryPipeline: isExpiryRenamed(spec, existing) || !isEmpty(diffGraph(expiryBefore, expiryAfter)),
    events: events.writes,
    publish: false,
    switchOn: events.switchesOn,
  };
  const changes: Change[] = [
    ...(remarked ? [identityChange(working, identity)] : []),
    ...graphChanges(main, linked, ''),
    ...actions.changes,
    ...(todo.expiryPipeline ? [{ action: verb(expiry), resource: 'pipeline', name: 'expiry' } as const] : []),
    ...graphChanges(expiryBefore, expiryAfter, 'expiry/'),
    ...events.changes,
  ];
  todo.publish = options.publish && (todo.router || changes.length > 0 || !isServed(existing, linked, finished));
  if (todo.publish) changes.push({ action: 'create', resource: 'version', name: `version ${working?.version ?? 2}` });

  const graphDrift = [...mainDrift(main, linked, key), ...expiryDrift(expiryBefore, expiryAfter, key)];
  const drift = [...graphDrift, ...actions.drift, ...events.drift];
  if (existing) drift.push(...botDrift(existing, spec, identity));
  const dropped = droppedRoutes(published, linked, key);
  if (existing && todo.publish) drift.push(...publishDrift(existing, key, options.prune ? [] : dropped));
  return {
    design,
    main: linked,
    todo,
    changes,
    drift,
    graphDrift,
    ownership: events.ownership,
    confirmations: events.confirmations,
    conflictingTimeout: events.conflictingTimeout,
    unusedActions: actions.unused,
    extraInterviews: [
      ...new Set([...extraInterviews(main, design).map(({ id }) => id), ...(options.prune ? dropped : [])]),
    ],
  };
}

function graphsOf(main: Graph, expiry: Graph | undefined, design: Design, finished: Design): Graphs {
  const routed = mainGraph(main, design);
  const awaitsActions = !isDeepStrictEqual(design.actionIds, finished.actionIds);
  const expiryBefore = expiry ?? blankGraph();
  return {
    routed,
    linked: awaitsActions ? mainGraph(routed, finished) : routed,
    expiryBefore,
    expiryAfter: design.spec.expiry ? expiryGraph(expiryBefore, finished) : expiryBefore,
  };
}

function isServed(existing: Existing | undefined, main: Graph, design: Design): boolean {
  if (!existing?.published || versionsOfKey(existing.versions, design.spec.key).length === 0) return false;
  return grade(existing.published, main, design).every(({ ok }) => ok);
}

function isExpiryRenamed(spec: Spec, existing: Existing | undefined): boolean {
  return spec.expiry !== undefined && existing?.expiry !== undefined && !markerFor(spec.key, existing.expiry.name);
}

/** The interviews that participants can get now, and could not once `main` is published. */
function droppedRoutes(published: BotView | undefined, main: Graph, key: string): string[] {
  const kept = new Set(routesIn(main, key).map(routePort));
  return routesIn(published?.pipeline.graph, key).filter((id) => !kept.has(routePort(id)));
}

function botDrift(existing: Existing, spec: Spec, identity: Identity): Drift[] {
  const { key } = spec;
  const { working, versions, main } = existing;
  const wasPublished = versionsOfKey(versions, key).length > 0;
  const wasOurs = wasPublished || markerFor(key, working.description) !== undefined;
  const drift: Drift[] = [];
  if (wasOurs && identityHash(working) !== identityHash(identity) && !isIdentityIntact(working, key)) {
    drift.push({ detail: 'The name or description was edited by hand.', diff: identityChange(working, identity).diff });
  }
  if (isExpiryRenamed(spec, existing)) drift.push({ detail: 'The expiry pipeline was renamed by hand.' });
  if (wasPublished && !main.nodes.some((node) => nodeRecordOf(node, key))) {
    drift.push({ detail: 'The graph was replaced by hand.' });
  }
  return drift;
}

/** What a publish would do besides what the spec asks for. */
function publishDrift({ working, published, versions, adopted }: Existing, key: string, dropped: string[]): Drift[] {
  const latest = versionsOfKey(versions, key).at(-1)?.number ?? 0;
  const drift: Drift[] = [];
  if (published && published.version < latest) {
    drift.push({ detail: `Someone has gone back from version ${latest} to version ${published.version}.` });
  }
  if (dropped.length > 0) {
    const lost = `The Published Version has ${dropped.join(', ')}, which the spec and the Working Version both lack.`;
    drift.push({ detail: `${lost} Use --prune if that is meant.` });
  }
  return [...drift, ...unpublishedWork(working, published, key, adopted)];
}

function identityChange(current: Identity | undefined, wanted: Identity): Change {
  const diff = textDiff(identityText(current), identityText(wanted));
  return { action: verb(current), resource: 'chatbot', name: wanted.name, diff };
}

function verb(current: object | undefined): Change['action'] {
  return current ? 'update' : 'create';
}

export function graphChanges(before: Graph, after: Graph, prefix: string): Change[] {
  const { nodes } = diffGraph(before, after);
  const old = byId(before.nodes);
  const written = nodes.put.flatMap((node): Change[] => {
    const [was, will] = [nodeText(old.get(node.id)), nodeText(node)];
    // A router whose record alone changes, for a new event say, is no news.
    if (isTerminal(node) || was === will) return [];
    const diff = textDiff(was, will).replaceAll(`"${NEW_ACTION}:`, '"(new):');
    return [{ action: verb(old.get(node.id)), resource: 'node', name: prefix + nameOf(node), diff }];
  });
  const removed = nodes.remove.map(
    (node): Change => ({ action: 'remove', resource: 'node', name: prefix + nameOf(node) }),
  );
  if (sameEdges(before.edges, after.edges)) return [...written, ...removed];
  const action = verb(before.edges[0]);
  return [...written, ...removed, { action, resource: 'edge', name: `${prefix}edges`, diff: edgeDiff(before, after) }];
}
