// What release 0.3.0 stores in Temporal, as the compiler wrote it out. Like its histories, this is never edited.
// `Design` also had a `content`, which only `verify` set, and which was never stored.

type Json = string | number | boolean | null | Json[] | JsonObject;
type JsonObject = { [key: string]: Json };

type PlanNewNodeInputInput = {
  pipeline_id: number;
  node_type: string;
  node_id?: string;
  position?: { x: number; y: number };
  params?: { [key: string]: unknown };
  connect_from?: string;
  connect_to?: string;
  disconnect_edge?: { source: string; target: string };
};
type GraphNode = { id: string; type: string; label: string; position: { x: number; y: number }; params: JsonObject };
type Edge = { id: string; source: string; handle: string; target: string };
type PlannedGraphEdit = {
  pipelineId: number;
  edit?: { node: GraphNode; added: Edge[]; removed: Edge[] } | { nodeId: string; link: string };
  faults: string[];
  revision: number;
  notes: string[];
};
type PlanNewLinkInputInput = { pipeline_id: number; node_id: string; custom_action_id: number; operation_id: string };
type PlanNewActionInputInput = {
  name: string;
  server_url: string;
  api_schema: string;
  description?: string;
  prompt?: string;
  healthcheck_path?: string;
  auth?: string;
};
type PlanNewTimeoutInputInput = {
  experiment_id: number;
  delay_seconds: number;
  action_type: 'log' | 'end_conversation' | 'send_message_to_bot' | 'schedule_trigger' | 'pipeline_start';
  total_num_triggers?: number;
  trigger_from_first_message?: boolean;
  action_params?: { [key: string]: string | number | boolean };
};
type When =
  { kind: 'timeout'; delay: number; times: number; fromFirstMessage: boolean } | { kind: 'static'; type: string };
type Trigger = { when: When; action: string; params: JsonObject; starts?: string };
type Router = { route_key: string; data_source: 'participant_data' | 'temp_state' | 'session_state' };
type ReportFields = {
  [key: string]:
    | ({ value: string | number | boolean } | { participant_data: string } | { ask: string; enum?: string[] })
    | null;
};
type Report = { url: string; auth?: string; fields: ReportFields; via: 'code' | 'action'; accept?: number[] };
type SpecReminder = { after: string; message: string | { [key: string]: string } };
type SpecEventsInputType = 'full_history' | 'history_last_summary' | 'last_message';
type ChannelSpec =
  | { platform: 'commcare_connect'; bot_name: string }
  | { platform: 'embedded_widget'; allowed_domains: string[] }
  | { platform: 'whatsapp'; provider: string; number: string }
  | { platform: 'telegram'; token_from: string };
