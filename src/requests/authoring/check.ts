import * as z from 'zod';
import { Findings, invalidInput, mistakesOf, quote, suggest } from '../../spec/findings.js';
import { checkUrl, wayOut } from '../../spec/hosts.js';
import { jsonBytes, LIMITS, megabytes } from '../../spec/limits.js';
import { listOperations } from '../../spec/openapi.js';
import { isObject, plainJson } from '../../spec/plain-json.js';
import { lintDocument, lintUnlinked } from '../../spec/rules/openapi/lint.js';
import { lintParsing } from '../../spec/rules/openapi/parsing.js';
import { NODE_TYPES, specSchema } from '../../spec/schema.js';
import { parseDraft } from '../../spec/shape.js';
import type { JsonObject } from '../../spec/types.js';
import { parseYaml } from '../../spec/yaml/parse.js';
import { type AuthoringCall, type AuthoringInput, type AuthoringTool, authoringInputs } from './schema.js';

export type CheckedCall = AuthoringCall & { team: string };

const frameSchema = z.strictObject({
  tool: z.enum(Object.keys(authoringInputs) as AuthoringTool[]),
  input: z.record(z.string(), z.unknown()),
  team: specSchema.shape.team,
});

/** ACE's descriptions suggest these, and OCS has neither. */
const MISNAMED_TYPES = new Map([
  ['DynamicRouterNode', 'Use StaticRouterNode to route on data, or RouterNode to let a model choose.'],
  ['PythonNode', 'Use CodeNode.'],
]);

/** The fields of OCS's form for each action. Any other would be ignored, or would replace the timeout's own. */
const ACTION_PARAMS: Record<AuthoringInput<'ocs_add_chatbot_event'>['action_type'], string[]> = {
  log: [],
  end_conversation: [],
  send_message_to_bot: ['message_to_bot'],
  schedule_trigger: ['name', 'prompt_text', 'frequency', 'time_period', 'repetitions', 'experiment_id'],
  pipeline_start: ['pipeline_id', 'input_type'],
};

/** Checks a call of an authoring tool as far as that needs no server. Pointers lead into the tool's own input. */
export function checkAuthoring(given: unknown, defaultTeam: string | undefined, hosts: string[]): CheckedCall {
  const findings = new Findings();
  const stopAtMistakes = (): void => {
    if (findings.mistakes.length > 0) throw invalidInput('The call', findings.mistakes);
  };
  const plain = plainJson(given, findings);
  for (const mistake of findings.mistakes) mistake.pointer = mistake.pointer?.replace(/^\/input(?=\/)/, '');
  const frame = parseDraft(frameSchema, plain ?? {}, [], findings);
  stopAtMistakes();
  const { tool, input, team = defaultTeam } = frame as z.output<typeof frameSchema>;
  const call = { tool, input: parseDraft(authoringInputs[tool], input, [], findings), team } as CheckedCall;
  if (!team) findings.refuse([], 'No team is named.', 'Set OCS_TEAM_SLUG.');
  if (jsonBytes(input) > LIMITS.specBytes)
    findings.refuse([], `The input is larger than ${megabytes(LIMITS.specBytes)}.`, 'Shorten it.');
  stopAtMistakes();

  if (call.tool === 'ocs_add_pipeline_node') checkNode(call.input, hosts, findings);
  if (call.tool === 'ocs_add_custom_action') checkAction(call.input, hosts, findings);
  if (call.tool === 'ocs_add_chatbot_event') checkEvent(call.input, findings);
  stopAtMistakes();
  return call;
}

/** The OpenAPI document in a text. This is what OCS is sent, so it cannot read the text otherwise than we did. */
export function documentOf(text: string, findings: Findings = new Findings()): JsonObject | undefined {
  const refuse = (detail: string, remedy = 'Give one OpenAPI 3 document, as JSON or YAML text.'): undefined =>
    void findings.refuse(['api_schema'], detail, remedy);
  try {
    const [first, ...more] = parseYaml(text, ['actions', 0, 'schema']);
    const [mistake] = first?.mistakes ?? [];
    if (mistake) return refuse(`Line ${mistake.line}: ${mistake.detail}`, mistake.remedy);
    return isObject(first?.value) && more.length === 0 ? first.value : refuse('The text is not one document.');
  } catch (error) {
    return refuse(mistakesOf(error)[0]?.detail ?? 'The text cannot be read.');
  }
}

/** OCS judges the params. This refuses only what it would store in silence, or crash on ever after. */
function checkNode(input: AuthoringInput<'ocs_add_pipeline_node'>, hosts: string[], findings: Findings): void {
  const { node_type: type, node_id: id = '' } = input;
  const params = (input.params ?? {}) as JsonObject;
  if (![...NODE_TYPES, 'StartNode', 'EndNode'].includes(type)) {
    const remedy = MISNAMED_TYPES.get(type) ?? suggest(type, NODE_TYPES);
    findings.refuse(['node_type'], `OCS has no node type ${quote(type)}.`, remedy);
  }
  if (/[:|\p{Cc}]|^__|^botwright-/u.test(id)) {
    const remedy = 'Use letters, digits, - and _, and begin with neither __ nor botwright-.';
    findings.refuse(['node_id'], `A node cannot have the id ${quote(id)}.`, remedy);
  }
  for (const name of Object.keys(params).filter((key) => /^(node_id$|django_node$|botwright)/.test(key)))
    findings.refuse(['params', name], `The param ${quote(name)} is reserved.`, 'Remove it.');
  parseDraft(z.string().optional(), params.name, ['params', 'name'], findings);
  parseDraft(z.array(z.string()).nullish(), params.custom_actions, ['params', 'custom_actions'], findings);

  const { keywords, default_keyword_index: preset } = params;
  if (Array.isArray(keywords) && keywords.length > 0 && preset != null && keywords[Number(preset)] === undefined) {
    const remedy = `Use a number from 0 to ${keywords.length - 1}.`;
    findings.refuse(['params', 'default_keyword_index'], `There is no keyword number ${quote(preset)}.`, remedy);
  }
  // The job looks up the host of each Custom Action.
  const [param, how] = hosts.includes('*') ? [] : (wayOut({ type, params: { ...params, custom_actions: null } }) ?? []);
  if (param !== undefined) {
    const detail = `The node ${how}, so it cannot be checked against BOTWRIGHT_ALLOWED_HOSTS.`;
    findings.refuse(['params', param], detail, 'Use a Custom Action instead, or run the server with any host allowed.');
  }
}

function checkAction(input: AuthoringInput<'ocs_add_custom_action'>, hosts: string[], findings: Findings): void {
  checkUrl(input.server_url, ['server_url'], hosts, findings);
  const document = documentOf(input.api_schema, findings);
  if (!document) return;
  const before = findings.mistakes.length;
  lintDocument(document, ['api_schema'], findings);
  for (const operation of listOperations(document)) lintUnlinked(document, operation, ['api_schema'], findings);
  if (findings.mistakes.length === before) lintParsing(document, new Set(), ['api_schema'], findings);
}

function checkEvent(
  { action_type, action_params = {} }: AuthoringInput<'ocs_add_chatbot_event'>,
  findings: Findings,
): void {
  const known = ACTION_PARAMS[action_type];
  for (const name of Object.keys(action_params).filter((key) => !known.includes(key)))
    findings.refuse(['action_params', name], `${action_type} has no param ${quote(name)}.`, suggest(name, known));
}
