import type { ConnectServer } from '../connect/server.js';
import type { Options, Role } from '../options.js';
import type { Model as AskModel } from '../runtime/index.js';

export type Params = Record<string, unknown>;

/** A node's use of a Custom Action Operation. OCS keeps these apart from params, and they decide what blocks a delete. */
export interface Link {
  actionId: number;
  operation: string;
}

export interface PipelineNode {
  id: string;
  type: string;
  label: string;
  params: Params;
  position: { x: number; y: number };
  links: Link[];
  /** The same on a node and its snapshots. A node that is removed and added again gets a new one. */
  lineage: number;
  /** Whether it was ever snapshotted, in which case removing it only archives it. */
  published: boolean;
}

export interface Edge {
  id: string;
  source: string;
  target: string;
  sourceHandle: string | null;
  targetHandle: string | null;
}

export interface Pipeline {
  id: number;
  name: string;
  nodes: PipelineNode[];
  edges: Edge[];
  /** Removed after being published: out of sight, but their links still count. */
  archivedNodes: PipelineNode[];
  revision: number;
  versionNumber: number;
  archived: boolean;
  /** Set on a snapshot: the pipeline it was taken from. */
  workingId?: number;
  snapshots: Pipeline[];
  /** Set on a main pipeline: the Working Version or the version that runs it. */
  ownerId?: number;
}

export type When =
  | { kind: 'timeout'; delay: number; totalNumTriggers: number; fromFirstMessage: boolean }
  | { kind: 'static'; type: string };

export interface Trigger {
  id: number;
  when: When;
  action: { type: string; params: Params };
  active: boolean;
  archived: boolean;
  /** When `when` last changed, by `performance.now()`. A timeout does not count from a message before that. */
  changedAt: number;
  /** Set on a version's copy: the trigger it was copied from. */
  workingId?: number;
}

/** What a Working Version and a version both have. */
export interface Configuration {
  id: number;
  uuid: string;
  name: string;
  description: string;
  /** By the names that the settings form and the inspect API share. */
  settings: Params;
  pipeline: Pipeline;
  triggers: Trigger[];
  /** On a Working Version, the number that the next version will get. */
  versionNumber: number;
  archived: boolean;
}

export interface Version extends Configuration {
  versionDescription: string;
  published: boolean;
  createdAt: Date;
}

export interface Channel {
  id: number;
  platform: string;
  name: string;
  enabled: boolean;
  disabledMessage: string;
  providerId?: number;
  /** The platform's own fields. */
  data: Params;
}

export interface Chatbot extends Configuration {
  /** Those that are not deleted. They serve whichever version is published. */
  channels: Channel[];
  versions: Version[];
  /** The version lock, held until the background task ends. */
  busy: boolean;
}

export interface Operation {
  id: string;
  method: string;
  path: string;
  description: string;
}

export interface Action {
  id: number;
  name: string;
  description: string;
  prompt: string;
  serverUrl: string;
  healthcheckPath: string;
  authProviderId?: number;
  schema: Params;
  operations: Operation[];
  allowedOperations: string[];
}

export interface Provider {
  id: number;
  name: string;
  type: string;
}

export interface AuthProvider extends Provider {
  /** What it adds to a request. */
  headers: Record<string, string>;
}

export interface LlmProvider extends Provider {
  /** Set it, and every run that reaches one of its models fails with these words, as with a wrong key. */
  error?: string;
}

export interface Material {
  id: number;
  fields: { topic: string; description: string; material: string };
  archived: boolean;
  /** Set on a version's frozen copy: the Source Material that it was taken from. */
  workingId?: number;
}

export interface Model extends Provider {
  maxTokenLimit: number;
  deprecated: boolean;
  /** Whether a new chatbot starts with it. */
  isDefault: boolean;
}

export interface ChatSession {
  id: string;
  chatbot: Chatbot;
  participant: Participant;
  /** One that was made through the Sessions API has none. */
  platform: string | null;
  /** No reply yet; replied to; ended. */
  status: 'setup' | 'active' | 'pending-review';
  /** In milliseconds. A turn does not move `updatedAt`. */
  createdAt: number;
  updatedAt: number;
  state: Params;
  tags: string[];
  messages: ChatMessage[];
  /** Each run of a timeout, with the message that it counted from. */
  events: { triggerId: number; message: ChatMessage; error: string | undefined; at: number }[];
}

