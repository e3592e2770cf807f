import type { Clients } from '../../activities/clients.js';
import type { Log } from '../log.js';
import { accountName } from '../settings/account.js';
import { requireOcs, type Settings } from '../settings/index.js';
import type { Jobs } from './jobs.js';
import { openTemporal, type Temporal } from './temporal/index.js';
import type { Watches } from './watches.js';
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

/** `headStart` runs while Temporal starts. The worker uses the clients that it gives, and the engine closes them. */
export async function openEngine(settings: Settings, log: Log, headStart?: () => Promise<Clients>): Promise<Engine> {
  requireOcs(settings);
  let clients: Clients | undefined;
  // Nothing that needs Temporal's SDK is imported above, so that the embedded server starts while that loads.
  const temporal = await openTemporal(settings, log, async () => {
    clients = await headStart?.();
    await (headStart ? import('./worker.js') : import('./jobs.js'));
  }).catch((error: unknown) => {
    void clients?.close();
    throw error;
  });
  const [{ Jobs }, { Watches }] = await Promise.all([import('./jobs.js'), import('./watches.js')]);
  let worker: Promise<RunningWorker> | undefined;
  return {
    settings,
    temporal,
    jobs: new Jobs(temporal, settings.temporal.taskQueue, accountName(settings)),
    watches: new Watches(temporal.client, settings),
    startWorker(hooks?: WorkerHooks): Promise<RunningWorker> {
      // Commands that only read should not pay for loading the worker.
      worker ??= import('./worker.js').then(({ startWorker }) => startWorker(settings, temporal, log, hooks, clients));
      return worker;
    },
    async close(): Promise<void> {
      await worker?.then((running) => running.stop()).catch(() => undefined);
      await Promise.all([temporal.close(), clients?.close()]);
    },
  };
}
