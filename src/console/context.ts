import type { Reader } from '../app/reader.js';
import type { Engine } from '../engine/engine.js';
import type { Secret } from '../secret.js';
import type { Spec } from '../spec/types.js';
import type { Readings } from './web/readings.js';

export interface ConsoleOptions {
  /** The bots that it shows, and that a sheet may name. */
  bots: Spec[];
  /** The API's token, which also signs a person in. */
  token?: Secret;
  /** The largest sheet that can be uploaded. */
  sheetBytes: number;
  /** The address of a cluster's Temporal UI. The embedded server knows its own. */
  temporalUi?: string;
  /** Shown at the top of every page. */
  banner?: string;
}

/** What every page may use. */
export interface Context extends ConsoleOptions {
  engine: Engine;
  reader: Reader;
  readings: Readings;
  /** Throws `not-found` for a key that was not loaded. */
  bot(key: string): Spec;
  /** Runs calls to Temporal, and fails if they take too long for a page. */
  ask<T>(calls: () => Promise<T>): Promise<T>;
}
