// What release 0.1.0 stores in Temporal. Like its histories, this is never edited.

type Json = string | number | boolean | null | Json[] | JsonObject;
type JsonObject = { [key: string]: Json };
type Nothing = undefined;

type Report = {
  url: string;
  auth?: string;
  fields: Record<
    string,
    { value: string | number | boolean } | { participant_data: string } | { ask: string; enum?: string[] } | null
  >;
  via: 'action' | 'code';
};
type EventAction =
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
      pipeline: string;
      input_type: 'full_history' | 'history_last_summary' | 'last_message';
    };
type Cohort = {
  id: string;
  schedule: { previous_interview: string; next_interview: string; frequency_days: number }[];
};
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
  completion?: Report;
  expiry?: Report & { after: string };
  actions: {
    name: string;
    server_url: string;
    schema: JsonObject;
    auth?: string;
    link: { operation: string; nodes: string[] }[];
  }[];
  events: (({ trigger: string } | { after: string; times: number; from_first_message: boolean }) & EventAction)[];
  nodes: { name: string; type: string; params: JsonObject; between: [string, string] }[];
  chatbot_id?: number;
  hq_domain?: string;
  cohorts: Cohort[];
};
type Options = Record<'adopt' | 'overwrite' | 'prune' | 'publish' | 'keep_on_failure' | 'yes', boolean> & {
  callback_url?: string;
};
type BatchOptions = Options & { concurrency: number };

type Mistake = Partial<Record<'remedy' | 'diff' | 'pointer' | 'parameter' | 'file' | 'sheet' | 'column', string>> & {
  detail: string;
  line?: number;
  row?: number;
};
type Problem = { type: string; title: string; detail: string; step?: string; errors?: Mistake[] };
type Status = 'queued' | 'running' | 'succeeded' | 'failed' | 'cancelled' | 'needs_attention';
type Resource = 'chatbot' | 'pipeline' | 'node' | 'edge' | 'action' | 'event' | 'version' | 'schedule';
type Change = { action: 'create' | 'update' | 'remove'; resource: Resource; name: string; diff?: string };
type Leftover = { resource: Resource; name: string; url: string; reason: string };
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
type Job = { id: string; status: Status; bots: BotResult[]; counts?: Record<Status, number>; error?: Problem };

type Pace = { settleMs: number; patienceMs: number; retryMs: number };
type Holder = { workflowId: string; runId: string; taskQueue: string };
type Identity = { name: string; description: string };
type BotRef = { id: number; uuid: string; pipelineId: number };
type Ownership = { key: string; signatures: string[]; foreign: string[] };
type Trigger = {
  id: number;
  active: boolean;
  when: { kind: 'timeout'; delay: number; times: number; fromFirstMessage: boolean } | { kind: 'static'; type: string };
  action: string;
  params: JsonObject;
  starts?: string;
};
type Graph = {
  nodes: { id: string; type: string; label: string; position: { x: number; y: number }; params: JsonObject }[];
  edges: { id: string; source: string; handle: string; target: string }[];
};
type Design = {
  author: { key: string; job: string; bot: number; adopted: boolean };
  references: {
    model: { llm_provider_id: number; llm_provider_model_id: number };
    auth: [string, number][];
    pipelines: [string, number][];
  };
  actionIds: Record<string, number>;
  events: string[];
  prune: boolean;
};
type Found = {
  ownership: Ownership;
  seen: { drift: string[]; handiwork: string[] };
  expiryPipeline?: number;
  lastPipeline: number;
};
type Obsolete = { actions: number[]; pipeline?: number };
type SurveyInput = { spec: Spec; options: Options; team: string; job: string; maxAgeMs?: number };
type Survey = Found & {
  design: Design;
  bot?: BotRef;
  url?: string;
  version?: number;
  todo: Record<'router' | 'link' | 'expiryPipeline' | 'events' | 'publish' | 'schedule', boolean> & {
    identity?: Identity;
    actions: { role: string; title: string }[];
    switchOn?: boolean;
  };
  changes: Change[];
  notes: string[];
  obsolete: Obsolete;
  snapshot: string;
};
type Work = Found & {
  team: string;
  design: Design & { spec: Spec };
  bot: BotRef;
  created: boolean;
  switchesOn?: boolean;
};
type Ledger = {
  team: string;
  key: string;
  job: string;
  name: string;
  anyJob?: boolean;
  onlyOf?: number[];
  bot?: BotRef;
  discard: boolean;
  snapshot: string;
  ownership: Ownership;
  chatbots: { id: number; pipelineId: number }[];
  triggers: Trigger[];
  blanksAbove?: number;
  blanks?: number[];
  keep: { chatbot?: number; actions: number[]; pipeline?: number };
  hq?: { domain: string; cohorts: string[] };
};
type Undone = { leftovers: Leftover[]; learned?: Partial<Pick<Ledger, 'chatbots' | 'triggers' | 'blanks'>> };
type UndoName =
  | 'restoreSchedule'
  | 'awaitVersion'
  | 'unpublish'
  | 'removeEvents'
  | 'restoreEvents'
  | 'restoreRouter'
  | 'removeRouter'
  | 'restoreChatbot'
  | 'releaseBot'
  | 'findChatbots'
  | 'removeChatbots'
  | 'restoreExpiryPipeline'
  | 'removeExpiryPipelines'
  | 'removeCustomActions';
