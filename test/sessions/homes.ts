import { onTestFinished } from 'vitest';
import { Reader } from '../../src/app/reader.js';
import { openEngine } from '../../src/engine/engine.js';
import { createLog } from '../../src/log.js';
import { startFaultProxy } from '../../src/sandbox/index.js';
import { loadSettings } from '../../src/settings/index.js';
import { BUNDLE, type Rig } from '../support/rig.js';
import { embeddedTemporalEnv, scratchFolder, sharedTemporalEnv } from '../support/temporal.js';

/**
 * Another Botwright on the rig's OCS and HQ, with a worker that can die. With its `own` Temporal server, its runs do
 * not take turns with the rig's.
 */
export async function startHome(rig: Rig, temporal: 'own' | 'shared') {
  const ocs = await startFaultProxy({ upstream: rig.ocs.url });
  const env = {
    ...rig.env,
    OCS_BASE_URL: ocs.url,
    ...(temporal === 'own' ? embeddedTemporalEnv() : sharedTemporalEnv()),
  };
  const settings = loadSettings(env, scratchFolder());
  const engine = await openEngine(settings, createLog(settings, 'silent'));
  const reader = new Reader(settings);
  onTestFinished(async () => void (await Promise.all([engine.close(), reader.close()]).then(ocs.close)));
  let funeral: ((workflowId: string) => Promise<unknown>) | undefined;
  let deaths = 0;

  await engine.startWorker({
    bundle: BUNDLE,
    interceptors: {
      activity: [
        ({ info }) => ({
          inbound: {
            async execute(input, next) {
              const ended = next(input);
              await ended.catch(() => undefined);
              const after = funeral;
              if (!after) return ended;
              funeral = undefined;
              await after(info.workflowExecution.workflowId);
              ocs.faults.clear();
              throw new Error('The worker died.');
            },
          },
        }),
      ],
    },
  });

  return {
    rig: { ...rig, engine, reader, jobs: engine.jobs } as Rig,
    deaths: () => deaths,
    /**
     * From that write on, the step reaches OCS no more and its result is lost, as when its process is killed. It is
     * then `resumed`, or its pass is `lost` with all that it remembered.
     */
    dieAt(nth: number, answered: boolean, then: 'resumed' | 'lost') {
      ocs.faults.clear();
      const hook = () => {
        deaths++;
        ocs.faults.outage('reset');
        funeral = async (id) => then === 'lost' && engine.temporal.client.workflow.getHandle(id).terminate();
      };
      ocs.faults.inject({ route: 'session.state', kind: 'after', nth, hook });
      if (!answered) ocs.faults.inject({ route: 'session.state', kind: 'lost-reply', nth });
    },
    spare: () => ocs.faults.clear(),
  };
}
