// The types of data that the library of 0.2.0 exports, as the compiler wrote them out. This is never edited.

type Json = string | number | boolean | null | Json[] | JsonObject;
type JsonObject = { [key: string]: Json };

type Status = 'queued' | 'running' | 'succeeded' | 'failed' | 'cancelled' | 'needs_attention';
type Resource =
  | 'chatbot'
  | 'pipeline'
  | 'node'
  | 'edge'
  | 'action'
  | 'event'
  | 'version'
  | 'schedule'
  | 'channel'
  | 'auth_provider'
  | 'source_material';
type Change = { action: 'create' | 'update' | 'remove'; resource: Resource; name: string; diff?: string };
type Leftover = { resource: Resource; name: string; url: string; reason: string };
type Reports = {
  completions: number;
  expiries: number;
  reminders: number;
  owed: number;
  refused: number;
  unknown: number;
};
type Finding = { kind: 'drift' | 'verify' | 'owed' | 'refused' | 'unknown' | 'error'; detail: string };
type Mistake = {
  detail: string;
  remedy?: string;
  diff?: string;
  pointer?: string;
  parameter?: string;
  file?: string;
  line?: number;
  sheet?: string;
  row?: number;
  column?: string;
};
type Problem = { type: string; title: string; detail: string; step?: string; errors?: Mistake[] };
type BotResult = {
  key: string;
  status: Status;
  chatbot_id: number | null;
  public_id: string | null;
  version: number | null;
  url: string | null;
  changes: Change[];
  leftovers: Leftover[];
  notes: string[];
  reports?: Reports;
  findings?: Finding[];
  result?: { [key: string]: string | number | boolean };
  error?: Problem;
};
type Counts = {
  queued: number;
  running: number;
  succeeded: number;
  failed: number;
  cancelled: number;
  needs_attention: number;
};
type Job = { id: string; status: Status; bots: BotResult[]; counts?: Counts; error?: Problem };
type InterviewCounts = {
  cohort_id: string | null;
  interview_id: string | null;
  owed: number;
  unknown: number;
  waiting: number;
  in_progress: number;
  completed: number;
  expired: number;
  replaced: number;
  total: number;
};
type Outcome = 'unknown' | 'waiting' | 'in_progress' | 'completed' | 'expired' | 'replaced';
type InterviewResult = {
  participant_id: string | null;
  cohort_id: string | null;
  interview_id: string | null;
  outcome: Outcome;
  payment_eligibility: 'pending' | 'eligible' | 'not_eligible';
  reported: boolean | null;
  owed: 'completion' | 'expiry' | null;
  detail: string;
  started_at: string;
  session_url: string;
};
type Due = {
  send: 'completion' | 'expiry' | 'reminder';
  participant_id: string | null;
  cohort_id: string | null;
  interview_id: string | null;
  outcome: Outcome;
  payment_eligibility: 'pending' | 'eligible' | 'not_eligible';
  reported: boolean | null;
  owed: 'completion' | 'expiry' | null;
  detail: string;
  started_at: string;
  session_url: string;
};
type WatchRun = { id: string; at: string; ok: boolean; findings: Finding[]; reports?: Reports };
type StepProgress = {
  id: string;
  label: string;
  kind: 'step' | 'undo';
  state: 'running' | 'failed' | 'done';
  retry?: { attempt: number; reason: string };
};
type Fields = {
  [key: string]:
    | { value: string | number | boolean }
    | { participant_data: string }
    | { ask: string; enum?: string[] }
    | null;
};
type TimePeriod = 'minutes' | 'hours' | 'days' | 'weeks' | 'months';
type InputType = 'full_history' | 'history_last_summary' | 'last_message';
type Spec = {
  key: string;
  name: string;
  description?: string;
  team?: string;
  model?: { provider: string; name: string };
  instructions?: string;
  fallback_message?: string;
  interviews: { id: string; title?: string; questions: string[]; instructions?: string; background?: string }[];
  router: { route_key: string; data_source: 'participant_data' | 'temp_state' | 'session_state' };
  completion?: { url: string; auth?: string; fields: Fields; via: 'action' | 'code'; accept?: number[] };
  expiry?: { url: string; auth?: string; fields: Fields; via: 'action' | 'code'; accept?: number[]; after: string };
  reminder?: { after: string; message: string };
  actions: {
    name: string;
    server_url: string;
    schema: JsonObject;
    auth?: string;
    link: { operation: string; nodes: string[] }[];
  }[];
  events: (
    | { trigger: string; action: 'log' }
    | { trigger: string; action: 'end_conversation' }
    | { trigger: string; action: 'send_message_to_bot'; message?: string }
    | {
        trigger: string;
        action: 'schedule_trigger';
        name: string;
        prompt_text: string;
        frequency: number;
        time_period: TimePeriod;
        repetitions: number;
      }
    | { trigger: string; action: 'pipeline_start'; pipeline: string; input_type: InputType }
    | { after: string; times: number; from_first_message: boolean; action: 'log' }
    | { after: string; times: number; from_first_message: boolean; action: 'end_conversation' }
    | { after: string; times: number; from_first_message: boolean; action: 'send_message_to_bot'; message?: string }
    | {
        after: string;
        times: number;
        from_first_message: boolean;
        action: 'schedule_trigger';
        name: string;
        prompt_text: string;
        frequency: number;
        time_period: TimePeriod;
        repetitions: number;
      }
    | {
        after: string;
        times: number;
        from_first_message: boolean;
        action: 'pipeline_start';
        pipeline: string;
        input_type: InputType;
      }
  )[];
  nodes: { name: string; type: string; params: JsonObject; between: [string, string] }[];
  channels?: (
    | { platform: 'commcare_connect'; bot_name: string }
    | { platform: 'embedded_widget'; allowed_domains: string[] }
    | { platform: 'whatsapp'; provider: string; number: string }
    | { platform: 'telegram'; token_from: string }
  )[];
  auth_providers?: {
    name: string;
    type: 'commcare' | 'basic' | 'bearer' | 'api_key';
    username?: string;
    header?: string;
    secret_from: string;
  }[];
  chatbot_id?: number;
  hq_domain?: string;
  cohorts: { id: string; schedule: { previous_interview: string; next_interview: string; frequency_days: number }[] }[];
};

