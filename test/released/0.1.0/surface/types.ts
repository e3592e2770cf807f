// The types of data that the library of 0.1.0 exports, as the compiler wrote them out. This is never edited.

type Json = string | number | boolean | null | Json[] | JsonObject;
type JsonObject = { [key: string]: Json };

type Status = 'queued' | 'running' | 'succeeded' | 'failed' | 'cancelled' | 'needs_attention';
type Resource = 'chatbot' | 'pipeline' | 'node' | 'edge' | 'action' | 'event' | 'version' | 'schedule';
type Change = { action: 'create' | 'update' | 'remove'; resource: Resource; name: string; diff?: string };
type Leftover = { resource: Resource; name: string; url: string; reason: string };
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
  interviews: { id: string; title?: string; questions: string[]; instructions?: string }[];
  router: { route_key: string; data_source: 'participant_data' | 'temp_state' | 'session_state' };
  completion?: { url: string; auth?: string; fields: Fields; via: 'action' | 'code' };
  expiry?: { url: string; auth?: string; fields: Fields; via: 'action' | 'code'; after: string };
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
  Verdict: {
    key: string;
    ok: boolean;
    version: number | null;
    url: string | null;
    points: { name: string; ok: boolean; detail?: string }[];
    notes: string[];
  };
  BotResult: BotResult;
  Change: Change;
  Job: Job;
  JobStatus: Status;
  Leftover: Leftover;
  Progress: { job: Job; steps: StepProgress[]; paused?: string };
  StepProgress: StepProgress;
  Mistake: Mistake;
  Problem: Problem;
  ProblemCode:
    | 'cancelled'
    | 'invalid-input'
    | 'invalid-settings'
    | 'unknown-reference'
    | 'authentication'
    | 'permission'
    | 'conflict'
    | 'drift'
    | 'confirmation-needed'
    | 'refused'
    | 'publish-failed'
    | 'unavailable'
    | 'unexpected-reply'
    | 'not-found'
    | 'too-large'
    | 'rate-limited'
    | 'internal';
  CheckedSpec: { spec: Spec; warnings: Mistake[] };
  SpecFile: { spec: Spec; file: string; warnings: Mistake[] };
  JobOptions: {
    adopt: boolean;
    overwrite: boolean;
    prune: boolean;
    publish: boolean;
    keep_on_failure: boolean;
    yes: boolean;
    callback_url?: string;
  };
  Spec: Spec;
}
