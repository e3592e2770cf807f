import { type Engine, openEngine as open } from '../engine/engine.js';
import type { Log } from '../log.js';
import type { PendingSetUp } from '../requests/batch.js';
import type { Settings } from '../settings/index.js';

/** With `pending`, the engine signs in to OCS and reads for those bots' job while Temporal starts. */
export function openEngine(settings: Settings, log: Log, pending?: PendingSetUp): Promise<Engine> {
  return open(
    settings,
    log,
    pending && (async () => (await import('./head-start.js')).openWithHeadStart(settings, pending)),
  );
}
