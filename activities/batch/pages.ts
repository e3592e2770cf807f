import { createHash } from 'node:crypto';
import { type Client, isGrpcServiceError } from '@temporalio/client';
import PQueue from 'p-queue';
import { BotwrightError } from '../../src/problem.js';
import { inPages } from '../../src/requests/pages.js';
import { unavailable } from '../job/unavailable.js';
import type { BatchIndex } from './types.js';

// A page is the input of a `batchPage` workflow, which does nothing else. So Temporal holds a batch of any size, with
// no second store, and a page can be written and read while no worker runs.

/** gRPC's INVALID_ARGUMENT and NOT_FOUND. `fetchHistory` passes them on as they are. */
const NO_SUCH_ID: number[] = [3, 5];

/** Stores specs, and gives the id of their index. Ids come from content, so storing them again is harmless. */
export async function storeSpecs(client: Client, taskQueue: string, specs: { key: string }[]): Promise<string> {
  const store = async (page: unknown, staticSummary: string): Promise<string> => {
    const hash = createHash('sha256').update(JSON.stringify([taskQueue, page]));
    const workflowId = `page:${hash.digest('hex').slice(0, 32)}`;
    // A page that has ended is started anew, so that it is kept for a whole retention period from now.
    await client.workflow.start('batchPage', {
      workflowId,
      taskQueue,
      args: [page],
      workflowIdConflictPolicy: 'USE_EXISTING',
      staticSummary,
    });
    return workflowId;
  };
  const pages = await new PQueue({ concurrency: 4 }).addAll(
    inPages(specs).map((page) => async () => ({ id: await store(page, "Holds a batch's specs"), count: page.length })),
    { throwOnTimeout: true },
  );
  return store({ keys: specs.map(({ key }) => key), pages } satisfies BatchIndex, "Lists a batch's bots");
}

/** Undefined if Temporal does not have it, or no longer does. */
export async function findPage<T>(client: Client, id: string): Promise<T | undefined> {
  try {
    return await inputOf<T>(client, id, 'batchPage');
  } catch (cause) {
    if (isGrpcServiceError(cause) && NO_SUCH_ID.includes(cause.code)) return undefined;
    return unavailable(cause);
  }
}

/** The first argument of a workflow, if it is of this type. */
export async function inputOf<T>(client: Client, id: string, type: string): Promise<T | undefined> {
  const { events } = await client.workflow.getHandle(id).fetchHistory();
  const started = events?.[0]?.workflowExecutionStartedEventAttributes;
  const payload = started?.workflowType?.name === type ? started.input?.payloads?.[0] : undefined;
  return payload && client.options.loadedDataConverter.payloadConverter.fromPayload<T>(payload);
}

export async function readPage<T>(client: Client, id: string): Promise<T> {
  const page = await findPage<T>(client, id);
  if (page !== undefined) return page;
  throw new BotwrightError('not-found', `Temporal does not have this batch's page "${id}". Start the batch again.`);
}
