import type { Connect } from '../src/connect/client.js';
import type { Hq } from '../src/hq/client.js';
import type { ReadProgress } from '../src/ocs/asker.js';
import type { Ocs } from '../src/ocs/client.js';
import type { Pipeline } from '../src/ocs/pipelines.js';
import type { Secret } from '../src/secret.js';
import type { ReadAhead } from './bot/read-ahead.js';

/** What a step is given. It holds nothing of Temporal, so `plan` and `verify` run the same code without a job. */
export interface StepContext {
  ocs: Ocs;
  /** Throws if HQ is not set up. */
  hq(): Hq;
  hasHq: boolean;
  hqTableIsGlobal: boolean;
  /** Throws if CommCare Connect is not set up. */
  connect(): Connect;
  hasConnect: boolean;
  /** The value of a `BOTWRIGHT_SECRET_*` setting. */
  secret(name: string): Secret | undefined;
  publishTimeoutMs: number;
  /** Where the local copies of Sessions are, and whether any is to be kept. */
  copies: { home: string; kept: boolean };
  /** Called after each page of a read that takes several. */
  progress?(progress: ReadProgress): void;
  /** Tells of something that changes no answer, and that a person should mend. */
  warn?(text: string): void;
  /** Signs a claim on a report. Processes that share it share a Temporal namespace, and so take turns at a bot. */
  claimant: string;
  /** In a job: whether a job on another bot of the team is under way, or has ended since that time. */
  hasOtherJobs?(team: string, key: string, since: number): Promise<boolean>;
  /** A first attempt may trust what the job already knows. A retry always looks again. */
  retry: boolean;
  /** Ends early if the job is cancelled. */
  pause(ms: number): Promise<void>;
  /** Counters that last from one attempt to the next. */
  memory: Record<string, number>;
  /** Pipelines as this worker last read or saved them, by job and id. */
  saved: Map<string, Pipeline>;
  /** Only in the worker of a command that sets one bot up. */
  readAhead?: ReadAhead;
}
