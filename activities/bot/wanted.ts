import { expiryGraph } from '../../src/blueprint/graph/expiry-graph.js';
import type { Graph } from '../../src/blueprint/graph/graph.js';
import { mainGraph } from '../../src/blueprint/graph/main-graph.js';
import { editsSince, rolledBack, withMaterials } from '../../src/blueprint/graph/rollback.js';
import type { Marker } from '../../src/blueprint/marker.js';
import { eventTriggers, expiryOf, expiryTrigger, signature, type Trigger } from '../../src/blueprint/triggers.js';
import type { BotView } from '../../src/blueprint/view.js';
import type { Point } from '../resources/point.js';
import { type WantedMaterial, wantedMaterials } from '../resources/source-material/wanted.js';
import { gradeRestored } from '../rollback/parts.js';
import type { Work } from '../types.js';
import { type Drift, expiryDrift, mainDrift } from './drift.js';
import { unpack } from './snapshot.js';

export interface WantedGraph {
  build(current: Graph): Graph;
  /** The hand edits that saving `wanted` would undo. */
  drift(current: Graph, wanted: Graph): Drift[];
}

/** What a job's steps write: what its spec calls for or, in a rollback, what an earlier version held. */
export interface Wanted {
  main: WantedGraph;
  expiry: WantedGraph;
  triggers(): Trigger[];
  backgrounds(): WantedMaterial[];
  /** For the new version. */
  marker: Partial<Marker>;
}

export function wantedBy(work: Work): Wanted {
  return work.restores ? ofEarlier(work, work.restores) : ofSpec(work);
}

/** Undefined unless the job is a rollback. */
export function gradeRollback({ restores, design }: Work, view: BotView): Point[] | undefined {
  const earlier = restores && unpack(restores.snapshot).earlier;
  return earlier && gradeRestored(view, design.author.key, earlier.parts, earlier.triggers);
}

function ofSpec({ design, expiryPipeline, channels }: Work): Wanted {
  const { spec, references, events, actionIds } = design;
  return {
    main: { build: (current) => mainGraph(current, design), drift: (a, b) => mainDrift(a, b, spec.key) },
    expiry: { build: (current) => expiryGraph(current, design), drift: (a, b) => expiryDrift(a, b, spec.key) },
    triggers: () =>
      [...expiryTrigger(spec, expiryPipeline ?? 0), ...eventTriggers(spec, references)].filter((trigger) =>
        events.includes(signature(trigger)),
      ),
    backgrounds: () => wantedMaterials(spec),
    marker: { actions: Object.values(actionIds), expiry: spec.expiry && expiryPipeline, channels },
  };
}

function ofEarlier({ design, expiryPipeline }: Work, { snapshot, ...marker }: NonNullable<Work['restores']>): Wanted {
  const { author, materials = {} } = design;
  const { bot, earlier } = unpack(snapshot);
  if (!bot || !earlier) throw new Error("A rollback's snapshot lacks the bot or the earlier version.");
  const graph = (wanted: Graph, before: Graph = wanted): WantedGraph => ({
    build: (current) => rolledBack(current, wanted, author),
    drift: (current) =>
      editsSince(current, before, wanted, author).map((name) => ({ detail: `Someone has just changed ${name}.` })),
  });
  return {
    main: graph(withMaterials(earlier.main, materials), bot.main),
    expiry: graph(earlier.expiry ?? { nodes: [], edges: [] }, bot.expiry?.graph),
    triggers: () =>
      earlier.triggers.map((trigger) =>
        trigger.starts === expiryOf(author.key)
          ? { ...trigger, params: { ...trigger.params, pipeline_id: expiryPipeline ?? 0 } }
          : trigger,
      ),
    backgrounds: () => earlier.backgrounds,
    marker: { ...marker, expiry: earlier.expiry && expiryPipeline },
  };
}
