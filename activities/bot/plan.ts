import { isDeepStrictEqual } from 'node:util';
import type { Design, References } from '../../src/blueprint/design.js';
import { blankGraph, diffGraph, type Graph, isEmpty } from '../../src/blueprint/graph/graph.js';
import { extraInterviews, mainGraph } from '../../src/blueprint/graph/main-graph.js';
import { type Author, nodeRecordOf } from '../../src/blueprint/graph/node-record.js';
import { ourRouter } from '../../src/blueprint/graph/routing.js';
import { markerFor } from '../../src/blueprint/marker.js';
import { textDiff } from '../../src/blueprint/text-diff.js';
import type { Identity } from '../../src/blueprint/view.js';
import { versionsOfKey } from '../../src/blueprint/view.js';
import type { Change } from '../../src/job.js';
import type { Spec } from '../../src/spec/types.js';
import { identityHash, identityText, isIdentityIntact, wantedIdentity } from '../resources/chatbot/wanted.js';
import { ownsNothing } from '../resources/event/diff.js';
import { KINDS } from '../resources/index.js';
import type { Subject } from '../resources/kind.js';
import { droppedRoutes, graphChanges, verb } from '../resources/router/plan.js';
import type { Todo } from '../types.js';
import { type Drift, mainDrift, unpublishedWork } from './drift.js';
import { grade } from './grade.js';
import type { Difference, Existing, Plan } from './types.js';

export const NOTHING_TO_DO: Todo = {
  router: false,
  actions: [],
  link: false,
  expiryPipeline: false,
  events: false,
  publish: false,
  schedule: false,
};

/** Decides what differs, up to the publish. `plan` shows it and `apply` does it. */
export async function planBot(subject: Subject, references: References, author: Author): Promise<Plan> {
  const { spec, options, existing } = subject;
  const { key } = spec;
  const { working, published, main = blankGraph() } = existing ?? {};
  const inherited = ourRouter(main, key)?.layout.inherited ?? (spec.hand_built && { actions: [], events: [] });
  const blank: Design = {
    spec,
    author,
    references,
    actionIds: {},
    events: [],
    prune: options.prune,
    ...(inherited && { inherited }),
  };
  const { design, finished, shared, versioned } = await planKinds(subject, blank);
  const differences = [...shared, ...versioned];
  // Before its new actions are linked, and after.
  const routed = mainGraph(main, design);
  const linked = isDeepStrictEqual(design.actionIds, finished.actionIds) ? routed : mainGraph(routed, finished);

  const identity = wantedIdentity(spec, author, working);
  const remarked = !working || identityHash(working) !== identityHash(identity) || !isIdentityIntact(working, key);
  const todo: Todo = {
    ...withTodos(NOTHING_TO_DO, differences),
    identity: remarked ? identity : undefined,
    router: !isEmpty(diffGraph(main, routed)),
    link: !isEmpty(diffGraph(routed, linked)),
  };
  const changes: Change[] = [
    ...(remarked ? [identityChange(working, identity)] : []),
    ...graphChanges(main, linked, key),
    ...versioned.flatMap((each) => each.changes ?? []),
  ];
  todo.publish = options.publish && (todo.router || changes.length > 0 || !isServed(existing, linked, finished));
  if (todo.publish) changes.push({ action: 'create', resource: 'version', name: `version ${working?.version ?? 2}` });

  const graphDrift = [...mainDrift(main, linked, key), ...differences.flatMap((each) => each.graphDrift ?? [])];
  const drift = [...graphDrift, ...differences.flatMap((each) => each.drift ?? [])];
  if (existing) drift.push(...botDrift(existing, spec, identity));
  const dropped = droppedRoutes(published, linked, key);
  if (existing && todo.publish) drift.push(...publishDrift(existing, key, options.prune ? [] : dropped));
  return {
    design,
    main: linked,
    todo,
    changes: [...shared.flatMap((each) => each.changes ?? []), ...changes],
    drift,
    graphDrift,
    ownership: differences.find((each) => each.ownership)?.ownership ?? ownsNothing(key),
    differences,
    extraInterviews: [
      ...new Set([...extraInterviews(main, design).map(({ id }) => id), ...(options.prune ? dropped : [])]),
    ],
  };
}

/** Decides what differs in the kinds that are written after the publish. */
export async function planLive(subject: Subject & { pruned: string[] }, design: Design): Promise<Difference[]> {
  const differences: Difference[] = [];
  for (const kind of KINDS) if (kind.stage === 'live') differences.push(await kind.plan(subject, design));
  return differences;
}

export function withTodos(todo: Todo, differences: Difference[]): Todo {
  return Object.assign({}, todo, ...differences.map((each) => each.todo));
}

/** `design` is what the router is first saved with, and `finished` what the job ends with. */
async function planKinds(
  subject: Subject,
  blank: Design,
): Promise<{ design: Design; finished: Design; shared: Difference[]; versioned: Difference[] }> {
  const planned = { design: blank, finished: blank, shared: [] as Difference[], versioned: [] as Difference[] };
  for (const kind of KINDS.filter(({ stage }) => stage !== 'live')) {
    const difference = await kind.plan({ ...subject, pruned: [] }, planned.finished);
    planned.design = { ...planned.design, ...difference.design };
    planned.finished = { ...planned.finished, ...difference.design, ...difference.designAfter };
    planned[kind.stage === 'team' ? 'shared' : 'versioned'].push(difference);
  }
  return planned;
}

function isServed(existing: Existing | undefined, main: Graph, design: Design): boolean {
  if (!existing?.published || versionsOfKey(existing.versions, design.spec.key).length === 0) return false;
  return grade(existing.published, main, design).every(({ ok }) => ok);
}

function botDrift(existing: Existing, spec: Spec, identity: Identity): Drift[] {
  const { key } = spec;
  const { working, published, versions, main } = existing;
  const wasPublished = versionsOfKey(versions, key).length > 0;
  const wasOurs = wasPublished || markerFor(key, working.description) !== undefined;
  const drift: Drift[] = [];
  if (wasOurs && identityHash(working) !== identityHash(identity) && !isIdentityIntact(working, key)) {
    drift.push({ detail: 'The name or description was edited by hand.', diff: identityChange(working, identity).diff });
  }
  const hasOurs = (graph?: Graph): boolean => graph?.nodes.some((node) => nodeRecordOf(node, key)) ?? false;
  const isBeforeAdoption =
    markerFor(key, published?.versionDescription)?.restores && !hasOurs(published?.pipeline.graph);
  if (wasPublished && !hasOurs(main) && !isBeforeAdoption) {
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
