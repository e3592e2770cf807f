import type { BatchIndex, StoredBatch } from '../../../activities/batch/types.js';
import type { Snapshot } from '../../../activities/bot/snapshot.js';
import type { Activities } from '../../../activities/index.js';
import type { Notified } from '../../../activities/sessions/notify.js';
import type { FailureDetails } from '../../../activities/types.js';
import type { LEFT_OUT_MEMO, LeftOut, RESUMED_MEMO, SUBJECT_MEMO, Subject } from '../../../src/engine/job-memos.js';
import type { FINGERPRINT_MEMO } from '../../../src/engine/job-start.js';
import type { BotResult, Job, Origin } from '../../../src/job.js';
import type { Spec } from '../../../src/spec/types.js';
import type { BATCH_MEMO, Cursor } from '../../../workflows/batch/shared.js';
import type * as workflows from '../../../workflows/index.js';
import type { JOB_MEMO, NEEDS_ATTENTION, ORIGIN_MEMO, Unfinished } from '../../../workflows/shared.js';
import type { Stored as Stored010 } from './0.1.0.js';
import type { Stored as Stored020 } from './0.2.0.js';
import type { Stored as Stored030 } from './0.3.0.js';
import type { BreaksIn, None } from './breaks.js';

type Workflows = typeof workflows;
type Arguments<Name extends keyof Workflows> = [...Parameters<Workflows[Name]>, undefined];

/** All that today's code stores in Temporal, and reads from it. */
export type Today = {
  [Name in keyof Activities]: { input: Parameters<Activities[Name]>[0]; result: Awaited<ReturnType<Activities[Name]>> };
} & {
  [Name in keyof Workflows]: {
    first: Arguments<Name>[0];
    second: Arguments<Name>[1];
    result: Awaited<ReturnType<Workflows[Name]>>;
  };
} & {
  snapshot: Snapshot;
  memo: {
    [JOB_MEMO]?: Job;
    [BATCH_MEMO]?: Cursor;
    [FINGERPRINT_MEMO]?: string;
    [ORIGIN_MEMO]?: Origin;
    [SUBJECT_MEMO]?: Subject;
    [LEFT_OUT_MEMO]?: string;
    [RESUMED_MEMO]?: true;
    botwright_notified?: Notified['knows'];
  };
  failedStep: FailureDetails;
  failedJob: { type: typeof NEEDS_ATTENTION; job: Job; unfinished: Unfinished };
  storedBatch: StoredBatch;
  indexPage: BatchIndex;
  specsPage: Spec[];
  leftOutPage: LeftOut[];
  resultsPage: BotResult[];
};

// One line for each release. If it fails to compile, make the new field optional, or give the old one its name back.
export type Reads010 = None<BreaksIn<Stored010, Today>>;
export type Reads020 = None<BreaksIn<Stored020, Today>>;
export type Reads030 = None<BreaksIn<Stored030, Today>>;
