import { proxySinks, type Sinks } from '@temporalio/workflow';
import type { JobStatus } from '../../src/job.js';

export interface Telemetry extends Sinks {
  telemetry: {
    jobEnded(status: JobStatus): void;
  };
}

/** Tells the worker, for its logs and metrics. Temporal drops these calls when it replays a history. */
export const { telemetry } = proxySinks<Telemetry>();
