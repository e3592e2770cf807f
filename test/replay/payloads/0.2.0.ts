// What release 0.2.0 stores in Temporal, as the compiler wrote it out. Like its histories, this is never edited.
// `Design` also had an `edition`, which only `verify` set, and which was never stored.

type Json = string | number | boolean | null | Json[] | JsonObject;
type JsonObject = { [key: string]: Json };

type BotRef = { id: number; uuid: string; pipelineId: number };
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
type PlannedGraphEdit = {
  pipelineId: number;
  edit?:
    | {
        node: GraphNode;
        added: { id: string; source: string; handle: string; target: string }[];
        removed: { id: string; source: string; handle: string; target: string }[];
      }
    | { nodeId: string; link: string };
  faults: string[];
  revision: number;
  notes: string[];
};
type PlanNewNodeResult = { value: PlannedGraphEdit; retried: boolean };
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
type Fields = {
  [key: string]:
    | { value: string | number | boolean }
    | { participant_data: string }
    | { ask: string; enum?: string[] }
    | null;
};
type Report = { url: string; auth?: string; fields: Fields; via: 'action' | 'code'; accept?: number[] };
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
  router: Router;
  completion?: Report;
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
type JobOptions = {
  adopt: boolean;
  overwrite: boolean;
  prune: boolean;
  publish: boolean;
  rehearse?: boolean;
  keep_on_failure: boolean;
  yes: boolean;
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
type Model = { llm_provider_id: number; llm_provider_model_id: number };
type References = { model: Model; auth: [string, number][]; pipelines: [string, number][] };
type WantedProvider = {
  pointer: string;
  name: string;
  type: 'commcare' | 'basic' | 'bearer' | 'api_key';
  username?: string;
  header?: string;
  secret_from: string;
};
type Ownership = { key: string; signatures: string[]; foreign: string[] };
type Resource =
  | 'action'
  | 'pipeline'
  | 'schedule'
  | 'chatbot'
  | 'node'
  | 'edge'
  | 'event'
  | 'version'
  | 'channel'
  | 'auth_provider'
  | 'source_material';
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
    prune: boolean;
  };
  bot: BotRef;
  created: boolean;
  switchesOn?: boolean;
  channels?: string[];
  rehearses?: boolean;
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
  bot: BotRef;
  version: number;
  router: Router;
  routes: (string | null)[];
  since: number;
};
type AddChannels = {
  input: {
    team: string;
    key: string;
    job: string;
    bot: BotRef;
    channels: (
      | { platform: 'commcare_connect'; bot_name: string }
      | { platform: 'embedded_widget'; allowed_domains: string[] }
      | { platform: 'whatsapp'; provider: string; number: string }
      | { platform: 'telegram'; token_from: string }
    )[];
    bare?: boolean;
  };
  result: { value: string[]; retried: boolean };
};
type RemoveObsoleteResult = {
  value: {
    leftovers: { resource: Resource; name: string; url: string; reason: string }[];
    notes?: string[];
    learned?: {
      providers?: number[];
      chatbots?: { id: number; pipelineId: number }[];
      triggers?: { id: number; active: boolean; when: When; action: string; params: JsonObject; starts?: string }[];
      blanks?: number[];
    };
  };
  retried: boolean;
};
type Keep = { chatbot?: number; actions: number[]; pipeline?: number; materials?: number[]; providers?: number[] };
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
  triggers: { id: number; active: boolean; when: When; action: string; params: JsonObject; starts?: string }[];
  blanksAbove?: number;
  blanks?: number[];
  keep: Keep;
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
      undo:
        | { nodeId: string; link: string }
        | { nodeId: string; removed: { id: string; source: string; handle: string; target: string }[] };
    };
    timeout?: { bot: BotRef; trigger: Trigger; existing: number[]; keep?: number };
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
  router: Router;
  completion?: Report;
  expiry?: Report;
  expireAfterMs?: number;
  reminder?: { after: string; message: string };
  authProviders?: {
    name: string;
    type: 'commcare' | 'basic' | 'bearer' | 'api_key';
    username?: string;
    header?: string;
    secret_from: string;
  }[];
};
type Bounds = { graceMs: number; since: number; asOf: number; retryRefusedBefore?: number };
type Pace = { settleMs: number; patienceMs: number; retryMs: number; attemptMs?: number };
type Duty = { kind: 'completion' | 'expiry' | 'reminder'; session: string; others: string[] };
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
};
type UndoGraphEdit = { input: Ledger; result: RemoveObsoleteResult };
type Holder = { workflowId: string; runId: string; taskQueue: string };
type BatchAdmission = {
  index: string;
  total: number;
  options: {
    concurrency: number;
    adopt: boolean;
    overwrite: boolean;
    prune: boolean;
    publish: boolean;
    rehearse?: boolean;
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
type Status = 'failed' | 'queued' | 'running' | 'succeeded' | 'cancelled' | 'needs_attention';
type Reports = {
  completions: number;
  expiries: number;
  reminders: number;
  owed: number;
  refused: number;
  unknown: number;
};
type BotResult = {
  key: string;
  status: Status;
  chatbot_id: number | null;
  public_id: string | null;
  version: number | null;
  url: string | null;
  changes: { action: 'create' | 'update' | 'remove'; resource: Resource; name: string; diff?: string }[];
  leftovers: { resource: Resource; name: string; url: string; reason: string }[];
  notes: string[];
  reports?: Reports;
  findings?: { kind: 'error' | 'unknown' | 'refused' | 'drift' | 'verify' | 'owed'; detail: string }[];
  result?: { [key: string]: string | number | boolean };
  error?: Problem;
};
type Job = {
  id: string;
  status: Status;
  bots: BotResult[];
  counts?: {
    failed: number;
    queued: number;
    running: number;
    succeeded: number;
    cancelled: number;
    needs_attention: number;
  };
  error?: Problem;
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
  outcome: Status;
};
type RemoveBot = { first: unknown; second: { attended?: boolean; batchStartedAt?: number } | undefined; result: Job };
type Graph = { nodes: GraphNode[]; edges: { id: string; source: string; handle: string; target: string }[] };

export interface Stored {
  findTarget: {
    input: { team: string; pipelineId?: number; chatbotId?: number };
    result: { value: { lockId: string; url: string; managedBy?: string; bot?: BotRef }; retried: boolean };
  };
  planNewChatbot: {
    input: { input: { name: string; description?: string }; hosts: string[]; team: string; key: string; job: string };
    result: { value: { name: string; description: string }; retried: boolean };
  };
  planNewNode: {
    input: { input: PlanNewNodeInputInput; hosts: string[]; team: string; key: string; job: string };
    result: PlanNewNodeResult;
  };
  planNewLink: {
    input: { input: PlanNewLinkInputInput; hosts: string[]; team: string; key: string; job: string };
    result: PlanNewNodeResult;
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
    input: { input: PlanNewTimeoutInputInput; hosts: string[]; team: string; key: string; job: string; bot: BotRef };
    result: { value: { bot: BotRef; trigger: Trigger; existing: number[]; notes: string[] }; retried: boolean };
  };
  saveNewTimeout: {
    input: { team: string; plan: { bot: BotRef; trigger: Trigger; existing: number[] } };
    result: { value: number; retried: boolean };
  };
  survey: {
    input: SurveyInput;
    result: {
      value: {
        design: {
          events: string[];
          author: Author;
          references: References;
          actionIds: { [key: string]: number };
          materials?: { [key: string]: number };
          providers?: [string, number][];
          prune: boolean;
        };
        bot?: BotRef;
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
        changes: { action: 'create' | 'update' | 'remove'; resource: Resource; name: string; diff?: string }[];
        notes: string[];
        seen: { drift: string[]; handiwork: string[] };
        expiryPipeline?: number;
        lastPipeline: number;
        obsolete: { actions: number[]; pipeline?: number; materials?: number[] };
        snapshot: string;
      };
      retried: boolean;
    };
  };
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
    result: { value: { bot: BotRef; url: string; model?: Model }; retried: boolean };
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
    input: {
      domain: string;
      cohorts: {
        id: string;
        schedule: { previous_interview: string; next_interview: string; frequency_days: number }[];
      }[];
      snapshot?: string;
    };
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
    result: {
      value: {
        ledger: Ledger;
        url?: string;
        changes: { action: 'create' | 'update' | 'remove'; resource: Resource; name: string; diff?: string }[];
        notes: string[];
      };
      retried: boolean;
    };
  };
  findInUse: { input: Ledger; result: { value: Keep; retried: boolean } };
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
      value: { duties: Duty[]; more: boolean; newestAt: number; owed: number; refused: number; unknown: number };
      retried: boolean;
    };
  };
  sendDue: {
    input: { bot: ReportingBot; bounds: Bounds; duty: Duty; newestAt: number };
    result: {
      value:
        | { status: 'sent' | 'left' }
        | { status: 'refused' | 'failed' | 'down' | 'blocked'; problem: Problem; retryAfterMs?: number };
      retried: boolean;
    };
  };
  checkBot: {
    input: { input: unknown; attended: boolean };
    result: {
      value: { kind: 'error' | 'unknown' | 'refused' | 'drift' | 'verify' | 'owed'; detail: string }[];
      retried: boolean;
    };
  };
  refreshWatch: {
    input: { id: string; spec: Spec; attended: boolean };
    result: { value: undefined; retried: boolean };
  };
  stopWatch: { input: string; result: { value: boolean; retried: boolean } };
  undoGraphEdit: UndoGraphEdit;
  removeNewTimeouts: UndoGraphEdit;
  restoreSchedule: UndoGraphEdit;
  removeChannels: UndoGraphEdit;
  endRehearsal: UndoGraphEdit;
  awaitVersion: UndoGraphEdit;
  unpublish: UndoGraphEdit;
  removeEvents: UndoGraphEdit;
  restoreEvents: UndoGraphEdit;
  restoreRouter: UndoGraphEdit;
  removeRouter: UndoGraphEdit;
  restoreChatbot: UndoGraphEdit;
  releaseBot: UndoGraphEdit;
  findChatbots: UndoGraphEdit;
  removeChatbots: UndoGraphEdit;
  restoreExpiryPipeline: UndoGraphEdit;
  removeExpiryPipelines: UndoGraphEdit;
  removeCustomActions: UndoGraphEdit;
  removeSourceMaterial: UndoGraphEdit;
  removeAuthProviders: UndoGraphEdit;
  admit: {
    input: { input: unknown; holder: Holder; attended: boolean; removing?: boolean; inBatch?: boolean };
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
  setUpBot: RemoveBot;
  deliverResult: {
    first: { url: string; job: Job; run: Holder; attended: boolean } | undefined;
    second: undefined;
    result: undefined;
  };
  botLock: { first: Holder[] | boolean | undefined; second: boolean | undefined; result: undefined };
  reconcilePass: {
    first: { pace: Pace; bot: ReportingBot; bounds: Bounds; skip: string[] } | undefined;
    second: undefined;
    result: {
      reports: Reports;
      unsettled: string[];
      more: boolean;
      troubles: { reminder?: Problem; refused?: Problem; failed?: Problem; down?: Problem; blocked?: Problem };
      retryAfterMs: number;
    };
  };
  reconcileBot: RemoveBot;
  watchBot: RemoveBot;
  snapshot: {
    bot?: {
      identity: { name: string; description: string };
      main: Graph;
      expiry?: { id: number; name: string; graph: Graph };
      triggers: { id: number; active: boolean; when: When; action: string; params: JsonObject; starts?: string }[];
      published?: number;
      nextVersion: number;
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
  memo: { job?: Job; batch?: Cursor; fingerprint?: string };
  failedStep: { problem: Problem; unsure: boolean };
  failedJob: { type: 'needs_attention'; job: Job; unfinished: Unfinished };
  storedBatch: {
    index: string;
    options: {
      concurrency?: number;
      adopt?: boolean;
      overwrite?: boolean;
      prune?: boolean;
      publish?: boolean;
      rehearse?: boolean;
      keep_on_failure?: boolean;
      yes?: boolean;
      callback_url?: string;
    };
  };
  indexPage: { keys: string[]; pages: { id: string; count: number }[] };
  specsPage: Spec[];
  resultsPage: BotResult[];
}
