import { isGrpcServiceError, ServiceError } from '@temporalio/client';
import { BotwrightError } from '../../problem.js';
import { Secret } from '../../secret.js';
import { describe } from '../job-start.js';
import type { Temporal } from './connection.js';

/** Runs calls to Temporal, and fails as `unavailable` if it refuses them or they take longer than `ms` in all. */
export async function withDeadline<T>({ client }: Temporal, ms: number, calls: () => Promise<T>): Promise<T> {
  const unavailable = (cause: unknown): BotwrightError =>
    new BotwrightError('unavailable', 'Temporal did not answer. It is safe to send the request again.', { cause });
  let timer: NodeJS.Timeout | undefined;
  // The deadline ends the call, but the SDK sleeps through it between its own attempts.
  const late = new Promise<never>((_, reject) => {
    timer = setTimeout(() => reject(unavailable(new Error(`No answer in ${ms} ms`))), ms);
  });
  try {
    return await Promise.race([client.withDeadline(Date.now() + ms, calls), late]);
  } catch (error) {
    const isTemporals = error instanceof ServiceError || isGrpcServiceError(error);
    throw isTemporals || (error as Error).name === 'NamespaceNotFoundError' ? unavailable(error) : error;
  } finally {
    clearTimeout(timer);
  }
}

/** Asks for a workflow that does not exist. Unlike a health check, that needs our credentials and the database. */
export async function probe({ client }: Temporal): Promise<void> {
  await describe(client, 'readiness-probe');
}

/**
 * A key that all processes of one deployment have, across restarts, with no setting: the random id that Temporal gave
 * the namespace. A key made from a password would let strangers test guesses against whatever it signs.
 */
export async function deploymentKey({ client, namespace }: Temporal): Promise<Secret> {
  const { namespaceInfo } = await client.workflowService.describeNamespace({ namespace });
  if (namespaceInfo?.id) return new Secret(namespaceInfo.id);
  throw new BotwrightError('unexpected-reply', `Temporal gave no id for the namespace "${namespace}".`);
}
