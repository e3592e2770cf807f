import type { Client } from '@temporalio/client';
import { PROVIDERS_LOCK } from '../../src/job.js';
import type { StepContext } from '../context.js';
import { lockIdOf } from './admission.js';
import { endOf } from './stranded-lock.js';
import { unavailable } from './unavailable.js';

/** Every job that writes holds a lock whose id names its OCS and its team, so the locks tell without search attributes. */
export function otherJobsOn(client: Client, ocsBaseUrl: string): NonNullable<StepContext['hasOtherJobs']> {
  return async (team, key, since) => {
    const inTeam = lockIdOf(ocsBaseUrl, team, '');
    const own = [key, PROVIDERS_LOCK].map((name) => inTeam + name);
    const query = `WorkflowType = 'botLock' AND (ExecutionStatus = 'Running' OR CloseTime > '${new Date(since).toISOString()}')`;
    try {
      for await (const { workflowId } of client.workflow.list({ query })) {
        if (!workflowId.startsWith(inTeam) || own.includes(workflowId)) continue;
        // The list lags, and may show as running one that ended a moment ago.
        if (((await endOf(client, workflowId)) ?? Number.POSITIVE_INFINITY) > since) return true;
      }
      return false;
    } catch (cause) {
      return unavailable(cause);
    }
  };
}