export interface Types {
  ListedJob: {
    started_at: string;
    ended_at: string | null;
    id: string;
    status: Status;
    bots: BotResult[];
    counts?: Counts;
    error?: Problem;
  };
  Started: { id: string; joined: boolean; job?: Job };
  StartOptions: { idempotencyKey?: string; sent?: unknown; attended?: boolean };
  BotPlan: {
    key: string;
    chatbot_id: number | null;
    url: string | null;
    changes: Change[];
    drift: { detail: string; diff?: string }[];
    notes: string[];
    error?: Problem;
  };
  BotResults: { key: string; url: string; counts: InterviewCounts[]; interviews: InterviewResult[]; next?: string };
  Due: Due;
  DueList: { key: string; as_of: string; due: Due[]; held: InterviewResult[] };
  Handoff: {
    key: string;
    method: 'POST';
    url: string;
    header: string;
    body: JsonObject;
    placeholders: { [key: string]: string };
    warnings: string[];
  };
  InterviewCounts: InterviewCounts;
  InterviewResult: InterviewResult;
  Outcome: Outcome;
  ResultsQuery: {
    cohort?: string;
    participant?: string;
    outcome?: Outcome;
    since?: string;
    limit?: number;
    cursor?: string;
  };
  Verdict: {
    key: string;
    ok: boolean;
    version: number | null;
    url: string | null;
    points: { name: string; ok: boolean; detail?: string }[];
    notes: string[];
    warnings: string[];
  };
  Watch: {
    key: string;
    team: string;
    every_seconds: number;
    next_run_at: string | null;
    running_since: string | null;
    last_run: WatchRun | null;
  };
  WatchRun: WatchRun;
  BotResult: BotResult;
  Change: Change;
  Finding: Finding;
  Job: Job;
  JobStatus: Status;
  Leftover: Leftover;
  Progress: { job: Job; steps: StepProgress[]; paused?: string };
  Reports: Reports;
  StepProgress: StepProgress;
  Mistake: Mistake;
  Problem: Problem;
  ProblemCode:
    | 'cancelled'
    | 'drift'
    | 'refused'
    | 'invalid-input'
    | 'invalid-settings'
    | 'unknown-reference'
    | 'authentication'
    | 'permission'
    | 'conflict'
    | 'confirmation-needed'
    | 'publish-failed'
    | 'rehearsal-failed'
    | 'unavailable'
    | 'unexpected-reply'
    | 'not-found'
    | 'too-large'
    | 'rate-limited'
    | 'internal';
  CheckedSpec: { spec: Spec; warnings: Mistake[] };
  SpecFile: { spec: Spec; file: string; warnings: Mistake[]; textWarnings?: Mistake[] };
  ReconcileOptions: { grace?: string; since?: string; retry_refused?: boolean; as_of?: string; callback_url?: string };
  WatchOptions: { grace?: string; since?: string; callback_url?: string; every?: string };
  JobOptions: {
    adopt: boolean;
    overwrite: boolean;
    prune: boolean;
    publish: boolean;
    rehearse?: boolean;
    keep_on_failure: boolean;
    yes: boolean;
    callback_url?: string;
  };
  Spec: Spec;
}
