import type { JsonObject } from '../../spec/types.js';

export interface Message {
  role: 'user' | 'assistant';
  text: string;
}

/** One message or event, and what OCS holds when it arrives. */
export interface Turn {
  input: string;
  sessionState?: JsonObject;
  participantData?: JsonObject;
  /** The Session's messages before this one. */
  history?: Message[];
  /** The time that Code Nodes and prompts see. */
  now?: Date;
}

/** What OCS saves after a turn that did not fail. */
export interface TurnResult {
  ok: true;
  reply: string;
  /** Whether `abort_with_message` stopped the Pipeline. `reply` is then its message, which OCS has a model reword. */
  aborted: boolean;
  sessionState: JsonObject;
  participantData: JsonObject;
  ended: boolean;
  sessionTags: string[];
  messageTags: string[];
}

/** OCS saves nothing of a turn that failed. Requests that it had sent by then stay sent. */
export interface TurnFailure {
  ok: false;
  /** The name of the node that failed. */
  node: string;
  error: string;
}

/** All that a Pipeline can reach. A node that needs a service that is missing fails. */
export interface Services {
  model?: Model;
  /** Sends one request and follows no redirect. Rejects with an `HttpFailure`. */
  http?: (request: HttpRequest) => Promise<HttpResponse>;
  /** The headers of the auth provider of this name, if there is one. */
  auth?: (name: string) => Record<string, string> | undefined;
  /** The Operation that an entry of a node's `custom_actions` names. */
  tool?: (link: string) => Tool | undefined;
  sourceMaterial?: (id: number) => string | undefined;
  /** Waits before a request is tried again. Without it there is no wait. */
  pause?: (ms: number) => Promise<void>;
  /** How long a Code Node may compute without a break. The default is 20 seconds. */
  codeLimitMs?: number;
}

export type Model = (request: ModelRequest) => ModelReply | Promise<ModelReply>;

export interface ModelRequest {
  prompt: string;
  tools: string[];
  messages: Message[];
  /** What the tool answered, if the model has just called one. */
  toolResult: string | undefined;
  /** The node's `llm_provider_id` and `llm_provider_model_id`. */
  providerId?: number;
  modelId?: number;
}

export type ModelReply = { text: string } | { tool: string; body: JsonObject };

export interface Tool {
  name: string;
  method: string;
  url: string;
  headers: Record<string, string>;
}

export interface HttpRequest {
  method: string;
  url: string;
  headers: Record<string, string>;
  body: string | undefined;
  timeoutMs: number;
}

export interface HttpResponse {
  status: number;
  headers?: Record<string, string>;
  body?: string;
}

/** Why a request got no answer. `kind` is the name under which a Code Node finds the exception in `http`. */
export class HttpFailure extends Error {
  constructor(
    readonly kind: 'ConnectionError' | 'TimeoutError' | 'InvalidURL' | 'AuthProviderError' | 'RequestLimitExceeded',
    message: string,
  ) {
    super(message);
  }
}

/** What a node sees of the run so far. */
export interface Run {
  input: string;
  /** Every input that has reached this node, oldest first. */
  inputs: string[];
  sessionState: JsonObject;
  participantData: JsonObject;
  tempState: JsonObject;
  /** By node name: each node's output, each router's keyword, and the node that first led to each node. */
  outputs: Record<string, string>;
  routes: Record<string, string>;
  sources: Record<string, string>;
  history: Message[];
  now: Date;
}

/** What a node did. Without an `output` it is waiting for another input. */
export interface NodeResult {
  output?: string;
  /** A router's choice. Other nodes follow all of their edges. */
  route?: { handle: string; keyword: string };
  abort?: string;
  sessionState?: JsonObject;
  participantData?: JsonObject;
  tempState?: JsonObject;
  ended?: boolean;
  sessionTags?: string[];
  messageTags?: string[];
}
