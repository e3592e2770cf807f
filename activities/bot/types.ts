import type { Design } from '../../src/blueprint/design.js';
import type { Graph } from '../../src/blueprint/graph/graph.js';
import type { BotRef, BotView, StoredAction, Version } from '../../src/blueprint/view.js';
import type { Change } from '../../src/job.js';
import type { Ownership } from '../resources/event/diff.js';
import type { Survey, Todo } from '../types.js';
import type { Drift } from './drift.js';
import type { Snapshot } from './snapshot.js';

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

/** How a kind differs from the spec. */
export interface Difference {
  changes?: Change[];
  todo?: Partial<Todo>;
  drift?: Drift[];
  /** Drift in a graph, which the step that saves it must tell from a later edit. */
  graphDrift?: Drift[];
  /** Someone else's object that is in the way, until `--overwrite`. */
  conflict?: string;
  confirmations?: string[];
  notes?: string[];
  /** What the graphs, and the kinds after this one, are built from. */
  design?: Partial<Design>;
  /** The same once this kind's steps have run, if they run after the router is saved. */
  designAfter?: Partial<Design>;
  /** What its undo puts back. */
  snapshot?: Partial<Snapshot>;
  ownership?: Ownership;
  /** What of ours is no longer needed, and goes once the bot is whole. */
  obsolete?: { ids: Partial<Survey['obsolete']>; changes: Change[] };
}

export interface Plan {
  design: Design;
  /** The main graph as it will be. */
  main: Graph;
  todo: Todo;
  changes: Change[];
  drift: Drift[];
  /** The part of `drift` that is in the graphs, which the steps that save them must tell from a later edit. */
  graphDrift: Drift[];
  ownership: Ownership;
  /** Those of the kinds that a version holds or needs. */
  differences: Difference[];
  /** The ids of the interviews that the bot has and the spec lacks. */
  extraInterviews: string[];
}