type AuthProviderSpec = {
  name: string;
  type: 'commcare' | 'basic' | 'bearer' | 'api_key';
  username?: string;
  header?: string;
  secret_from: string;
};
type Cohort = {
  id: string;
  schedule: { previous_interview: string; next_interview: string; frequency_days: number }[];
};
type ConnectSpec = {
  program: string | number;
  opportunities?: { [key: string]: string | number };
  interview_field?: string;
};
type Spec = {
  key: string;
  name: string;
  description?: string;
  team?: string;
  model?: { provider: string; name: string };
  instructions?: string;
  fallback_message?: string | { [key: string]: string };
  conducted_by?: 'model' | 'code';
  languages?: string[];
  consent?: string | { [key: string]: string };
  stop_words?: string[];
  messages?: { [key: string]: { [key: string]: string | string[] } };
  reading_time?: string;
  interviews: {
    id: string;
    title?: string;
    conducted_by?: 'model' | 'code';
    questions: (
      | string
      | {
          name?: string;
          type?: 'date' | 'text' | 'integer' | 'decimal' | 'yes_no' | 'select_one' | 'select_multiple' | 'note';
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
  router: Router;
  completion?: Report;
  expiry?: {
    url: string;
    auth?: string;
    fields: ReportFields;
    via: 'code' | 'action';
    accept?: number[];
    after: string;
  };
  reminder?: SpecReminder;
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
        time_period: 'minutes' | 'hours' | 'days' | 'weeks' | 'months';
        repetitions: number;
      }
    | { trigger: string; action: 'pipeline_start'; pipeline: string; input_type: SpecEventsInputType }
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
        time_period: 'minutes' | 'hours' | 'days' | 'weeks' | 'months';
        repetitions: number;
      }
    | {
        after: string;
        times: number;
        from_first_message: boolean;
        action: 'pipeline_start';
        pipeline: string;
        input_type: SpecEventsInputType;
      }
  )[];
  nodes: { name: string; type: string; params: JsonObject; between: [string, string] }[];
  channels?: ChannelSpec[];
  auth_providers?: AuthProviderSpec[];
  chatbot_id?: number;
  hand_built?: { node: string; routes?: string[]; prompt?: string }[];
  built_by?: '0.1.0' | '0.2.0';
  hq_domain?: string;
  cohorts: Cohort[];
  connect?: ConnectSpec;
};
type JobOptions = {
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
type SurveyInput = {
  spec: Spec;
  options: JobOptions;
  team: string;
  job: string;
  maxAgeMs?: number;
  freeForMs?: number;
};
type Author = { key: string; job: string; bot: number; adopted: boolean };
type ReferencesModel = { llm_provider_id: number; llm_provider_model_id: number };
type References = { model: ReferencesModel; auth: [string, number][]; pipelines: [string, number][] };
type SurveyDesignInherited = { actions: { name: string; id: number; hash: string }[]; events: string[] };
type WantedProvider = {
  pointer: string;
  name: string;
  type: 'commcare' | 'basic' | 'bearer' | 'api_key';
  username?: string;
  header?: string;
  secret_from: string;
};
type Ownership = { key: string; signatures: string[]; foreign: string[] };
type ChangeResource =
  | 'action'
  | 'pipeline'
  | 'node'
  | 'schedule'
  | 'chatbot'
  | 'edge'
  | 'event'
  | 'version'
  | 'channel'
  | 'auth_provider'
  | 'source_material';
type Change = { action: 'create' | 'update' | 'remove'; resource: ChangeResource; name: string; diff?: string };
type SurveyResult = {
  value: {
    design: {
      events: string[];
      author: Author;
      references: References;
      actionIds: { [key: string]: number };
      materials?: { [key: string]: number };
      providers?: [string, number][];
      inherited?: SurveyDesignInherited;
      prune: boolean;
    };
    bot?: { id: number; uuid: string; pipelineId: number };
    url?: string;
    version?: number;
    todo: {
      providers?: WantedProvider[];
      identity?: { name: string; description: string };
      materials?: boolean;
      router: boolean;
      actions: { role: string; title: string }[];
      link: boolean;
      expiryPipeline: boolean;
      events: boolean;
      publish: boolean;
      rehearse?: (string | null)[];
      switchOn?: boolean;
      channels?: boolean;
      schedule: boolean;
      channelToken?: boolean;
    };
    ownership: Ownership;
    changes: Change[];
    notes: string[];
    seen: { drift: string[]; handiwork: string[] };
    expiryPipeline?: number;
    lastPipeline: number;
    obsolete: { actions: number[]; pipeline?: number; materials?: number[] };
    restores?: { actions?: number[]; channels?: string[]; providers?: number[]; restores?: number; replaces?: number };
    snapshot: string;
  };
  retried: boolean;
};
type Origin = { started_by: string | null; source: string | null };
type Work = {
  team: string;
  design: {
    spec: Spec;
    author: Author;
    references: References;
    actionIds: { [key: string]: number };
    events: string[];
    materials?: { [key: string]: number };
    providers?: [string, number][];
    inherited?: SurveyDesignInherited;
    prune: boolean;
  };
  bot: { id: number; uuid: string; pipelineId: number };
  created: boolean;
  switchesOn?: boolean;
  channels?: string[];
  rehearses?: boolean;
  origin?: Origin;
  restores?: {
    actions?: number[];
    channels?: string[];
    providers?: number[];
    restores?: number;
    replaces?: number;
    snapshot: string;
  };
  ownership: Ownership;
  seen: { drift: string[]; handiwork: string[] };
  expiryPipeline?: number;
  lastPipeline: number;
};
type AddRouter = { input: Work; result: { value: undefined; retried: boolean } };
type AddExpiryPipeline = { input: Work; result: { value: number; retried: boolean } };
type Rehearsal = {
  team: string;
  key: string;
  job: string;
  bot: { id: number; uuid: string; pipelineId: number };
  version: number;
  router: Router;
  routes: (string | null)[];
  since: number;
  spec?: Spec;
};
type AddChannels = {
  input: {
    team: string;
    key: string;
    job: string;
    bot: { id: number; uuid: string; pipelineId: number };
    channels: ChannelSpec[];
    bare?: boolean;
  };
  result: { value: string[]; retried: boolean };
};
type Leftover = { resource: ChangeResource; name: string; url: string; reason: string };
type StoredTrigger = { id: number; active: boolean; when: When; action: string; params: JsonObject; starts?: string };
type RemoveObsoleteResult = {
  value: {
    leftovers: Leftover[];
    notes?: string[];
    learned?: {
      providers?: number[];
      chatbots?: { id: number; pipelineId: number }[];
      triggers?: StoredTrigger[];
      blanks?: number[];
    };
  };
  retried: boolean;
};
type LedgerKeep = {
  chatbot?: number;
  actions: number[];
  pipeline?: number;
  materials?: number[];
  providers?: number[];
};
type Ledger = {
  team: string;
  key: string;
  job: string;
  name: string;
  anyJob?: boolean;
  onlyOf?: number[];
  bot?: { id: number; uuid: string; pipelineId: number };
  discard: boolean;
  snapshot: string;
  ownership: Ownership;
  chatbots: { id: number; pipelineId: number }[];
  triggers: StoredTrigger[];
  blanksAbove?: number;
  blanks?: number[];
  keep: LedgerKeep;
  channels?: boolean;
  materials?: boolean;
  providers?: number[];
  providerNames?: string[];
  rehearsedAt?: number;
  hq?: { domain: string; cohorts: string[] };
  authoring?: {
    graph?: {
      pipelineId: number;
      revision: number;
      undo: { nodeId: string; link: string } | { nodeId: string; removed: Edge[] };
    };
    timeout?: {
      bot: { id: number; uuid: string; pipelineId: number };
      trigger: Trigger;
      existing: number[];
      keep?: number;
    };
  };
};
type ReportingBot = {
  team: string;
  key: string;
  id: number;
  uuid: string;
  routes: string[];
  adopted: boolean;
  earlierVersions: number[];
  taggingVersion?: number;
  router: Router;
  completion?: Report;
  expiry?: Report;
  expireAfterMs?: number;
  reminder?: SpecReminder;
  authProviders?: AuthProviderSpec[];
  connect?: ConnectSpec;
  coded?: {
    routes: string[];
    languages: { name: string; label: string; in_english: string; interrupted: string; completed: string }[];
  };
};
type Bounds = {
  graceMs: number;
  since: number;
  asOf: number;
  retryRefusedBefore?: number;
  repeats?: 'spaced' | 'at-once';
  sessions?: string[];
  receivedBy?: string;
};
type Pace = { settleMs: number; patienceMs: number; retryMs: number; attemptMs?: number };
type DueMessage = { kind: 'completion' | 'expiry' | 'reminder'; session: string; others: string[]; followed?: boolean };
type Problem = {
  type: string;
  title: string;
  detail: string;
  step?: string;
  errors?: {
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
  }[];
  confirmations?: string[];
};
type Finding = {
  kind:
    | 'error'
    | 'unknown'
    | 'connect'
    | 'refused'
    | 'owed'
    | 'held'
    | 'drift'
    | 'verify'
    | 'missing_pay'
    | 'double_pay';
  detail: string;
};
type NotifiedKnows = { target: string; told: { id: string; text: string }[] };
type Holder = { workflowId: string; runId: string; taskQueue: string };
type AdmitInput = { input: unknown; holder: Holder; attended: boolean; removing?: boolean; inBatch?: boolean };
type BatchAdmission = {
  index: string;
  total: number;
  options: {
    concurrency: number;
    publish: boolean;
    rehearse?: boolean;
    prune: boolean;
    adopt: boolean;
    overwrite: boolean;
    keep_on_failure: boolean;
    yes: boolean;
    callback_url?: string;
  };
  team: string;
  domain?: string;
  uniform: boolean;
  cohorts: string[];
  pace: Pace;
  searchAttributes: boolean;
};
type BotResultStatus = 'failed' | 'queued' | 'running' | 'succeeded' | 'cancelled' | 'needs_attention';
type Reports = {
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
type BotResult = {
  key: string;
  status: BotResultStatus;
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
type Job = {
  id: string;
  status: BotResultStatus;
  bots: BotResult[];
  stopping?: boolean;
  resumed?: boolean;
  counts?: {
    failed: number;
    queued: number;
    running: number;
    succeeded: number;
    cancelled: number;
    needs_attention: number;
  };
  error?: Problem;
  started_by?: string | null;
  source?: string | null;
};
type Cursor = {
  index?: string;
  total: number;
  begun: number;
  ended: {
    failed?: number;
    queued?: number;
    running?: number;
    succeeded?: number;
    cancelled?: number;
    needs_attention?: number;
  };
  resultsName?: string;
  resultPages: number;
  startedAt?: number;
  searchable?: boolean;
  cancelled?: boolean;
  error?: Problem;
};
type Unfinished = {
  ledger: Ledger;
  undos: {
    name:
      | 'undoGraphEdit'
      | 'removeNewTimeouts'
      | 'restoreSchedule'
      | 'removeChannels'
      | 'endRehearsal'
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
      | 'removeCustomActions'
      | 'removeSourceMaterial'
      | 'removeAuthProviders';
    label: string;
  }[];
  lockId: string;
  searchAttributes: boolean;
  bot: BotResult;
  since: number;
  outcome: BotResultStatus;
};
type RemoveBot = { first: unknown; second: { attended?: boolean; batchStartedAt?: number } | undefined; result: Job };

export interface Stored {
  findTarget: {
    input: { team: string; pipelineId?: number; chatbotId?: number };
    result: {
      value: {
        lockId: string;
        url: string;
        managedBy?: string;
        bot?: { id: number; uuid: string; pipelineId: number };
      };
      retried: boolean;
    };
  };
  planNewChatbot: {
    input: { input: { name: string; description?: string }; hosts: string[]; team: string; key: string; job: string };
    result: { value: { name: string; description: string }; retried: boolean };
  };
  planNewNode: {
    input: { input: PlanNewNodeInputInput; hosts: string[]; team: string; key: string; job: string };
    result: { value: PlannedGraphEdit; retried: boolean };
  };
  planNewLink: {
    input: { input: PlanNewLinkInputInput; hosts: string[]; team: string; key: string; job: string };
    result: { value: PlannedGraphEdit; retried: boolean };
  };
  saveGraphEdit: {
    input: { team: string; key: string; job: string; plan: PlannedGraphEdit };
    result: { value: string[]; retried: boolean };
  };
  planNewAction: {
    input: { input: PlanNewActionInputInput; hosts: string[]; team: string; key: string; job: string };
    result: { value: { authId: number | null; notes: string[] }; retried: boolean };
  };
  saveNewAction: {
    input: {
      input: PlanNewActionInputInput;
      hosts: string[];
      team: string;
      key: string;
      job: string;
      authId: number | null;
    };
    result: { value: { id: number; url: string }; retried: boolean };
  };
  planNewTimeout: {
    input: {
      input: PlanNewTimeoutInputInput;
      hosts: string[];
      team: string;
      key: string;
      job: string;
      bot: { id: number; uuid: string; pipelineId: number };
    };
    result: {
      value: {
        bot: { id: number; uuid: string; pipelineId: number };
        trigger: Trigger;
        existing: number[];
        notes: string[];
      };
      retried: boolean;
    };
  };
  saveNewTimeout: {
    input: {
      team: string;
      plan: { bot: { id: number; uuid: string; pipelineId: number }; trigger: Trigger; existing: number[] };
    };
    result: { value: number; retried: boolean };
  };
  survey: { input: SurveyInput; result: SurveyResult };
  findAuthProvider: {
    input: { team: string; provider: WantedProvider };
    result: { value: number | null; retried: boolean };
  };
  addAuthProvider: {
    input: { team: string; provider: WantedProvider; again?: boolean };
    result: { value: { id: number; made: boolean }; retried: boolean };
  };
  createChatbot: {
    input: { team: string; key: string; job: string; identity: { name: string; description: string } };
    result: {
      value: { bot: { id: number; uuid: string; pipelineId: number }; url: string; model?: ReferencesModel };
      retried: boolean;
    };
  };
  updateChatbot: {
    input: { work: Work; identity: { name: string; description: string } };
    result: { value: undefined; retried: boolean };
  };
  addSourceMaterial: { input: Work; result: { value: { [key: string]: number }; retried: boolean } };
  addRouter: AddRouter;
  addCustomAction: { input: { work: Work; role: string }; result: { value: number; retried: boolean } };
  linkAction: AddRouter;
  addExpiryPipeline: AddExpiryPipeline;
  addTimeoutEvent: {
    input: { work: Work; again?: boolean; switchOn?: boolean };
    result: { value: undefined; retried: boolean };
  };
  publish: AddExpiryPipeline;
  rehearse: { input: Rehearsal; result: { value: string; retried: boolean } };
  promote: { input: Rehearsal; result: { value: undefined; retried: boolean } };
  readBack: AddRouter;
  addChannels: AddChannels;
  writeSchedule: {
    input: { domain: string; cohorts: Cohort[]; snapshot?: string };
    result: { value: undefined; retried: boolean };
  };
  replaceChannelToken: AddChannels;
  removeTwinVersions: { input: Work; result: { value: number | undefined; retried: boolean } };
  removeObsolete: {
    input: { team: string; actions: number[]; pipeline?: number; materials?: number[] };
    result: RemoveObsoleteResult;
  };
  surveyRemoval: {
    input: SurveyInput;
    result: { value: { ledger: Ledger; url?: string; changes: Change[]; notes: string[] }; retried: boolean };
  };
  surveyRollback: {
    input: {
      rollback: { to: number; from?: number };
      spec: Spec;
      options: JobOptions;
      team: string;
      job: string;
      maxAgeMs?: number;
      freeForMs?: number;
    };
    result: SurveyResult;
  };
  findInUse: { input: Ledger; result: { value: LedgerKeep; retried: boolean } };
  checkServers: {
    input: { team: string; domain?: string; uniform: boolean };
    result: { value: undefined; retried: boolean };
  };
  admitReconcile: {
    input: { input: unknown; attended: boolean };
    result: {
      value: { bot: ReportingBot; bounds: Bounds; url: string; passId: string; pace: Pace; searchAttributes: boolean };
      retried: boolean;
    };
  };
  findDue: {
    input: { bot: ReportingBot; bounds: Bounds; skip: string[] };
    result: {
      value: {
        duties: DueMessage[];
        more: boolean;
        newestAt: number;
        owed: number;
        refused: number;
        unknown: number;
        overdue?: number;
        uncertain?: number;
        held?: number;
        claimed?: number;
        unreadForMs?: number;
      };
      retried: boolean;
    };
  };
  sendDue: {
    input: { bot: ReportingBot; bounds: Bounds; duty: DueMessage; newestAt: number };
    result: {
      value:
        | { status: 'sent' | 'left'; because?: 'claimed' | 'received' }
        | {
            status: 'refused' | 'failed' | 'down' | 'blocked';
            problem: Problem;
            retryAfterMs?: number;
            uncertain?: 'owed' | 'held';
          };
      retried: boolean;
    };
  };
  checkBot: { input: { input: unknown; attended: boolean }; result: { value: Finding[]; retried: boolean } };
  notify: {
    input: {
      target: string;
      bot: { key: string; name: string; team?: string };
      findings: Finding[];
      run: { id: string; memo: string };
    };
    result: { value: { knows?: NotifiedKnows; failure?: string }; retried: boolean };
  };
  forgetQuietRun: { input: { id: string; memo: string }; result: { value: boolean; retried: boolean } };
  refreshWatch: {
    input: { id: string; spec: Spec; attended: boolean };
    result: { value: undefined; retried: boolean };
  };
  stopWatch: { input: string; result: { value: boolean; retried: boolean } };
  undoGraphEdit: { input: Ledger; result: RemoveObsoleteResult };
  removeNewTimeouts: { input: Ledger; result: RemoveObsoleteResult };
  restoreSchedule: { input: Ledger; result: RemoveObsoleteResult };
  removeChannels: { input: Ledger; result: RemoveObsoleteResult };
  endRehearsal: { input: Ledger; result: RemoveObsoleteResult };
  awaitVersion: { input: Ledger; result: RemoveObsoleteResult };
  unpublish: { input: Ledger; result: RemoveObsoleteResult };
  removeEvents: { input: Ledger; result: RemoveObsoleteResult };
  restoreEvents: { input: Ledger; result: RemoveObsoleteResult };
  restoreRouter: { input: Ledger; result: RemoveObsoleteResult };
  removeRouter: { input: Ledger; result: RemoveObsoleteResult };
  restoreChatbot: { input: Ledger; result: RemoveObsoleteResult };
  releaseBot: { input: Ledger; result: RemoveObsoleteResult };
  findChatbots: { input: Ledger; result: RemoveObsoleteResult };
  removeChatbots: { input: Ledger; result: RemoveObsoleteResult };
  restoreExpiryPipeline: { input: Ledger; result: RemoveObsoleteResult };
  removeExpiryPipelines: { input: Ledger; result: RemoveObsoleteResult };
  removeCustomActions: { input: Ledger; result: RemoveObsoleteResult };
  removeSourceMaterial: { input: Ledger; result: RemoveObsoleteResult };
  removeAuthProviders: { input: Ledger; result: RemoveObsoleteResult };
  admit: {
    input: AdmitInput;
    result: {
      value: {
        spec: Spec;
        options: JobOptions;
        team: string;
        warnings: string[];
        job: string;
        lockId: string;
        granted?: boolean;
        freeSince?: number;
        watchId?: string;
        pace: Pace;
        searchAttributes: boolean;
      };
      retried: boolean;
    };
  };
  admitRollback: {
    input: AdmitInput;
    result: {
      value: {
        spec: Spec;
        options: JobOptions;
        team: string;
        warnings: string[];
        job: string;
        lockId: string;
        granted?: boolean;
        freeSince?: number;
        watchId?: string;
        pace: Pace;
        searchAttributes: boolean;
        rollback: { to: number; from?: number };
      };
      retried: boolean;
    };
  };
  admitAuthoring: {
    input: { input: unknown; runId: string };
    result: {
      value: {
        call:
          | { tool: 'ocs_create_chatbot'; input: { name: string; description?: string }; team: string }
          | { tool: 'ocs_add_pipeline_node'; input: PlanNewNodeInputInput; team: string }
          | { tool: 'ocs_link_action_to_node'; input: PlanNewLinkInputInput; team: string }
          | { tool: 'ocs_add_custom_action'; input: PlanNewActionInputInput; team: string }
          | { tool: 'ocs_add_chatbot_event'; input: PlanNewTimeoutInputInput; team: string };
        hosts: string[];
        ledger: Ledger;
        pace: Pace;
        searchAttributes: boolean;
      };
      retried: boolean;
    };
  };
  requestLock: { input: { lockId: string; holder: Holder }; result: { value: Pace; retried: boolean } };
  isSuperseded: { input: { ledger: Ledger; since: number }; result: { value: boolean; retried: boolean } };
  awaitHolder: { input: Holder; result: { value: undefined; retried: boolean } };
  admitBatch: { input: { input: unknown; attended: boolean }; result: { value: BatchAdmission; retried: boolean } };
  readSpecs: { input: { index: string; from: number }; result: { value: { key: string }[]; retried: boolean } };
  lookAtBots: {
    input: { id: string; key: string }[];
    result: { value: { ended: BotResult[]; trouble?: string }; retried: boolean };
  };
  gatherResults: { input: string; result: { value: BotResult[]; retried: boolean } };
  postResult: {
    input: { url: string; job: Job; attended: boolean; messageId: string };
    result: { value: undefined; retried: boolean };
  };
  authorBot: { first: unknown; second: undefined; result: Job };
  onboardCohorts: {
    first: unknown;
    second:
      | {
          carried?: {
            cursor: Cursor;
            admission?: BatchAdmission;
            running: string[];
            troubled: BotResult[];
            suspicion: { inARow: number; alike?: number; last?: Problem; certain?: boolean };
          };
          attended?: boolean;
        }
      | undefined;
    result: Job;
  };
  batchPage: { first: unknown; second: undefined; result: undefined };
  finishUndo: { first: Unfinished | undefined; second: undefined; result: Job };
  removeBot: RemoveBot;
  rollBackBot: RemoveBot;
  setUpBot: RemoveBot;
  deliverResult: {
    first: { url: string; job: Job; run: Holder; attended: boolean } | undefined;
    second: undefined;
    result: undefined;
  };
  botLock: { first: (boolean | Holder[]) | undefined; second: boolean | undefined; result: undefined };
  reconcilePass: {
    first: { pace: Pace; bot: ReportingBot; bounds: Bounds; skip: string[] } | undefined;
    second: undefined;
    result: {
      reports: Reports;
      unsettled: string[];
      more: boolean;
      troubles: {
        reminder?: Problem;
        refused?: Problem;
        failed?: Problem;
        down?: Problem;
        blocked?: Problem;
        uncertain?: Problem;
      };
      retryAfterMs: number;
      claimed?: number;
      unreadForMs?: number;
    };
  };
  reconcileBot: RemoveBot;
  watchBot: RemoveBot;
  snapshot: {
    bot?: {
      identity: { name: string; description: string };
      main: { nodes: GraphNode[]; edges: Edge[] };
      expiry?: { id: number; name: string; graph: { nodes: GraphNode[]; edges: Edge[] } };
      triggers: StoredTrigger[];
      published?: number;
      nextVersion: number;
    };
    earlier?: {
      main: { nodes: GraphNode[]; edges: Edge[] };
      expiry?: { nodes: GraphNode[]; edges: Edge[] };
      triggers: Trigger[];
      backgrounds: { node: string; interview: string; pointer: string; text: string }[];
      parts: { [key: string]: string };
    };
    schedule?: {
      id: string;
      lacks?: string[];
      fields: { [key: string]: string | { field_value: string; properties: JsonObject }[] };
      item_attributes?: JsonObject;
    }[];
    channels?: { id: number; name: string; enabled: boolean; fields: { [key: string]: string }; written: string }[];
    channelRecord?: { number: number; description: string };
  };
  memo: {
    botwright_notified?: NotifiedKnows;
    job?: Job;
    batch?: Cursor;
    fingerprint?: string;
    origin?: Origin;
    subject?: { keys: string[]; cohorts: string[]; cohortCount: number; removes: boolean };
    leftOut?: string;
    resumed?: true;
  };
  failedStep: { problem: Problem; unsure: boolean };
  failedJob: { type: 'needs_attention'; job: Job; unfinished: Unfinished };
  storedBatch: {
    index: string;
    options: {
      concurrency?: number;
      publish?: boolean;
      rehearse?: boolean;
      prune?: boolean;
      adopt?: boolean;
      overwrite?: boolean;
      keep_on_failure?: boolean;
      yes?: boolean;
      callback_url?: string;
    };
  };
  indexPage: { keys: string[]; pages: { id: string; count: number }[] };
  specsPage: Spec[];
  leftOutPage: { key: string; cohorts: string[]; reason: string; details: string[] }[];
  resultsPage: BotResult[];
}
