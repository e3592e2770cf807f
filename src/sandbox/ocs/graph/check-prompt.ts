import type { Params } from '../state.js';
import { TOOLS } from './node-types.js';

/** The variables that may be followed by `.key` or `[0]`, and the only ones that a router's prompt may use. */
export const DATA_VARIABLES = ['participant_data', 'temp_state', 'session_state'];
export const LLM_VARIABLES = [
  ...DATA_VARIABLES,
  'current_datetime',
  'source_material',
  'media',
  'collection_index_summaries',
];

function resources({ source_material_id, collection_id, collection_index_ids: indexes }: Params): Params {
  const several = Array.isArray(indexes) && indexes.length > 1;
  return { source_material: source_material_id, media: collection_id, collection_index_summaries: several };
}

/** The first thing that OCS would object to in a prompt, which it reads as a Python format string. */
export function promptError(params: Params, known: string[]): string | undefined {
  const prompt = String(params.prompt ?? '');
  const used = new Set<string>();
  for (const [token, field] of prompt.matchAll(/\{\{|\}\}|\{([^{}]*)\}|[{}]/g)) {
    if (token.length === 1) return `Invalid format in prompt: Single '${token}' encountered in format string`;
    if (field === undefined) continue;
    const [suffix] = /[!:].+/s.exec(field) ?? [];
    if (suffix) return `Invalid prompt variable '${token}'. Remove the '${suffix}'.`;
    const [root = ''] = field.split(/[.[]/);
    used.add(DATA_VARIABLES.includes(root) ? root : field);
  }

  const unknown = [...used].filter((variable) => !known.includes(variable));
  if (unknown.length > 0) return `Prompt contains unknown variables: ${unknown.join(', ')}`;
  for (const [variable, resource] of Object.entries(resources(params))) {
    if (resource && !used.has(variable)) return `Prompt expects ${variable} variable.`;
    if (!resource && used.has(variable)) return `${variable} variable is specified, but ${variable} is missing`;
  }
  const tools: unknown[] = Array.isArray(params.tools) ? params.tools : [];
  const missing = new Set(tools.flatMap((tool) => TOOLS.get(String(tool)) ?? []).filter((name) => !used.has(name)));
  if (missing.size > 0) return `Tools require ${[...missing].join(', ')}. Please include them in your prompt.`;
  // OCS counts by plain text search, so an escaped {{participant_data}} counts as a use too.
  const repeated = [...used].find((variable) => prompt.split(`{${variable}}`).length > 2);
  return repeated && `Variable ${repeated} is used more than once.`;
}