export interface ChatMessage {
  role: string;
  content: string;
  at: number;
  /** On a participant's: when it came, by `performance.now()`. Unlike `at`, it is never moved. */
  heardAt?: number;
  /** On a bot's: the version that wrote it. An apology has none. */
  version?: number;
  tags?: string[];
  trace?: number;
}

/** A participant's channel in Connect to one bot, as OCS holds it. */
export interface Line {
  id: string;
  key: Buffer;
  consent: boolean;
  team: Team;
  chatbot: Chatbot;
  participant: Participant;
}

export interface Participant {
  identifier: string;
  platform: string;
  /** On WhatsApp, the number that they last wrote from. */
  remoteId?: string;
  /** These two are by chatbot uuid. */
  lines: Map<string, Line>;
  data: Map<string, Params>;
  /** Whether it is tied to the account. One that was first made by setting its data is not, until it first chats. */
  hasUser: boolean;
}

export interface Team {
  slug: string;
  apiKey: string;
  roles: Role[];
  eventsFlag: boolean;
  /** The feature flags that only OCS's staff can give. */
  flags: string[];
  messagingProviders: Provider[];
  llmProviders: LlmProvider[];
  models: Model[];
  authProviders: AuthProvider[];
  /** Archived ones included. */
  chatbots: Map<number, Chatbot>;
  /** Archived ones and snapshots included. */
  pipelines: Map<number, Pipeline>;
  actions: Map<number, Action>;
  /** Deleted ones and frozen copies included. */
  materials: Map<number, Material>;
  /** The error of each run that failed, by the id of its trace. */
  traces: Map<number, string>;
  sessions: Map<string, ChatSession>;
  /** By platform and identifier. */
  participants: Map<string, Participant>;
}

export interface State {
  options: Options;
  account: { email: string; password: string; totpSecret?: string };
  teams: Map<string, Team>;
  connect: ConnectServer;
  /** By id. */
  lines: Map<string, Line>;
  /** What answers for every LLM provider. */
  model: AskModel;
  /** Aborted when the sandbox closes, to end what it does in the background. */
  closing: AbortController;
  /** The first team. */
  team: Team;
  /** As in a database, each kind counts by itself and across teams. */
  nextId(
    kind:
      | 'chatbot'
      | 'pipeline'
      | 'node'
      | 'action'
      | 'timeout'
      | 'static'
      | 'provider'
      | 'channel'
      | 'messaging'
      | 'material'
      | 'trace',
  ): number;
}

/** The state, seen from one team. */
export interface Scope {
  state: State;
  team: Team;
}

export function live<T extends { archived: boolean }>(items: Iterable<T>): T[] {
  return [...items].filter((item) => !item.archived);
}

export function ifLive<T extends { archived: boolean }>(item: T | undefined): T | undefined {
  return item?.archived ? undefined : item;
}

export function publishedVersion(chatbot: Chatbot): Version | undefined {
  return chatbot.versions.find((version) => version.published);
}

export function liveVersion(chatbot: Chatbot, number: number): Version | undefined {
  return ifLive(chatbot.versions.find((version) => version.versionNumber === number));
}

/** Every Working Version and version of the team, each with its chatbot. */
export function configurations(team: Team): { chatbot: Chatbot; configuration: Chatbot | Version }[] {
  return [...team.chatbots.values()].flatMap((chatbot) =>
    [chatbot, ...chatbot.versions].map((configuration) => ({ chatbot, configuration })),
  );
}

/** The pipelines that an event may start, and that the table lists. */
export function standalonePipelines(team: Team): Pipeline[] {
  return live(team.pipelines.values()).filter(({ workingId, ownerId }) => !workingId && !ownerId);
}

/** The timeouts that OCS's sweep would still fire. It does not ask whether their chatbot is archived. */
export function firingTimeouts(team: Team): (Trigger & { chatbotId: number })[] {
  return [...team.chatbots.values()]
    .flatMap((chatbot) =>
      live(publishedVersion(chatbot)?.triggers ?? []).map((each) => ({ ...each, chatbotId: chatbot.id })),
    )
    .filter(({ when, active }) => when.kind === 'timeout' && active);
}
