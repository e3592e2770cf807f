import { randomUUID } from 'node:crypto';
import type { Chatbot, Edge, Params, Pipeline, PipelineNode, Scope } from './state.js';

export function newNode({ state }: Scope, id: string, type: string, params: Params, x = 0): PipelineNode {
  const lineage = state.nextId('node');
  return { id, type, label: '', params, position: { x, y: 200 }, links: [], lineage, published: false };
}

export function randomNodeId(type: string): string {
  return type === 'StartNode' || type === 'EndNode' ? randomUUID() : `${type}-${randomUUID().slice(0, 5)}`;
}

export function addPipeline({ state, team }: Scope, name: string, nodes: PipelineNode[], edges: Edge[]): Pipeline {
  const id = state.nextId('pipeline');
  const history = { archivedNodes: [], revision: 0, versionNumber: 1, archived: false, snapshots: [] };
  const pipeline: Pipeline = { id, name, nodes, edges, ...history };
  team.pipelines.set(id, pipeline);
  return pipeline;
}

/** Start and End with no edge between them, which is not a valid graph. */
export function blankPipeline(scope: Scope, name: string): Pipeline {
  const start = newNode(scope, randomUUID(), 'StartNode', { name: 'start' }, 100);
  const end = newNode(scope, randomUUID(), 'EndNode', { name: 'end' }, 800);
  return addPipeline(scope, name, [start, end], []);
}

function stockPipeline(scope: Scope, name: string): Pipeline {
  const pipeline = blankPipeline(scope, name);
  const [start, end] = pipeline.nodes;
  const [provider] = scope.team.llmProviders;
  const model = scope.team.models.find(({ type, isDefault }) => isDefault && type === provider?.type);
  if (!start || !end || !provider || !model) return pipeline;

  const id = randomNodeId('LLMResponseWithPrompt');
  const llm = newNode(scope, id, 'LLMResponseWithPrompt', {
    name: id,
    llm_provider_id: provider.id,
    llm_provider_model_id: model.id,
    llm_temperature: 0.7,
    history_type: 'global',
    history_name: null,
    history_mode: 'summarize',
    user_max_token_limit: model.maxTokenLimit,
    max_history_length: 10,
    source_material_id: null,
    prompt: "You are a helpful assistant. Answer the user's query as best you can.",
    tools: null,
    custom_actions: null,
    keywords: [''],
  });
  const edge = (source: string, target: string): Edge => ({
    id: `edge-${source}-${target}`,
    source,
    target,
    sourceHandle: 'output',
    targetHandle: 'input',
  });
  pipeline.nodes = [start, { ...llm, label: 'LLM', position: { x: 300, y: 0 } }, end];
  pipeline.edges = [edge(start.id, id), edge(id, end.id)];
  return pipeline;
}

export function newChatbot(scope: Scope, name: string, description: string, given?: Pipeline): Chatbot {
  const id = scope.state.nextId('chatbot');
  const pipeline = given ?? stockPipeline(scope, name);
  pipeline.ownerId = id;
  const chatbot: Chatbot = {
    id,
    uuid: randomUUID(),
    name,
    description,
    settings: {
      seed_message: '',
      conversational_consent_enabled: false,
      voice_response_behaviour: 'reciprocal',
      echo_transcript: true,
      debug_mode_enabled: false,
      file_uploads_enabled: false,
      participant_allowlist: [],
    },
    pipeline,
    triggers: [],
    versionNumber: 1,
    archived: false,
    versions: [],
    channels: [],
    busy: false,
  };
  scope.team.chatbots.set(id, chatbot);
  return chatbot;
}
