/**
 * A spec as the rest of Botwright sees it: checked, with defaults filled in. It is plain JSON, and is itself valid
 * input, so it can be checked again wherever it arrives.
 */
export interface Spec {
  key: string;
  name: string;
  description?: string;
  team?: string;
  model?: { provider: string; name: string };
  instructions?: string;
  fallback_message?: Wording;
  conducted_by?: ConductedBy;
  /** The first is the default. */
  languages?: string[];
  consent?: Wording;
  stop_words?: string[];
  /** By language, the bot's own sentences and words. */
  messages?: Record<string, Record<string, string | string[]>>;
  reading_time?: Duration;
  interviews: Interview[];
  router: Router;
  completion?: Report;
  expiry?: Report & { after: Duration };
  reminder?: { after: Duration; message: Wording };
  actions: ActionSpec[];
  events: EventSpec[];
  nodes: NodeSpec[];
  channels?: ChannelSpec[];
  auth_providers?: AuthProviderSpec[];
  chatbot_id?: number;
  hand_built?: HandBuiltNode[];
  built_by?: '0.1.0' | '0.2.0';
  hq_domain?: string;
  cohorts: Cohort[];
  connect?: ConnectSpec;
}

export type Json = string | number | boolean | null | Json[] | JsonObject;
export type JsonObject = { [key: string]: Json };

/** Such as `24h`, `90m`, `8s` or `2 days`. */
export type Duration = string;

export interface Interview {
  id: string;
  title?: string;
  conducted_by?: ConductedBy;
  /** Only code conducts a question that is more than its text. */
  questions: (string | Question)[];
  instructions?: string;
  /** Kept as Source Material. A file that a spec names is read into here. */
  background?: string;
}

export type ConductedBy = 'model' | 'code';

/** One text for all languages, or a text for each. */
export type Wording = string | Record<string, string>;

export type QuestionType =
  'text' | 'integer' | 'decimal' | 'date' | 'yes_no' | 'select_one' | 'select_multiple' | 'note';

/** As it was written. `questionsOf` fills in the defaults. */
export interface Question {
  name?: string;
  type?: QuestionType;
  label: Wording;
  hint?: Wording;
  choices?: (string | Choice)[];
  required?: boolean;
  relevant?: string;
  constraint?: string;
  constraint_message?: Wording;
  probe?: number;
}

export interface Choice {
  name: string;
  label: Wording;
}

export interface Router {
  route_key: string;
  data_source: 'participant_data' | 'temp_state' | 'session_state';
}

export type ReportField =
  { value: string | number | boolean } | { participant_data: string } | { ask: string; enum?: string[] };

export interface Report {
  url: string;
  /** The name of one of the team's auth providers. */
  auth?: string;
  /** Merged over the default fields; `null` drops one. */
  fields: Record<string, ReportField | null>;
  via: 'action' | 'code';
  /** The statuses that mean "taken". */
  accept?: number[];
}

export interface ActionSpec {
  name: string;
  server_url: string;
  /** An OpenAPI 3 document. A file that a spec names is read into here. */
  schema: JsonObject;
  auth?: string;
  /** `operation` is the id as OCS derives it, and `nodes` holds node names. */
  link: { operation: string; nodes: string[] }[];
}

export type EventAction =
  | { action: 'log' }
  | { action: 'end_conversation' }
  | { action: 'send_message_to_bot'; message?: string }
  | {
      action: 'schedule_trigger';
      name: string;
      prompt_text: string;
      frequency: number;
      time_period: 'minutes' | 'hours' | 'days' | 'weeks' | 'months';
      repetitions: number;
    }
  | {
      action: 'pipeline_start';
      /** The name of one of the team's standalone pipelines. */
      pipeline: string;
      input_type: 'full_history' | 'history_last_summary' | 'last_message';
    };

export type EventTrigger = { trigger: string } | { after: Duration; times: number; from_first_message: boolean };

export type EventSpec = EventTrigger & EventAction;

export interface NodeSpec {
  name: string;
  /** An OCS node class, such as `CodeNode`. */
  type: string;
  params: JsonObject;
  /** The names of the two nodes whose edge this one is spliced into. Splices apply in order. */
  between: [string, string];
}

/** A node that a person built in an adopted bot. */
export interface HandBuiltNode {
  node: string;
  /** The router's keywords that lead to it. They are checked, and never changed. */
  routes?: string[];
  /** An OCS template. */
  prompt?: string;
}

export type ChannelSpec =
  | { platform: 'commcare_connect'; bot_name: string }
  | { platform: 'embedded_widget'; allowed_domains: string[] }
  | { platform: 'whatsapp'; provider: string; number: string }
  | { platform: 'telegram'; token_from: string };

export type Platform = ChannelSpec['platform'];

export interface AuthProviderSpec {
  name: string;
  type: 'commcare' | 'basic' | 'bearer' | 'api_key';
  username?: string;
  header?: string;
  /** The name of a `BOTWRIGHT_SECRET_*` setting. */
  secret_from: string;
}

/** Where CommCare Connect pays for a bot's interviews. A programme or an opportunity is given by name or number. */
export interface ConnectSpec {
  program: string | number;
  /** By cohort id. */
  opportunities?: Record<string, string | number>;
  /** The path, in the form that HQ forwards, of the interview's id. */
  interview_field?: string;
}

export interface Cohort {
  id: string;
  /** In chain order. The first row's `previous_interview` is empty, and the last row's frequency is 9999 by default. */
  schedule: ScheduleRow[];
}

export interface ScheduleRow {
  previous_interview: string;
  next_interview: string;
  frequency_days: number;
}

/** How one job is run. A job's input is a spec with these under `options`; a spec file may not hold them. */
export interface JobOptions {
  adopt: boolean;
  overwrite: boolean;
  prune: boolean;
  publish: boolean;
  rehearse?: boolean;
  keep_on_failure: boolean;
  /** Confirms a change that would otherwise be asked about, such as a new timeout. */
  yes: boolean;
  /** The ids of all that a person was shown. The job stops, before any write, if it would do anything else. */
  confirmed?: string[];
  callback_url?: string;
}
