import {
  type Client,
  type ScheduleDescription,
  ScheduleNotFoundError,
  type WorkflowExecutionDescription,
  WorkflowNotFoundError,
} from '@temporalio/client';
import type { Spec } from '../../src/spec/types.js';
import { unavailable } from '../job/unavailable.js';

export interface WatchUpdate {
  id: string;
  spec: Spec;
  attended: boolean;
}

/** gRPC's DEADLINE_EXCEEDED, RESOURCE_EXHAUSTED and UNAVAILABLE. */
const PASSING = [4, 8, 14];

/** The id of a bot's Temporal Schedule. With no team, what all those of one OCS start with. */
export function watchIdOf(ocsBaseUrl: string, team?: string, key = ''): string {
  return `watch:${new URL(ocsBaseUrl).host}/${team === undefined ? '' : `${team}/${key}`}`;
}

export async function describeWatch(client: Client, id: string): Promise<ScheduleDescription | undefined> {
  return unlessGone(client.schedule.getHandle(id).describe());
}

/** The workflows of the last few runs of a watch before this one, oldest first. */
export async function runsBefore(client: Client, id: string): Promise<string[]> {
  const [scheduleId] = (await describeRun(client, id))?.searchAttributes.TemporalScheduledById ?? [];
  const schedule = typeof scheduleId === 'string' ? await describeWatch(client, scheduleId) : undefined;
  const ids = schedule?.info.recentActions.map(({ action }) => action.workflow.workflowId) ?? [];
  return ids.includes(id) ? ids.slice(0, ids.lastIndexOf(id)) : ids;
}

export function describeRun(
  client: Client,
  id: string,
  runId?: string,
): Promise<WorkflowExecutionDescription | undefined> {
  return client.workflow
    .getHandle(id, runId)
    .describe()
    .catch((error: unknown) => {
      if (error instanceof WorkflowNotFoundError) return undefined;
      throw error;
    });
}

/** A cluster that has no Schedules, or does not let us see them, must not keep a bot from being set up. */
export async function isWatched(client: Client, id: string): Promise<boolean> {
  try {
    return (await describeWatch(client, id)) !== undefined;
  } catch (error) {
    if (PASSING.includes((error as { cause?: { code?: number } }).cause?.code ?? 0)) return unavailable(error);
    return false;
  }
}

/** Gives the Schedule the spec that has just been applied, or its runs would take the change for drift. */
export async function refreshWatch(client: Client, { id, spec, attended }: WatchUpdate): Promise<void> {
  const updating = client.schedule.getHandle(id).update((schedule) => {
    const [input, context] = (schedule.action.args ?? []) as [{ options?: object }?, { attended?: boolean }?];
    const args = [{ ...spec, options: input?.options }, { attended: attended || context?.attended === true }];
    return { ...schedule, action: { ...schedule.action, args } };
  });
  await unlessGone(updating).catch(unavailable);
}

/** Gives whether there was one. */
export async function stopWatch(client: Client, id: string): Promise<boolean> {
  const deleting = client.schedule.getHandle(id).delete();
  return (await unlessGone(deleting.then(() => true)).catch(unavailable)) ?? false;
}

function unlessGone<T>(call: Promise<T>): Promise<T | undefined> {
  return call.catch((error: unknown) => {
    if (error instanceof ScheduleNotFoundError) return undefined;
    throw error;
  });
}
