import type { WorkflowExecutionDescription, WorkflowExecutionInfo } from '@temporalio/client';
import type { Job } from '../job.js';
import type { Spec } from '../spec/types.js';

// What the engine notes on a job when it starts or resumes it. No workflow reads these.

/** Holds a `Subject`. */
export const SUBJECT_MEMO = 'subject';
/** Holds the id of the index of a batch's `LeftOut`s. */
export const LEFT_OUT_MEMO = 'leftOut';
export const RESUMED_MEMO = 'resumed';

/** What a job is about, for a list of jobs. It is the same size for any number of bots. */
export interface Subject {
  keys: string[];
  cohorts: string[];
  cohortCount: number;
  /** Whether it removes each of those cohorts. */
  removes: boolean;
}

/** A bot that a sheet names, and that the person went on without. */
export interface LeftOut {
  key: string;
  cohorts: string[];
  reason: string;
  details: string[];
}

const MOST_NAMED = 3;

export function subjectOf(specs: Spec[]): Subject {
  const cohorts = specs.flatMap((spec) => spec.cohorts ?? []);
  return {
    keys: specs.slice(0, MOST_NAMED).map(({ key }) => key),
    cohorts: cohorts.slice(0, MOST_NAMED).map(({ id }) => id),
    cohortCount: cohorts.length,
    removes: cohorts.length > 0 && cohorts.every(({ schedule }) => schedule?.length === 0),
  };
}

export function resumedIn({ type, memo }: Pick<WorkflowExecutionInfo, 'type' | 'memo'>): Pick<Job, 'resumed'> {
  return type === 'finishUndo' || memo?.[RESUMED_MEMO] ? { resumed: true } : {};
}

export function stoppingIn({ status, raw }: WorkflowExecutionDescription): Pick<Job, 'stopping'> {
  return status.name === 'RUNNING' && raw.workflowExtendedInfo?.cancelRequested ? { stopping: true } : {};
}
