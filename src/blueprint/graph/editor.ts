import type { Json, JsonObject } from '../../spec/types.js';

/** Merely showing a node makes OCS's editor write the default of each field that it hides, and save the graph. */
const HIDDEN_DEFAULTS: Record<string, Json> = {
  max_results: 20,
  max_indexed_collection_search_results: 20,
  generate_citations: true,
  max_history_length: 10,
};
const HIDDEN_MODEL_DEFAULTS: Record<string, Json> = { budget_tokens: 1024 };

/** A node's params without those that nobody chose. */
export function withoutDefaults(params: JsonObject): JsonObject {
  const chosen = without(params, HIDDEN_DEFAULTS);
  const model = chosen.llm_model_parameters;
  if (model && typeof model === 'object' && !Array.isArray(model)) {
    chosen.llm_model_parameters = without(model, HIDDEN_MODEL_DEFAULTS);
  }
  return chosen;
}

function without(params: JsonObject, defaults: Record<string, Json>): JsonObject {
  return Object.fromEntries(Object.entries(params).filter(([name, value]) => value !== (defaults[name] ?? null)));
}
