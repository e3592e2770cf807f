// The library: all that is here is kept for ever, so little is.

export { openEngine } from './app/open-engine.js';
export {
  type BotPlan,
  type BotResults,
  type Due,
  type DueList,
  type Handoff,
  type InterviewCounts,
  type InterviewResult,
  type Outcome,
  Reader,
  type ResultsQuery,
  type Verdict,
} from './app/reader.js';
export { resultsCsv } from './app/results-csv.js';
export type { Engine } from './engine/engine.js';
export type { ListedJob, Started, StartOptions } from './engine/jobs.js';
export type { Watch, WatchRun } from './engine/watches.js';
export type { BotResult, Change, Finding, Job, JobStatus, Leftover, Progress, Reports, StepProgress } from './job.js';
export { createLog, type Log } from './log.js';
export { BotwrightError, type Mistake, type Problem, type ProblemCode } from './problem.js';
export type { ReconcileOptions, WatchOptions } from './requests/reconcile.js';
export { loadSettings, type Settings } from './settings/index.js';
export { type CheckedSpec, checkSpec } from './spec/check.js';
export { readSpecs, type SpecFile } from './spec/files.js';
export type { JobOptions, Spec } from './spec/types.js';
