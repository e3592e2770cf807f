// The types of data that the library of 0.3.0 exports, as the compiler wrote them out. This is never edited.

type Json = string | number | boolean | null | Json[] | JsonObject;
type JsonObject = { [key: string]: Json };

type ChatOutcome = 'in_progress' | 'completed' | 'expired' | 'declined' | 'withdrew';
type ConductedBy = 'model' | 'code';
type DueKind = 'completion' | 'expiry' | 'reminder';
type QuestionType = 'text' | 'integer' | 'decimal' | 'date' | 'yes_no' | 'select_one' | 'select_multiple' | 'note';
type ReportKind = 'completion' | 'expiry';

export interface Types {
  AnswersFileOptions: { format: 'csv' | 'xlsx'; long?: boolean; transcripts?: boolean };
  AnswersQuery: {
    since?: string;
    before?: string;
    by?: 'finish' | 'start';
    cohort?: string;
    interview?: string;
    participant?: string;
    outcome?: 'completed' | 'declined' | 'expired' | 'in_progress' | 'replaced' | 'unknown' | 'waiting' | 'withdrew';
    session?: string;
    include_withdrawn?: boolean;
  };
  DropOff: { interview_id: string; question: string | null; reached: number; stopped: number; open: number };
  InterviewAnswers: {
    language: string | null;
    version: string | null;
    consented_at: string | null;
    answers: { [key: string]: string | number | string[] | null };
    follow_ups: { [key: string]: { question: string; answer: string | null }[] };
    participant_id: string | null;
    cohort_id: string | null;
    interview_id: string | null;
    outcome: 'completed' | 'declined' | 'expired' | 'in_progress' | 'replaced' | 'unknown' | 'waiting' | 'withdrew';
    started_at: string;
    finished_at: string | null;
    stopped_at: string | null;
    session_id: string;
    withheld: boolean;
    messages?: { at: string; from: 'bot' | 'participant'; text: string }[];
    not_asked: string[];
    not_reached: string[];
    not_relevant: string[];
  };
  ChatMessage: { from: 'bot' | 'participant'; text: string };
  ChatRequest: { interview?: string; language?: string; replies?: string[] };
  ChatResult: {
    messages: Types['ChatMessage'][];
    outcome: ChatOutcome;
    answers: { [key: string]: string | number | string[] | null };
    follow_ups: { [key: string]: { question: string; answer: string | null }[] };
    report: JsonObject | null;
    notes: string[];
  };
  HeldList: { key: string; as_of: string; reports: Types['InterviewResult'][] };
  HeldRequest: {
    participants?: string[];
    session_ids?: string[];
    interview?: string;
    cohort?: string;
    action: 'mark_received' | 'send_again';
    by: string;
    as_of?: string;
  };
  Reviewed: {
    key: string;
    effect: 'maybe_too_late' | 'none' | 'send' | 'stop' | 'too_late';
    detail: string;
    interview: Types['InterviewResult'];
  };
  ReviewRequest: {
    participant: string;
    interview: string;
    cohort?: string;
    decision: 'approved' | 'rejected';
    reason: string;
    by: string;
  };
  History: {
    key: string;
    chatbot_id: number;
    url: string;
    versions: Types['PastVersion'][];
    next_before: number | null;
    notes: string[];
  };
  HistoryQuery: { limit?: number; before?: number };
  PastVersion: {
    started_by: string | null;
    source: string | null;
    version: number;
    status: 'archived' | 'earlier' | 'placeholder' | 'published';
    by_hand: boolean;
    description: string;
    created_at: string | null;
    restores: number | null;
    compared_with: number | null;
    changes: Types['WordingChange'][] | null;
  };
  RollbackOptions: { to: number; from?: number; overwrite?: boolean; yes?: boolean; callback_url?: string };
  RollbackPlan: {
    key: string;
    chatbot_id: number | null;
    url: string | null;
    drift: { detail: string; diff?: string }[];
    notes: string[];
    error?: Types['Problem'];
    from: number;
    to: number;
    changes: Types['WordingChange'][];
  };
  WordingChange: {
    action: 'create' | 'remove' | 'update';
    resource:
      | 'action'
      | 'auth_provider'
      | 'channel'
      | 'chatbot'
      | 'edge'
      | 'event'
      | 'node'
      | 'pipeline'
      | 'schedule'
      | 'source_material'
      | 'version';
    name: string;
    diff?: string;
    before: string;
    after: string;
  };
  FormOptions: { file?: string; key?: string; interview?: string; leaveOut?: boolean };
  Imported: { spec: Types['Spec']; yaml: string; warnings: Types['Mistake'][] };
  ImportedBot: { spec?: Types['Spec']; yaml: string; warnings: Types['Mistake'][] };
  BotPlan: {
    key: string;
    chatbot_id: number | null;
    url: string | null;
    changes: Types['Change'][];
    drift: { detail: string; diff?: string }[];
    notes: string[];
    error?: Types['Problem'];
  };
  Handoff: {
    key: string;
    method: 'POST';
    url: string;
    header: string;
    body: JsonObject;
    placeholders: { [key: string]: string };
    warnings: string[];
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
  BotResults: {
    key: string;
    url: string;
    counts: Types['InterviewCounts'][];
    drop_off: Types['DropOff'][];
    interviews: Types['InterviewResult'][];
    next?: string;
    payment_error?: string;
  };
  Due: {
    uncertain: boolean;
    held: string | null;
    late: boolean;
    completions: number;
    accepted_reports: ReportKind[];
    review: { decision: 'approved' | 'rejected'; reason: string; by: string; at: string } | null;
    participant_id: string | null;
    cohort_id: string | null;
    interview_id: string | null;
    outcome: 'completed' | 'declined' | 'expired' | 'in_progress' | 'replaced' | 'unknown' | 'waiting' | 'withdrew';
    payment_eligibility: 'eligible' | 'not_eligible' | 'pending';
    reported: boolean | null;
    owed: 'completion' | 'expiry' | null;
    detail: string;
    started_at: string;
    session_url: string;
    session_id: string;
    finished_at: string | null;
    answered: number | null;
    stopped_at: string | null;
    payment: Types['Payment'] | null;
    payment_detail: Types['PaymentDetail'] | null;
    send: DueKind;
  };
  DueList: { key: string; as_of: string; due: Types['Due'][]; held: Types['InterviewResult'][]; warnings?: string[] };
  InterviewCounts: {
    cohort_id: string | null;
    interview_id: string | null;
    owed_pay: number;
    held: number;
    completed: number;
    declined: number;
    expired: number;
    in_progress: number;
    owed: number;
    replaced: number;
    total: number;
    unknown: number;
    waiting: number;
    withdrew: number;
  };
  InterviewResult: {
    uncertain: boolean;
    held: string | null;
    late: boolean;
    completions: number;
    accepted_reports: ReportKind[];
    review: { decision: 'approved' | 'rejected'; reason: string; by: string; at: string } | null;
    participant_id: string | null;
    cohort_id: string | null;
    interview_id: string | null;
    outcome: 'completed' | 'declined' | 'expired' | 'in_progress' | 'replaced' | 'unknown' | 'waiting' | 'withdrew';
    payment_eligibility: 'eligible' | 'not_eligible' | 'pending';
    reported: boolean | null;
    owed: 'completion' | 'expiry' | null;
    detail: string;
    started_at: string;
    session_url: string;
    session_id: string;
    finished_at: string | null;
    answered: number | null;
    stopped_at: string | null;
    payment: Types['Payment'] | null;
    payment_detail: Types['PaymentDetail'] | null;
  };
  Outcome: 'completed' | 'declined' | 'expired' | 'in_progress' | 'replaced' | 'unknown' | 'waiting' | 'withdrew';
  ResultsQuery: {
    since?: string;
    before?: string;
    by?: 'finish' | 'start';
    cohort?: string;
    interview?: string;
    participant?: string;
    outcome?: 'completed' | 'declined' | 'expired' | 'in_progress' | 'replaced' | 'unknown' | 'waiting' | 'withdrew';
    session?: string;
    payment?:
      | 'accrued'
      | 'duplicate'
      | 'missing'
      | 'over_limit'
      | 'pending'
      | 'rejected'
      | 'trial'
      | 'twice'
      | 'unknown';
    limit?: number;
    cursor?: string;
  };
  ListedJob: {
    started_by?: string | null;
    source?: string | null;
    id: string;
    status: 'cancelled' | 'failed' | 'needs_attention' | 'queued' | 'running' | 'succeeded';
    bots: Types['BotResult'][];
    stopping?: boolean;
    resumed?: boolean;
    counts?: {
      cancelled: number;
      failed: number;
      needs_attention: number;
      queued: number;
      running: number;
      succeeded: number;
    };
    error?: Types['Problem'];
    started_at: string;
    ended_at: string | null;
  };
  Started: { id: string; joined: boolean; job?: Types['Job'] };
  StartOptions: { attended?: boolean; idempotencyKey?: string; sent?: unknown; startedBy?: string; source?: string };
  Watch: {
    key: string;
    team: string;
    every_seconds: number;
    next_run_at: string | null;
    running_since: string | null;
    last_run: Types['WatchRun'] | null;
  };
  WatchRun: { id: string; at: string; ok: boolean; findings: Types['Finding'][]; reports?: Types['Reports'] };
  Payment: {
    status: 'accrued' | 'duplicate' | 'missing' | 'over_limit' | 'pending' | 'rejected' | 'trial' | 'twice' | 'unknown';
    amount: number | null;
    currency: string | null;
  };
  PaymentDetail: { reason: string; remedy: string | null; totals: { accrued: number; paid_out: number } | null };
  PaymentStatus:
    | 'accrued'
    | 'duplicate'
    | 'missing'
    | 'over_limit'
    | 'pending'
    | 'rejected'
    | 'trial'
    | 'twice'
    | 'unknown';
  BotResult: {
    key: string;
    status: 'cancelled' | 'failed' | 'needs_attention' | 'queued' | 'running' | 'succeeded';
    chatbot_id: number | null;
    public_id: string | null;
    version: number | null;
    url: string | null;
    changes: Types['Change'][];
    leftovers: Types['Leftover'][];
    notes: string[];
    reports?: Types['Reports'];
    findings?: Types['Finding'][];
    result?: { [key: string]: string | number | boolean };
    error?: Types['Problem'];
  };
  Change: {
    action: 'create' | 'remove' | 'update';
    resource:
      | 'action'
      | 'auth_provider'
      | 'channel'
      | 'chatbot'
      | 'edge'
      | 'event'
      | 'node'
      | 'pipeline'
      | 'schedule'
      | 'source_material'
      | 'version';
    name: string;
    diff?: string;
  };
  Finding: {
    kind:
      | 'connect'
      | 'double_pay'
      | 'drift'
      | 'error'
      | 'held'
      | 'missing_pay'
      | 'owed'
      | 'refused'
      | 'unknown'
      | 'verify';
    detail: string;
  };
  Job: {
    started_by?: string | null;
    source?: string | null;
    id: string;
    status: 'cancelled' | 'failed' | 'needs_attention' | 'queued' | 'running' | 'succeeded';
    bots: Types['BotResult'][];
    stopping?: boolean;
    resumed?: boolean;
    counts?: {
      cancelled: number;
      failed: number;
      needs_attention: number;
      queued: number;
      running: number;
      succeeded: number;
    };
    error?: Types['Problem'];
  };
  JobStatus: 'cancelled' | 'failed' | 'needs_attention' | 'queued' | 'running' | 'succeeded';
  Leftover: {
    resource:
      | 'action'
      | 'auth_provider'
      | 'channel'
      | 'chatbot'
      | 'edge'
      | 'event'
      | 'node'
      | 'pipeline'
      | 'schedule'
      | 'source_material'
      | 'version';
    name: string;
    url: string;
    reason: string;
  };
  Origin: { started_by: string | null; source: string | null };
  Progress: { job: Types['Job']; steps: Types['StepProgress'][]; paused?: string };
  Reports: {
    completions: number;
    expiries: number;
    reminders: number;
    owed: number;
    refused: number;
    unknown: number;
    overdue?: number;
    uncertain?: number;
    held?: number;
    received?: number;
  };
  StepProgress: {
    id: string;
    label: string;
    kind: 'step' | 'undo';
    state: 'done' | 'failed' | 'running';
    retry?: { attempt: number; reason: string };
  };
  Mistake: {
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
  Problem: {
    type: string;
    title: string;
    detail: string;
    step?: string;
    errors?: Types['Mistake'][];
    confirmations?: string[];
  };
  ProblemCode:
    | 'authentication'
    | 'cancelled'
    | 'confirmation-needed'
    | 'conflict'
    | 'drift'
    | 'internal'
    | 'invalid-input'
    | 'invalid-settings'
    | 'not-found'
    | 'permission'
    | 'publish-failed'
    | 'rate-limited'
    | 'refused'
    | 'rehearsal-failed'
    | 'too-large'
    | 'unavailable'
    | 'unexpected-reply'
    | 'unknown-reference';
  ReconcileOptions: { grace?: string; since?: string; retry_refused?: boolean; as_of?: string; callback_url?: string };
  WatchOptions: { grace?: string; since?: string; callback_url?: string; every?: string; notify?: string };
  CheckedSpec: { spec: Types['Spec']; warnings: Types['Mistake'][] };
  SpecFile: { spec: Types['Spec']; file: string; warnings: Types['Mistake'][]; textWarnings?: Types['Mistake'][] };
  JobOptions: {
    adopt: boolean;
    overwrite: boolean;
    prune: boolean;
    publish: boolean;
    rehearse?: boolean;
    keep_on_failure: boolean;
    yes: boolean;
    confirmed?: string[];
    callback_url?: string;
  };
  Spec: {
    key: string;
    name: string;
    description?: string;
    team?: string;
    model?: { provider: string; name: string };
    instructions?: string;
    fallback_message?: string | { [key: string]: string };
    conducted_by?: ConductedBy;
    languages?: string[];
    consent?: string | { [key: string]: string };
    stop_words?: string[];
    messages?: { [key: string]: { [key: string]: string | string[] } };
    reading_time?: string;
    interviews: {
      id: string;
      title?: string;
      conducted_by?: ConductedBy;
      questions: (
        | string
        | {
            name?: string;
            type?: QuestionType;
            label: string | { [key: string]: string };
            hint?: string | { [key: string]: string };
            choices?: (string | { name: string; label: string | { [key: string]: string } })[];
            required?: boolean;
            relevant?: string;
            constraint?: string;
            constraint_message?: string | { [key: string]: string };
            probe?: number;
          }
      )[];
      instructions?: string;
      background?: string;
    }[];
    router: { route_key: string; data_source: 'participant_data' | 'session_state' | 'temp_state' };
    completion?: {
      url: string;
      auth?: string;
      fields: {
        [key: string]:
          | { value: string | number | boolean }
          | { participant_data: string }
          | { ask: string; enum?: string[] }
          | null;
      };
      via: 'action' | 'code';
      accept?: number[];
    };
    expiry?: {
      after: string;
      url: string;
      auth?: string;
      fields: {
        [key: string]:
          | { value: string | number | boolean }
          | { participant_data: string }
          | { ask: string; enum?: string[] }
          | null;
      };
      via: 'action' | 'code';
      accept?: number[];
    };
    reminder?: { after: string; message: string | { [key: string]: string } };
    actions: {
      name: string;
      server_url: string;
      schema: JsonObject;
      auth?: string;
      link: { operation: string; nodes: string[] }[];
    }[];
    events: (
      | { action: 'log'; trigger: string }
      | { action: 'end_conversation'; trigger: string }
      | { action: 'send_message_to_bot'; message?: string; trigger: string }
      | {
          action: 'schedule_trigger';
          name: string;
          prompt_text: string;
          frequency: number;
          time_period: 'days' | 'hours' | 'minutes' | 'months' | 'weeks';
          repetitions: number;
          trigger: string;
        }
      | {
          action: 'pipeline_start';
          pipeline: string;
          input_type: 'full_history' | 'history_last_summary' | 'last_message';
          trigger: string;
        }
      | { action: 'log'; after: string; times: number; from_first_message: boolean }
      | { action: 'end_conversation'; after: string; times: number; from_first_message: boolean }
      | { action: 'send_message_to_bot'; message?: string; after: string; times: number; from_first_message: boolean }
      | {
          action: 'schedule_trigger';
          name: string;
          prompt_text: string;
          frequency: number;
          time_period: 'days' | 'hours' | 'minutes' | 'months' | 'weeks';
          repetitions: number;
          after: string;
          times: number;
          from_first_message: boolean;
        }
      | {
          action: 'pipeline_start';
          pipeline: string;
          input_type: 'full_history' | 'history_last_summary' | 'last_message';
          after: string;
          times: number;
          from_first_message: boolean;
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
      type: 'api_key' | 'basic' | 'bearer' | 'commcare';
      username?: string;
      header?: string;
      secret_from: string;
    }[];
    chatbot_id?: number;
    hand_built?: { node: string; routes?: string[]; prompt?: string }[];
    built_by?: '0.1.0' | '0.2.0';
    hq_domain?: string;
    cohorts: {
      id: string;
      schedule: { previous_interview: string; next_interview: string; frequency_days: number }[];
    }[];
    connect?: {
      program: string | number;
      opportunities?: { [key: string]: string | number };
      interview_field?: string;
    };
  };
}
