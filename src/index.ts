// The library: all that is here is kept for ever, so little is.

export type { AnswersFileOptions, AnswersQuery, DropOff, InterviewAnswers } from './app/answers/index.js';
export { type ChatMessage, type ChatRequest, type ChatResult, chat } from './app/chat/index.js';
export { resolveHeld, review } from './app/decider.js';
export type { HeldList, HeldRequest, Reviewed, ReviewRequest } from './app/decisions.js';
export type {
  History,
  HistoryQuery,
  PastVersion,
  RollbackOptions,
  RollbackPlan,
  WordingChange,
} from './app/history.js';
export { type FormOptions, type Imported, importForm } from './app/import.js';
export type { ImportedBot } from './app/import-bot.js';
export { openEngine } from './app/open-engine.js';
export type { BotPlan } from './app/plan.js';
export type { Handoff, Verdict } from './app/published.js';
export { Reader } from './app/reader.js';
export {
  type BotResults,
  type Due,
  type DueList,
  type InterviewCounts,
  type InterviewResult,
  type Outcome,
  type ResultsQuery,
  resultsCsv,
  resultsXlsx,
} from './app/results.js';
export type { Engine } from './engine/engine.js';
export type { ListedJob, Started, StartOptions } from './engine/jobs.js';
export type { Watch, WatchRun } from './engine/watches.js';
export type { Payment, PaymentDetail, PaymentStatus } from './interview/payment.js';
export type {
  BotResult,
  Change,
  Finding,
  Job,
  JobStatus,
  Leftover,
  Origin,
  Progress,
  Reports,
  StepProgress,
} from './job.js';
export { createLog, type Log } from './log.js';
export { BotwrightError, type Mistake, type Problem, type ProblemCode } from './problem.js';
export type { ReconcileOptions, WatchOptions } from './requests/reconcile.js';
export { loadSettings, type Settings } from './settings/index.js';
export { type CheckedSpec, checkSpec } from './spec/check.js';
export { readSpecs, type SpecFile } from './spec/files.js';
export type { JobOptions, Spec } from './spec/types.js';
