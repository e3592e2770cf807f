import { z } from 'zod';
import type { PipelineNode, Team } from '../state.js';
import { DATA_VARIABLES, LLM_VARIABLES, promptError } from './check-prompt.js';
import { NODE_TYPES, TOOLS, takes } from './node-types.js';

const text = z.string('Input should be a valid string');
const NOT_INTEGER = 'Input should be a valid integer';
const integer = z.union([z.int(NOT_INTEGER), z.string().regex(/^-?\d+$/, NOT_INTEGER)], NOT_INTEGER);
const texts = z.array(text, 'Input should be a valid list');

function oneOf(...values: string[]): z.ZodType {
  const quoted = values.map((value) => `'${value}'`);
  return z.enum(values, `Input should be ${quoted.slice(0, -1).join(', ')} or ${quoted.at(-1)}`);
}

/** Python takes seconds to load, so a save checks only the top-level functions. Other mistakes fail the node's first run. */
function codeError(code: string): string | undefined {
  if (!code) return undefined;
  if (/^def\s+\w+\s*\([^()]*\)[ \t]*$/m.test(code)) return "SyntaxError: expected ':'";
  const functions = [...code.matchAll(/^def\s+(\w+)\s*\(([^)]*)\)/gm)];
  const main = functions.find(([, name]) => name === 'main');
  if (!main) return "You must define a 'main' function";
  if (functions.length > 1) return "You can only define a single function, 'main' at the top level.";
  const rightSignature = /^\s*input\b[^,]*,\s*\*\*kwargs\b[^,]*,?\s*$/.test(main[2] ?? '');
  return rightSignature ? undefined : 'The main function should have the signature main(input, **kwargs) only.';
}

const PARAM_RULES: Partial<Record<string, z.ZodType>> = {
  ...Object.fromEntries(
    ['name', 'prompt', 'route_key', 'template_string', 'recipient_list', 'subject', 'body'].map((name) => [name, text]),
  ),
  llm_provider_id: integer,
  llm_provider_model_id: integer,
  default_keyword_index: integer,
  max_history_length: integer.nullable(),
  tools: texts.nullable(),
  custom_actions: texts.nullable(),
  data_source: oneOf(...DATA_VARIABLES),
  history_type: oneOf('node', 'named', 'global', 'none'),
  history_mode: oneOf('summarize', 'truncate_tokens', 'max_history_length').nullable(),
  keywords: texts
    .refine((keywords) => keywords.every(Boolean), 'Keywords cannot be empty')
    .refine((all) => new Set(all.map((one) => one.toUpperCase())).size === all.length, 'Keywords must be unique'),
  code: text.refine((code) => !codeError(code), { error: ({ input }) => codeError(String(input)) }),
};

/** Field to message, with `root` for the node as a whole. Empty if the node is valid. */
export function nodeErrors(team: Team, { type, params }: PipelineNode): Record<string, string> {
  const known = NODE_TYPES.get(type);
  if (!known) return { root: `Unknown node type: ${type}` };
  const modelId = takes(type, 'llm_provider_model_id') && params.llm_provider_model_id;
  const model = team.models.find(({ id }) => id === Number(modelId));
  if (modelId && !model) return { root: `LLM provider model with id ${modelId} does not exist` };

  const errors: Record<string, string> = {};
  const required = type === 'StartNode' || type === 'EndNode' ? [] : ['name', ...known.required];
  for (const name of [...required, ...known.optional]) {
    const absent = required.includes(name) ? 'Field required' : undefined;
    const message = name in params ? PARAM_RULES[name]?.safeParse(params[name]).error?.issues[0]?.message : absent;
    if (message) errors[name] = message;
  }
  // Checks that span fields run only once every field is sound.
  if (Object.keys(errors).length > 0) return errors;
  if (model?.deprecated) return { llm_provider_id: `LLM provider model '${model.name}' is deprecated.` };
  if (!takes(type, 'prompt')) return {};
  const tools = takes(type, 'tools') && Array.isArray(params.tools) ? params.tools : [];
  const stranger = tools.find((tool) => !TOOLS.has(tool));
  if (stranger !== undefined) return { root: `Value error, '${stranger}' is not a valid AgentTools` };
  const prompt = promptError(params, type === 'RouterNode' ? DATA_VARIABLES : LLM_VARIABLES);
  return prompt ? { prompt } : {};
}
