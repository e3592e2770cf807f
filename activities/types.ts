import type { Design } from '../src/blueprint/design.js';
import type { GraphUndo } from '../src/blueprint/graph/single-edit.js';
import type { Marker } from '../src/blueprint/marker.js';
import type { StoredTrigger, Trigger } from '../src/blueprint/triggers.js';
import type { BotRef, Identity } from '../src/blueprint/view.js';
import type { Change, Leftover, Origin } from '../src/job.js';
import type { Problem } from '../src/problem.js';
import type { AuthProviderSpec, JobOptions, Spec } from '../src/spec/types.js';
import type { Ownership } from './resources/event/diff.js';

// These types are stored in job histories. A later release may add optional fields, and nothing else.

/** Every activity's result. After a retry, an earlier attempt's write may still land. */
export interface Attempted<T> {
  value: T;
  retried: boolean;
}

/** The details of every activity's failure. */
export interface FailureDetails {
  problem: Problem;
  /** Whether a write of this or an earlier attempt may still land. */
  unsure: boolean;
}

/** The worker's settings that a workflow needs. It cannot read them itself and stay deterministic. */
export interface Pace {
  settleMs: number;
  patienceMs: number;
  retryMs: number;
  /** How long one attempt at a step may take. */
  attemptMs?: number;
}

/** A job that is waiting for a bot's lock, or holds it. */
export interface Holder {
  workflowId: string;
  runId: string;
  taskQueue: string;
}

export interface Admission {
  spec: Spec;
  options: JobOptions;
  team: string;
  warnings: string[];
  /** Names this job in markers. */
  job: string;
  lockId: string;
  /** Whether the lock was free, and is now this job's. */
  granted?: boolean;
  /** When the lock was last in use, by Temporal's clock. Missing if it is in use now. */
  freeSince?: number;
  /** The id of the bot's Schedule, if it is watched. */
  watchId?: string;
  pace: Pace;
  searchAttributes: boolean;
}

export interface Rollback {
  to: number;
  /** The Published Version that the plan was made for. */
  from?: number;
}

export interface SurveyInput {
  spec: Spec;
  options: JobOptions;
  team: string;
  job: string;
  /** How old a team-wide listing that other jobs have read may be. */
  maxAgeMs?: number;
  /** How long no other job has held the bot's lock. */
  freeForMs?: number;
}

export interface Survey {
  design: Omit<Design, 'spec'>;
  bot?: BotRef;
  url?: string;
  version?: number;
  todo: Todo;
  ownership: Ownership;
  changes: Change[];
  notes: string[];
  /** What was there already, which a later look must not take for news. */
  seen: { drift: string[]; handiwork: string[] };
  expiryPipeline?: number;
  /** Any blank pipeline that this job makes has a higher id. */
  lastPipeline: number;
  /** Ours, and needed by no version. */
  obsolete: { actions: number[]; pipeline?: number; materials?: number[] };
  /** Only for a rollback: what its version's marker says. */
  restores?: Pick<Marker, 'restores' | 'replaces' | 'actions' | 'channels' | 'providers'>;
  /** A packed `Snapshot`. */
  snapshot: string;
}

/** What the steps that write work from. */
export interface Work extends Pick<Survey, 'ownership' | 'seen' | 'expiryPipeline' | 'lastPipeline'> {
  team: string;
  design: Design;
  bot: BotRef;
  /** Whether this job made the chatbot. */
  created: boolean;
  /** Whether triggers that are off will be switched on after the publish. */
  switchesOn?: boolean;
  /** The platforms that its version's marker lists. */
  channels?: string[];
  /** Whether its version is made without being served. */
  rehearses?: boolean;
  origin?: Origin;
  /** Only for a rollback, whose steps write what the snapshot holds of the earlier version. */
  restores?: Survey['restores'] & Pick<Survey, 'snapshot'>;
}

export interface NewChatbot {
  team: string;
  key: string;
  job: string;
  identity: Identity;
}

/** What the undos work from. `jobs resume` carries it on, so it holds all that they need. */
export interface Ledger {
  team: string;
  key: string;
  job: string;
  name: string;
  /** `destroy` removes what bears the key, whichever job made it. */
  anyJob?: boolean;
  /** Narrows that to these chatbots' objects, once a later job has given the key to another. */
  onlyOf?: number[];
  bot?: BotRef;
  /** Whether the chatbot is to go. If not, it is put back as `snapshot` has it. */
  discard: boolean;
  snapshot: string;
  ownership: Ownership;
  /** The chatbots to archive. No table lists a main pipeline, so its id is recorded beforehand. */
  chatbots: { id: number; pipelineId: number }[];
  /** Triggers that are still there. OCS does not show those of an archived chatbot. */
  triggers: StoredTrigger[];
  /** Set if a blank pipeline of this job's may be lying about, with an id above this. */
  blanksAbove?: number;
  /** Those that the undo found. By the time that the job is resumed, newer ones are people's. */
  blanks?: number[];
  /** What the job's bot uses, when only twins are removed, or what a person's copy uses. */
  keep: { chatbot?: number; actions: number[]; pipeline?: number; materials?: number[]; providers?: number[] };
  /** For `destroy`: whether there are channels, or Source Material, to delete. */
  channels?: boolean;
  materials?: boolean;
  /** The ids of the auth providers that we made. */
  providers?: number[];
  /** Set while a write may have made a provider of one of these names, under an id that we have not heard. */
  providerNames?: string[];
  /** When a rehearsal began, by Temporal's clock. */
  rehearsedAt?: number;
  hq?: { domain: string; cohorts: string[] };
  authoring?: AuthoringLedger;
}

export interface Undone {
  leftovers: Leftover[];
  /** What it left on purpose. */
  notes?: string[];
  /** What later undos need to know. */
  learned?: Partial<Pick<Ledger, 'chatbots' | 'triggers' | 'blanks' | 'providers'>>;
}

/** Which steps have something to do. */
export interface Todo {
  providers?: WantedProvider[];
  identity?: Identity;
  materials?: boolean;
  router: boolean;
  actions: { role: string; title: string }[];
  link: boolean;
  expiryPipeline: boolean;
  events: boolean;
  publish: boolean;
  /** The routes to rehearse. Without it, the version is served at once. */
  rehearse?: Route[];
  switchOn?: boolean;
  channels?: boolean;
  schedule: boolean;
  channelToken?: boolean;
}

/** A provider that a job will make. */
export interface WantedProvider extends AuthProviderSpec {
  /** Where the spec describes it. */
  pointer: string;
}

/** An interview's id, or null for a participant who has none. */
export type Route = string | null;

export interface PlannedTimeout {
  bot: BotRef;
  trigger: Trigger;
  /** A timeout cannot hold a marker, so ours is one that is as asked, and is none of these. */
  existing: number[];
}

/** What the undos of the authoring tools work from. */
export interface AuthoringLedger {
  graph?: { pipelineId: number; revision: number; undo: GraphUndo };
  /** `keep` is the one that stays, when only twins are removed. */
  timeout?: PlannedTimeout & { keep?: number };
}
