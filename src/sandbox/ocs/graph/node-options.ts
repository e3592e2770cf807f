import type { Model, Params, Team } from '../state.js';
import { byName } from '../tables.js';
import { workingMaterials } from '../views/source-material.js';
import { DATA_VARIABLES, LLM_VARIABLES } from './check-prompt.js';
import { TOOLS } from './node-types.js';

function variables(names: string[]): unknown[] {
  return names.map((label) => ({ label, description: '' }));
}

/** The values that node params may take in this team. The editor is offered more models than the API is. */
export function nodeOptions(team: Team, offered: Model[]): Params {
  const [provider] = team.llmProviders;
  const models = offered.filter((model) => team.llmProviders.some(({ type }) => type === model.type));
  return {
    llm_provider_id: team.llmProviders.map(({ id, name, type }) => ({ value: id, label: name, type })),
    llm_provider_model_id: models.map(({ id, name, type, maxTokenLimit }) => ({
      value: id,
      label: `${type === 'openai' ? 'OpenAI' : type}: ${name}`,
      type,
      max_token_limit: maxTokenLimit,
    })),
    synthetic_voice_id: [],
    source_material: workingMaterials(team).map(({ id, fields }) => ({ value: id, label: fields.topic })),
    collection: [],
    collection_index: [],
    tools: [...TOOLS.keys()].map((value) => ({ value, label: value })),
    custom_actions: byName(team.actions.values()).flatMap(({ id, name, operations, allowedOperations }) =>
      operations
        .filter((operation) => allowedOperations.includes(operation.id))
        .map((operation) => ({ value: `${id}:${operation.id}`, label: `${name}: ${operation.description}` })),
    ),
    built_in_tools: {},
    tool_config: {},
    template_variables: variables(['input', 'node_inputs', ...DATA_VARIABLES]),
    llm_prompt_variables: variables(LLM_VARIABLES),
    router_prompt_variables: variables(DATA_VARIABLES),
    default_llm_provider: {
      llm_provider_id: provider?.id ?? null,
      llm_provider_model_id: models.find(({ type }) => type === provider?.type)?.id ?? null,
    },
  };
}
