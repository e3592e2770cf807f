import { findPage, inputOf } from '../../activities/batch/pages.js';
import type { BatchIndex } from '../../activities/batch/types.js';
import { BATCH_MEMO, BATCH_WORKFLOW, type Cursor } from '../../workflows/batch/shared.js';
import type { Job } from '../job.js';
import type { Spec } from '../spec/types.js';
import { batchStartOf } from './batch.js';
import { LEFT_OUT_MEMO, type LeftOut, SUBJECT_MEMO, type Subject, stoppingIn } from './job-memos.js';
import { describe } from './job-start.js';
import type { Temporal } from './temporal/index.js';

// What Temporal knows of a job beyond the `Job` itself.

export { botJobId } from '../../workflows/batch/shared.js';

export type { LeftOut };

export interface JobFacts {
  /** The name of its workflow, such as `setUpBot`. */
  workflow: string;
  startedAt: number;
  endedAt?: number;
  /** The id of the batch that started it. */
  batch?: string;
  stopping?: boolean;
  /** For a set-up or a batch that Botwright itself started, after release 0.2.0. */
  subject?: Subject;
  /** The index of the bots that were left out, for `itemsOf`. */
  leftOut?: string;
}

export async function factsOfJob({ client }: Temporal, id: string): Promise<JobFacts | undefined> {
  const run = await describe(client, id);
  return (
    run && {
      workflow: run.type,
      startedAt: (batchStartOf(run) ?? run.startTime).getTime(),
      endedAt: run.closeTime?.getTime(),
      batch: run.parentExecution?.workflowId ?? undefined,
      ...stoppingIn(run),
      subject: run.memo?.[SUBJECT_MEMO] as Subject | undefined,
      leftOut: run.memo?.[LEFT_OUT_MEMO] as string | undefined,
    }
  );
}

/** The specs that a batch or a set-up was given. Undefined for any other job, and once Temporal has forgotten them. */
export async function specsOfJob(temporal: Temporal, { id, bots: [bot] }: Job): Promise<Spec[] | undefined> {
  const run = await describe(temporal.client, id);
  if (run?.type === 'setUpBot') {
    const spec = await inputOf<Spec>(temporal.client, id, run.type);
    // It may have been typed into the Temporal UI.
    return Array.isArray(spec?.cohorts) ? [spec] : undefined;
  }
  // A resumed clean-up has no spec, but the batch of its bot has.
  const isOfBatch = run?.type === 'finishUndo' && id.endsWith(`.${bot?.key}`);
  const batch = isOfBatch ? await describe(temporal.client, id.slice(0, id.lastIndexOf('.'))) : run;
  const index = batch?.type === BATCH_WORKFLOW ? (batch.memo?.[BATCH_MEMO] as Cursor | undefined)?.index : undefined;
  return index === undefined ? undefined : itemsOf<Spec>(temporal, index);
}

export async function leftOutOf(temporal: Temporal, facts: JobFacts | undefined): Promise<LeftOut[]> {
  return (facts?.leftOut && (await itemsOf<LeftOut>(temporal, facts.leftOut))) || [];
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
