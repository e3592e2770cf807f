import { findPage } from '../../activities/batch/pages.js';
import type { BatchIndex } from '../../activities/batch/types.js';
import { BATCH_MEMO, BATCH_WORKFLOW, type Cursor } from '../../workflows/batch/shared.js';
import type { Spec } from '../spec/types.js';
import { batchStartOf } from './batch.js';
import { describe } from './job-start.js';
import type { Temporal } from './temporal/index.js';

// What Temporal knows of a job beyond the `Job` itself.

export { botJobId } from '../../workflows/batch/shared.js';

export interface JobFacts {
  /** The name of its workflow, such as `setUpBot`. */
  workflow: string;
  startedAt: number;
  endedAt?: number;
  /** The id of the batch that started it. */
  batch?: string;
}

export async function factsOfJob({ client }: Temporal, id: string): Promise<JobFacts | undefined> {
  const run = await describe(client, id);
  return (
    run && {
      workflow: run.type,
      startedAt: (batchStartOf(run) ?? run.startTime).getTime(),
      endedAt: run.closeTime?.getTime(),
      batch: run.parentExecution?.workflowId ?? undefined,
    }
  );
}

/** The specs that a batch was given. Undefined for any other job, and once Temporal has forgotten them. */
export async function specsOfBatch(temporal: Temporal, id: string): Promise<Spec[] | undefined> {
  const run = await describe(temporal.client, id);
  const index = run?.type === BATCH_WORKFLOW ? (run.memo?.[BATCH_MEMO] as Cursor | undefined)?.index : undefined;
  return index === undefined ? undefined : itemsOf<Spec>(temporal, index);
}

/** All that `storeSpecs` stored under this index. */
export async function itemsOf<T>({ client }: Temporal, index: string): Promise<T[] | undefined> {
  const { pages } = (await findPage<Partial<BatchIndex>>(client, index)) ?? {};
  if (!pages) return undefined;
  const items: T[] = [];
  for (const { id } of pages) {
    const page = await findPage<T[]>(client, id);
    if (!page) return undefined;
    items.push(...page);
  }
  return items;
}
