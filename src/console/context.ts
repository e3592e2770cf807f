import type { App } from '../app/app.js';
import type { LoadedBots } from '../app/bots.js';
import type { Secret } from '../secret.js';
import type { Spec } from '../spec/types.js';
import type { Readings } from './web/readings.js';

export interface ConsoleOptions {
  app: App;
  /** The bots that it shows, and that a sheet may name. */
  bots: LoadedBots;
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
  readings: Readings;
  /** For a page, by name. */
  shownBots(): Promise<Spec[]>;
}
