import { Jobs } from './jobs.js';
import type { Log } from './log.js';
import { requireOcs, type Settings } from './settings.js';
import { openTemporal, type Temporal } from './temporal/index.js';
import { Watches } from './watches.js';
import type { RunningWorker, WorkerHooks } from './worker.js';

export interface Engine {
  readonly settings: Settings;
  readonly temporal: Temporal;
  readonly jobs: Jobs;
  readonly watches: Watches;
  /** Runs jobs in this process, until `close`. Calling it again gives the same worker. */
  startWorker(hooks?: WorkerHooks): Promise<RunningWorker>;
  /** Lets the worker finish its writes, and then lets go of Temporal. Jobs that are left carry on with the next worker. */
  close(): Promise<void>;
}

export async function openEngine(settings: Settings, log: Log): Promise<Engine> {
  requireOcs(settings);
  const temporal = await openTemporal(settings, log);
  let worker: Promise<RunningWorker> | undefined;
  return {
    settings,
    temporal,
    jobs: new Jobs(temporal, settings.temporal.taskQueue),
    watches: new Watches(temporal.client, settings),
    startWorker(hooks?: WorkerHooks): Promise<RunningWorker> {
      // The worker SDK takes a second to load, which commands that only read should not pay.
      worker ??= import('./worker.js').then(({ startWorker }) => startWorker(settings, temporal, log, hooks));
      return worker;
    },
    async close(): Promise<void> {
      await worker?.then((running) => running.stop()).catch(() => undefined);
      await temporal.close();
    },
  };
}
