import { proxySinks, type Sinks } from '@temporalio/workflow';
import type { Done } from '../../activities/sessions/types.js';
import type { DueKind } from '../../src/interview/bot.js';
import type { Finding, JobStatus } from '../../src/job.js';

export interface Telemetry extends Sinks {
  telemetry: {
    jobEnded(status: JobStatus): void;
    dutyDone(kind: DueKind, status: Done['status']): void;
    watched(findings: Finding['kind'][]): void;
  };
}

/** Tells the worker, for its logs and metrics. Temporal drops these calls when it replays a history. */
export const { telemetry } = proxySinks<Telemetry>();
