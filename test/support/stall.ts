import { lockIdOf } from '../../activities/job/admission.js';
import { isFinished } from '../../src/job.js';
import type { Rig } from './rig.js';

/** What it takes to see why a job stands still: its history, its lock's, and the last requests to each server. */
export async function stallReport({ engine, jobs, env, ocs, hqProxy }: Rig, key: string): Promise<string> {
  const open = (await jobs.list()).filter(({ status }) => !isFinished(status)).map(({ id }) => id);
  const lock = lockIdOf(env.OCS_BASE_URL ?? '', env.OCS_TEAM_SLUG ?? '', key);
  const histories = [...open, lock].map((id) =>
    historyOf(engine.temporal.client.workflow.getHandle(id)).catch((error) => `${id}: ${error.message}`),
  );
  const requests = [...ocs.requests.slice(-10), ...hqProxy.requests.slice(-5)].map(
    ({ method, path, status = 'in flight', fault = '' }) => `  ${method} ${path} ${status} ${fault}`,
  );
  return [...(await Promise.all(histories)), 'Last requests', ...requests].join('\n');
}

async function historyOf(handle): Promise<string> {
  const [{ raw, status }, { events }] = await Promise.all([handle.describe(), handle.fetchHistory()]);
  const lines = events.map((event) => {
    const kind = Object.keys(event).find((name) => name.endsWith('EventAttributes')) ?? '';
    const { activityId, signalName, attempt, failure, lastFailure } = event[kind] ?? {};
    const time = new Date(Number(event.eventTime.seconds) * 1000 + event.eventTime.nanos / 1e6).toISOString();
    const facts = [activityId, signalName, attempt > 1 && `attempt ${attempt}`, (failure ?? lastFailure)?.message];
    return `  ${event.eventId} ${time} ${kind.replace('EventAttributes', '')} ${facts.filter(Boolean).join(' ')}`;
  });
  const pending = JSON.stringify({ activities: raw.pendingActivities, workflowTask: raw.pendingWorkflowTask });
  return [`${handle.workflowId} is ${status.name}`, ...lines, `  Pending: ${pending}`].join('\n');
}
