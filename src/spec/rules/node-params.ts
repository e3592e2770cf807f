import * as z from 'zod';
import { type Findings, nearest, type Path, quote, repeats } from '../findings.js';
import { isObject } from '../plain-json.js';
import { DATA_SOURCES, type NODE_TYPES } from '../schema.js';
import { parseDraft } from '../shape.js';
import type { JsonObject } from '../types.js';
import { checkParamValues } from './param-values.js';
import { checkPrompt, TOOLS } from './prompt.js';

type NodeType = (typeof NODE_TYPES)[number];

const needed = z.string().min(1);
const text = z.string().nullish();
const flag = z.boolean().optional();
const whole = z.int().nullish();
const texts = z.array(z.string()).nullish();
const mapping = z.record(z.string(), z.unknown()).nullish();

const model = { llm_provider_id: whole, llm_provider_model_id: whole, llm_model_parameters: mapping };
const history = {
  ...model,
  history_type: z.enum(['global', 'node', 'named', 'none']).optional(),
  history_name: text,
  history_mode: z.enum(['summarize', 'truncate_tokens', 'max_history_length']).optional(),
  user_max_token_limit: whole,
  max_history_length: whole,
};
const routes = {
  keywords: z.array(needed).min(1),
  default_keyword_index: z.int().optional(),
  tag_output_message: flag,
};

/** The params that OCS reads for each class. */
const PARAMS: Record<NodeType, Record<string, z.ZodType>> = {
  LLMResponseWithPrompt: {
    ...history,
    tag: text,
    prompt: z.string().optional(),
    source_material_id: whole,
    collection_id: whole,
    collection_index_ids: z.array(z.int()).nullish(),
    max_results: whole,
    generate_citations: flag,
    tools: z.array(z.enum(TOOLS)).nullish(),
    built_in_tools: texts,
    tool_config: mapping,
    mcp_tools: texts,
    synthetic_voice_id: whole,
  },
  CodeNode: { code: needed, tag: text },
  RenderTemplate: { template_string: needed, tag: text },
  RouterNode: { ...history, ...routes, prompt: needed.optional() },
  StaticRouterNode: { ...routes, route_key: needed, data_source: z.enum(DATA_SOURCES).optional() },
  SendEmail: { recipient_list: needed, subject: z.string(), body: text, tag: text },
  ExtractStructuredData: { ...model, data_schema: needed, tag: text },
  ExtractParticipantData: { ...model, data_schema: needed, key_name: text, tag: text },
  Passthrough: {},
  LLMResponse: model,
  BooleanNode: { input_equals: z.string(), tag_output_message: flag },
  AssistantNode: { assistant_id: z.int(), citations_enabled: flag, input_formatter: text, tag: text },
};

const OURS = new Map([
  ['name', 'Give the name beside "type".'],
  ['custom_actions', 'Link operations under "actions".'],
]);

export function checkParams(type: NodeType, params: JsonObject, path: Path, findings: Findings): void {
  const shape = PARAMS[type];
  // OCS wants JSON as text, where anyone who writes YAML would write a mapping.
  if ('data_schema' in shape && isObject(params.data_schema)) params.data_schema = JSON.stringify(params.data_schema);
  for (const [key, schema] of Object.entries(shape)) parseDraft(schema, params[key], [...path, key], findings);
  for (const key of Object.keys(params).filter((name) => !Object.hasOwn(shape, name))) {
    const at = [...path, key];
    const ours = OURS.get(key) ?? (key.startsWith('botwright') ? 'Remove it.' : undefined);
    const near = nearest(key, Object.keys(shape));
    const unknown = `${quote(key)} is not a known param of ${type}.`;
    if (ours) findings.refuse(at, `Botwright sets the param ${quote(key)} itself.`, ours);
    else if (near) findings.refuse(at, unknown, `Did you mean ${quote(near)}?`);
    // A later OCS may know it.
    else findings.warn(at, unknown, 'Check its name: OCS stores an unknown param and ignores it.');
  }
  if (type === 'LLMResponseWithPrompt' || type === 'RouterNode') checkPrompt(type, params, path, findings);
  checkParamValues(Object.keys(shape), params, path, findings);
  if ('keywords' in shape) checkRoutes(params, path, findings);
  if (params.history_type === 'named' && !params.history_name) {
    findings.refuse([...path, 'history_name'], 'A named history has no name.', 'Add "history_name".');
  }
  if (type === 'CodeNode' && typeof params.code === 'string' && params.code && !/^def\s+main\s*\(/m.test(params.code)) {
    findings.refuse(
      [...path, 'code'],
      'The code has no main function.',
      'Define main(input, **kwargs) at the top level.',
    );
  }
}

function checkRoutes({ keywords, default_keyword_index: preset }: JsonObject, path: Path, findings: Findings): void {
  if (!Array.isArray(keywords)) return;
  for (const { index, first } of repeats(
    keywords.map((word) => (typeof word === 'string' ? word.toUpperCase() : undefined)),
  )) {
    const detail = `The keyword ${quote(keywords[index])} repeats ${quote(keywords[first])}.`;
    findings.refuse([...path, 'keywords', index], detail, 'Remove one. A router ignores case.');
  }
  if (typeof preset === 'number' && keywords.length > 0 && (preset < 0 || preset >= keywords.length)) {
    const detail = `There is no keyword number ${preset}. OCS would save this, and fail in conversation.`;
    findings.refuse([...path, 'default_keyword_index'], detail, `Use a number from 0 to ${keywords.length - 1}.`);
  }
}
