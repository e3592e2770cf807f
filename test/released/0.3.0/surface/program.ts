// A program that uses all of the library of 0.3.0. It is compiled, and never run or edited.
import * as botwright from '../../../../src/index.js';
import type { GivenBreaks, None, ReturnedBreaks } from '../../kept.js';
import type { Types } from './types.js';

interface Given {
  StartOptions: botwright.StartOptions;
  ResultsQuery: botwright.ResultsQuery;
  ReconcileOptions: botwright.ReconcileOptions;
  WatchOptions: botwright.WatchOptions;
  JobOptions: botwright.JobOptions;
  Spec: botwright.Spec;
  AnswersFileOptions: botwright.AnswersFileOptions;
  AnswersQuery: botwright.AnswersQuery;
  ChatRequest: botwright.ChatRequest;
  HeldRequest: botwright.HeldRequest;
  ReviewRequest: botwright.ReviewRequest;
  HistoryQuery: botwright.HistoryQuery;
  RollbackOptions: botwright.RollbackOptions;
  FormOptions: botwright.FormOptions;
}

interface Returned {
  ListedJob: botwright.ListedJob;
  Started: botwright.Started;
  BotPlan: botwright.BotPlan;
  BotResults: botwright.BotResults;
  Due: botwright.Due;
  DueList: botwright.DueList;
  Handoff: botwright.Handoff;
  InterviewCounts: botwright.InterviewCounts;
  InterviewResult: botwright.InterviewResult;
  Outcome: botwright.Outcome;
  Verdict: botwright.Verdict;
  Watch: botwright.Watch;
  WatchRun: botwright.WatchRun;
  BotResult: botwright.BotResult;
  Change: botwright.Change;
  Finding: botwright.Finding;
  Job: botwright.Job;
  JobStatus: botwright.JobStatus;
  Leftover: botwright.Leftover;
  Progress: botwright.Progress;
  Reports: botwright.Reports;
  StepProgress: botwright.StepProgress;
  Mistake: botwright.Mistake;
  Problem: botwright.Problem;
  ProblemCode: botwright.ProblemCode;
  CheckedSpec: botwright.CheckedSpec;
  SpecFile: botwright.SpecFile;
  DropOff: botwright.DropOff;
  InterviewAnswers: botwright.InterviewAnswers;
  ChatMessage: botwright.ChatMessage;
  ChatResult: botwright.ChatResult;
  HeldList: botwright.HeldList;
  Reviewed: botwright.Reviewed;
  History: botwright.History;
  PastVersion: botwright.PastVersion;
  RollbackPlan: botwright.RollbackPlan;
  WordingChange: botwright.WordingChange;
  Imported: botwright.Imported;
  ImportedBot: botwright.ImportedBot;
  Payment: botwright.Payment;
  PaymentDetail: botwright.PaymentDetail;
  PaymentStatus: botwright.PaymentStatus;
  Origin: botwright.Origin;
}

export type Kept = None<GivenBreaks<Types, Given> | ReturnedBreaks<Types, Returned>>;

const settings: botwright.Settings = botwright.loadSettings(process.env, process.cwd());
const log: botwright.Log = botwright.createLog(botwright.loadSettings(), 'warn', process.stderr);
log.info({ home: settings.home, queue: settings.temporal.taskQueue, ocs: settings.ocs?.baseUrl }, 'Begun');

export const files: botwright.SpecFile[] = await botwright.readSpecs(['bot.yaml']);
export const located: botwright.Mistake[] | undefined = files[0]?.locate({ detail: 'Wrong.' });
const { spec }: botwright.CheckedSpec = botwright.checkSpec({}, { filledBySheet: true });