type Unfinished = {
  ledger: Ledger;
  undos: { name: UndoName; label: string }[];
  lockId: string;
  searchAttributes: boolean;
  bot: BotResult;
  since: number;
  outcome: Status;
};
type Admission = {
  spec: Spec;
  options: Options;
  team: string;
  warnings: string[];
  job: string;
  lockId: string;
  granted?: boolean;
  freeSince?: number;
  pace: Pace;
  searchAttributes: boolean;
};

type Servers = { team: string; domain?: string; uniform: boolean };
type BatchAdmission = Servers & {
  index: string;
  total: number;
  options: BatchOptions;
  cohorts: string[];
  pace: Pace;
  searchAttributes: boolean;
};
type Cursor = {
  index?: string;
  total: number;
  begun: number;
  ended: Partial<Record<Status, number>>;
  resultsName?: string;
  resultPages: number;
  startedAt?: number;
  searchable?: boolean;
  cancelled?: boolean;
  error?: Problem;
};
type BatchState = {
  cursor: Cursor;
  admission?: BatchAdmission;
  running: string[];
  troubled: BotResult[];
  suspicion: { inARow: number; alike?: number; last?: Problem; certain?: boolean };
};

type Activity<Input, Value = Nothing> = { input: Input; result: { value: Value; retried: boolean } };
type Workflow<First, Second, Result> = { first: First; second: Second; result: Result };
type BotJob = Workflow<unknown, { attended?: boolean; batchStartedAt?: number }, Job>;

export interface Stored extends Record<UndoName, Activity<Ledger, Undone>> {
  admit: Activity<
    { input: unknown; holder: Holder; attended: boolean; removing?: boolean; inBatch?: boolean },
    Admission
  >;
  requestLock: Activity<{ lockId: string; holder: Holder }, Pace>;
  awaitHolder: Activity<Holder>;
  isSuperseded: Activity<{ ledger: Ledger; since: number }, boolean>;
  postResult: Activity<{ url: string; job: Job; attended: boolean; messageId: string }>;
  survey: Activity<SurveyInput, Survey>;
  createChatbot: Activity<{ team: string; key: string; job: string; identity: Identity }, { bot: BotRef; url: string }>;
  updateChatbot: Activity<{ work: Work; identity: Identity }>;
  addRouter: Activity<Work>;
  addCustomAction: Activity<{ work: Work; role: string }, number>;
  linkAction: Activity<Work>;
  addExpiryPipeline: Activity<Work, number>;
  addTimeoutEvent: Activity<{ work: Work; again?: boolean; switchOn?: boolean }>;
  publish: Activity<Work, number>;
  readBack: Activity<Work>;
  writeSchedule: Activity<{ domain: string; cohorts: Cohort[]; snapshot?: string }>;
  removeTwinVersions: Activity<Work, number | undefined>;
  removeObsolete: Activity<Obsolete & { team: string }, Undone>;
  surveyRemoval: Activity<SurveyInput, { ledger: Ledger; url?: string; changes: Change[]; notes: string[] }>;
  findInUse: Activity<Ledger, Ledger['keep']>;
  admitBatch: Activity<{ input: unknown; attended: boolean }, BatchAdmission>;
  checkServers: Activity<Servers>;
  readSpecs: Activity<{ index: string; from: number }, { key: string }[]>;
  lookAtBots: Activity<{ id: string; key: string }[], { ended: BotResult[]; trouble?: string }>;
  gatherResults: Activity<string, BotResult[]>;

  setUpBot: BotJob;
  removeBot: BotJob;
  finishUndo: Workflow<Unfinished, undefined, Job>;
  onboardCohorts: Workflow<unknown, { attended?: boolean; carried?: BatchState }, Job>;
  botLock: Workflow<Holder[], boolean, Nothing>;
  deliverResult: Workflow<{ url: string; job: Job; run: Holder; attended: boolean }, undefined, Nothing>;

  snapshot: {
    bot?: {
      identity: Identity;
      main: Graph;
      expiry?: { id: number; name: string; graph: Graph };
      triggers: Trigger[];
      published?: number;
      nextVersion: number;
    };
    schedule?: {
      id: string;
      fields: Record<string, string | { field_value: string; properties: JsonObject }[]>;
      item_attributes?: JsonObject;
    }[];
  };
  memo: { job?: Job; batch?: Cursor; fingerprint?: string };
  failedStep: { problem: Problem; unsure: boolean };
  failedJob: { type: 'needs_attention'; job: Job; unfinished: Unfinished };
  storedBatch: { index: string; options: Partial<BatchOptions> };
  indexPage: { keys: string[]; pages: { id: string; count: number }[] };
  specsPage: Spec[];
  resultsPage: BotResult[];
}
