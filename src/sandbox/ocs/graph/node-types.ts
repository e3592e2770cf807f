import type { PipelineNode } from '../state.js';

export interface NodeType {
  required: string[];
  optional: string[];
  /** The keys of the options API that this type draws on. Absent for a type that clients may not add. */
  options?: string[];
}

const MODEL = ['llm_provider_id', 'llm_provider_model_id'];
const MODEL_OPTIONS = [...MODEL, 'default_llm_provider'];
const HISTORY = ['history_type', 'history_name', 'history_mode', 'user_max_token_limit', 'max_history_length'];
const ROUTING = ['keywords', 'default_keyword_index', 'tag_output_message'];
const EXTRACTING = ['tag', 'llm_model_parameters', 'data_schema'];

/** Every type also requires `name`. */
export const NODE_TYPES = new Map<string, NodeType>(
  Object.entries({
    CodeNode: { required: [], optional: ['code', 'tag'], options: [] },
    ExtractParticipantData: { required: MODEL, optional: [...EXTRACTING, 'key_name'], options: MODEL_OPTIONS },
    ExtractStructuredData: { required: MODEL, optional: EXTRACTING, options: MODEL_OPTIONS },
    LLMResponseWithPrompt: {
      required: MODEL,
      optional: [
        ...['tag', 'llm_model_parameters', ...HISTORY, 'source_material_id', 'prompt', 'collection_id'],
        ...['collection_index_ids', 'max_results', 'generate_citations', 'tools', 'custom_actions'],
        ...['built_in_tools', 'tool_config', 'synthetic_voice_id'],
      ],
      options: [
        ...[...MODEL_OPTIONS, 'synthetic_voice_id', 'source_material', 'collection', 'collection_index', 'tools'],
        ...['custom_actions', 'built_in_tools', 'tool_config', 'llm_prompt_variables'],
      ],
    },
    RenderTemplate: { required: ['template_string'], optional: ['tag'], options: ['template_variables'] },
    RouterNode: {
      required: MODEL,
      optional: ['llm_model_parameters', ...HISTORY, ...ROUTING, 'prompt'],
      options: [...MODEL_OPTIONS, 'router_prompt_variables'],
    },
    SendEmail: { required: ['recipient_list', 'subject'], optional: ['tag', 'body'], options: ['template_variables'] },
    StaticRouterNode: { required: ['route_key'], optional: [...ROUTING, 'data_source'], options: [] },
    StartNode: { required: [], optional: [] },
    EndNode: { required: [], optional: [] },
    Passthrough: { required: [], optional: [] },
    BooleanNode: { required: ['input_equals'], optional: ['tag_output_message'] },
    LLMResponse: { required: MODEL, optional: ['llm_model_parameters'] },
    AssistantNode: { required: ['assistant_id'], optional: ['tag', 'citations_enabled', 'input_formatter'] },
  }),
);

/** Each built-in tool, with the variables that it needs in the prompt. */
export const TOOLS = new Map<string, string[]>([
  ['recurring-reminder', ['current_datetime']],
  ['one-off-reminder', ['current_datetime']],
  ['delete-reminder', ['participant_data']],
  ['move-scheduled-message-date', ['participant_data', 'current_datetime']],
  ['update-user-data', ['participant_data']],
  ['append-to-participant-data', ['participant_data']],
  ['increment-counter', []],
  ['set-session-state', []],
  ['get-session-state', []],
  ['append-to-session-state', []],
  ['increment-session-state-counter', []],
  ['calculator', []],
  ['end-session', []],
]);

export function takes(type: string, param: string): boolean {
  const known = NODE_TYPES.get(type);
  return known !== undefined && (known.required.includes(param) || known.optional.includes(param));
}

export interface Handle {
  handle: string;
  /** A router's keyword, upper-cased. */
  label: string | null;
}

export function outputHandles({ type, params }: PipelineNode): Handle[] {
  if (type === 'EndNode' || !NODE_TYPES.has(type)) return [];
  if (type === 'BooleanNode') return ['true', 'false'].map((label, index) => ({ handle: `output_${index}`, label }));
  if (!takes(type, 'keywords')) return [{ handle: 'output', label: null }];
  const keywords: unknown[] = Array.isArray(params.keywords) ? params.keywords : [];
  return keywords.map((keyword, index) => ({ handle: `output_${index}`, label: String(keyword).toUpperCase() }));
}
