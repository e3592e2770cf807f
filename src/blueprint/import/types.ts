import type { Mistake } from '../../problem.js';
import type { Spec } from '../../spec/types.js';
import type { Graph } from '../graph/graph.js';
import type { BotView, StoredAction } from '../view.js';

/** What a spec is read back from. */
export interface HeldBot {
  id: number;
  view: BotView;
  /** As the editor has them, with their nodes' names. */
  main: Graph;
  expiry?: Graph;
  /** Those that the bot uses now, Botwright's and people's. */
  actions: StoredAction[];
  /** By id, the names of the team's auth providers. */
  auth: Map<number, string>;
}

/** A spec as a person writes it: without its defaults, and not yet checked. */
export type WrittenSpec = Partial<Record<keyof Spec, unknown>>;

export interface ReadBack {
  written: WrittenSpec;
  /** What the spec does not say of the bot. */
  remarks: Mistake[];
}
