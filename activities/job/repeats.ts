import { Context } from '@temporalio/activity';
import { defaultPayloadConverter, type Payload } from '@temporalio/common';
import { BotwrightError } from '../../src/problem.js';

// These two types are stored in job histories, as an activity's second argument.

/** A part of the input of an earlier step of the same run. */
export interface Place {
  /** The step's activity id. */
  step: string;
  path: string[];
}

/** A part that is left out of a step's input, since the history has it already. */
export interface Repeat {
  path: string[];
  from: Place;
}

/** Each is 2 MB at most. */
const MAX_KEPT = 32;
/** The inputs that were asked for last, still encoded, so that no step sees what another has done to its copy. */
const kept = new Map<string, Payload>();

/** Makes the running step's input whole. */
export async function fillIn(input: unknown, repeats: Repeat[]): Promise<void> {
  for (const { path, from } of repeats) {
    const earlier = defaultPayloadConverter.fromPayload(await inputOf(from.step));
    Object.assign(partOf(input, path.slice(0, -1)), { [String(path.at(-1))]: partOf(earlier, from.path) });
  }
}

function partOf(value: unknown, path: string[]): object {
  return path.reduce((whole, key) => (whole as Record<string, unknown>)[key], value) as object;
}

async function inputOf(step: string): Promise<Payload> {
  const key = `${Context.current().info.workflowExecution?.runId}/${step}`;
  const payload = kept.get(key) ?? (await readInput(step));
  kept.delete(key);
  kept.set(key, payload);
  for (const oldest of kept.keys()) if (kept.size > MAX_KEPT) kept.delete(oldest);
  return payload;
}

async function readInput(step: string): Promise<Payload> {
  const { client, info } = Context.current();
  const request = { namespace: client.options.namespace, execution: info.workflowExecution };
  let nextPageToken: Uint8Array | undefined;
  do {
    const page = await client.workflowService
      .getWorkflowExecutionHistory({ ...request, nextPageToken })
      .catch((cause: Error) => {
        throw new BotwrightError('unavailable', `Temporal did not give the job's history: ${cause.message}`, { cause });
      });
    for (const { activityTaskScheduledEventAttributes: scheduled } of page.history?.events ?? []) {
      const payload = scheduled?.activityId === step && scheduled.input?.payloads?.[0];
      if (payload) return payload;
    }
    ({ nextPageToken } = page);
  } while (nextPageToken?.length);
  throw new Error(`The job's history lacks the step ${step}.`);
}