const engine: botwright.Engine = await botwright.openEngine(settings, log);
const { jobs } = engine;
const how = { attended: true, idempotencyKey: 'once', startedBy: 'amina', source: 'bot.yaml' };
export const started: botwright.Started[] = [
  await jobs.setUp(spec),
  await jobs.setUp(spec, { prune: true }, how),
  await jobs.remove(spec),
  await jobs.remove(spec, { overwrite: true }, how),
  await jobs.onboard([spec]),
  await jobs.onboard([spec], { concurrency: 2, yes: true }, how),
  await jobs.reconcile(spec),
  await jobs.reconcile(spec, { grace: '5m' }, how),
  await jobs.rollBack(spec, { to: 2 }),
  await jobs.rollBack(spec, { to: 2, yes: true }, how),
];
await (await engine.startWorker()).stop();
export const ended: botwright.Job[] = [
  await jobs.get('id'),
  await jobs.wait('id'),
  await jobs.wait('id', ({ steps }: botwright.Progress) => log.info(steps), 100),
];
export const progress: botwright.Progress = await jobs.progress('id');
export const result: botwright.BotResult | undefined = await jobs.bot('id', 'key');
export const listed: botwright.ListedJob[][] = [await jobs.list(), await jobs.list({ limit: 1, status: 'failed' })];
export const hasWorker: boolean = await jobs.hasWorker();
await jobs.cancel('id');
await jobs.resume('id');
export const watches: (botwright.Watch | undefined)[] = [
  await engine.watches.start(spec),
  await engine.watches.start(spec, { every: '1h' }, { attended: true }),
  await engine.watches.get({ key: 'key' }),
  ...(await engine.watches.list()),
];
export const stopped: boolean = await engine.watches.stop({ key: 'key', team: 'team' });
export const reviewed: botwright.Reviewed & { job: botwright.Started | null } = await botwright.review(engine, spec, {
  participant: 'c1f3',
  interview: 'te001',
  decision: 'approved',
  reason: 'Her phone died.',
  by: 'amina',
});
export const resolved: botwright.HeldList & { job: botwright.Started | null } = await botwright.resolveHeld(
  engine,
  spec,
  { action: 'send_again', by: 'amina' },
);
await engine.close();

const reader = new botwright.Reader(engine.settings);
export const plans: botwright.BotPlan[] = [
  await reader.plan(spec),
  await reader.plan(spec, { adopt: true }, { shared: true }),
  await reader.planRemoval(spec),
  await reader.planRemoval(spec, { overwrite: true }),
];
export const verdicts: botwright.Verdict[] = [await reader.verify(spec), await reader.verify(spec, { chat: true })];
const results: botwright.BotResults[] = [await reader.results(spec), await reader.results(spec, { cohort: '08TRS' })];
export const csv: string = botwright.resultsCsv(results);
export const due: botwright.DueList[] = [
  await reader.due(spec),
  await reader.due(spec, { grace: '5m', since: '30d', retry_refused: true }),
];
export const handoff: botwright.Handoff = await reader.handoff(spec);
export const served: object | undefined = await reader.served(spec);
export const cohorts: botwright.Spec['cohorts'] = await reader.schedules('domain');
export const xlsx: Uint8Array = await botwright.resultsXlsx(results);
export const answers: AsyncIterable<botwright.InterviewAnswers>[] = [
  reader.answers(spec),
  reader.answers(spec, { cohort: '08TRS', transcripts: true }),
];
export const answersFile: AsyncIterable<string | Uint8Array> = reader.answersFile([spec], {
  format: 'csv',
  since: '7d',
});
export const held: botwright.HeldList[] = [
  await reader.held(spec),
  await reader.held(spec, { participants: ['c1f3'] }),
];
export const history: botwright.History[] = [await reader.history(spec), await reader.history(spec, { limit: 1 })];
export const wayBack: botwright.RollbackPlan = await reader.planRollback(spec, { to: 2 });
export const bots: botwright.ImportedBot[] = [await reader.importBot(42), await reader.importBot(42, { key: 'kano' })];
await reader.close();

export const forms: botwright.Imported[] = [
  await botwright.importForm('form.xlsx'),
  await botwright.importForm(new Uint8Array(), { leaveOut: true }),
];
export const chats: botwright.ChatResult[] = [
  await botwright.chat(spec),
  await botwright.chat(spec, { replies: ['yes'] }, { runNodes: false }),
];

const error = new botwright.BotwrightError('conflict', 'In the way.', { mistakes: [{ detail: 'Wrong.' }] });
export const caught: [Error, botwright.ProblemCode, boolean, botwright.Mistake[] | undefined] = [
  error,
  error.code,
  error.retryable,
  error.facts.mistakes,
];
