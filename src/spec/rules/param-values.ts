import { type Findings, type Path, quote, suggest } from '../findings.js';
import { isObject } from '../plain-json.js';
import type { Json, JsonObject } from '../types.js';
import type { Fault } from '../url.js';
import { jinjaFault, pythonFault } from './param-code.js';

// The values that the validators of OCS's nodes refuse. A value of the wrong type has been reported already.

const BUILT_IN_TOOLS = ['web-search', 'code-execution'];
const LABEL = String.raw`(?!-)[a-z0-9\u00a1-\uffff-]{1,63}(?<!-)`;
const DOMAIN = String.raw`(?:${LABEL}\.)+(?!-)(?:[a-z\u00a1-\uffff-]{2,63}|xn--[a-z0-9]{1,59})(?<!-)`;
const ATOM = "[\\w!#$%&'*+/=?^`{}|~-]+";
const EMAIL = new RegExp(
  `^(?:${ATOM}(?:\\.${ATOM})*|"(?:[^"\\\\ ]|\\\\.)*")@(?:${DOMAIN}|localhost|\\[[\\da-f:.]+\\])$`,
  'i',
);
const DOMAIN_NAME = new RegExp(`^${DOMAIN}\\.?$`, 'i');
const SCHEMA_EXAMPLE = 'Write a mapping of names to descriptions, such as { district: The district they work in }.';

function recipientsFault(text: string): Fault | undefined {
  if (/\{[{%#]/.test(text)) return jinjaFault(text);
  const wrong = text.split(',').find((address) => address.trim().length > 320 || !EMAIL.test(address.trim()));
  if (wrong === undefined) return undefined;
  return {
    detail: wrong.trim() === '' ? 'has a comma too many' : `holds ${quote(wrong.trim())} in place of one email address`,
    remedy: 'Write bare addresses with commas between them, such as a@example.org, b@example.org.',
  };
}

function parsed(text: string): Json | undefined {
  try {
    return JSON.parse(text) as Json;
  } catch {
    return undefined;
  }
}

/** Each field of a data schema, and those of the items of its lists. */
function* fieldsOf(schema: Json | undefined, depth = 0): Generator<[string, Json]> {
  for (const [name, value] of Object.entries(isObject(schema) && depth < 64 ? schema : {})) {
    yield [name, value];
    if (Array.isArray(value)) yield* fieldsOf(value[0], depth + 1);
  }
}

function dataSchemaFault(text: string): Fault | undefined {
  const schema = parsed(text);
  if (schema === undefined)
    return { detail: 'is text that is not JSON', remedy: `${SCHEMA_EXAMPLE} Leave out the quotes around it.` };
  if (!isObject(schema) || Object.keys(schema).length === 0)
    return { detail: 'names no field', remedy: SCHEMA_EXAMPLE };
  for (const [name, value] of fieldsOf(schema)) {
    if (!/^(?!_)[\w.-]{1,64}$/.test(name)) {
      return {
        detail: `has the name ${quote(name)}`,
        remedy: 'Use up to 64 of a-z, A-Z, 0-9, _, . and -, with no _ first.',
      };
    }
    if (Array.isArray(value) && !isObject(value[0])) {
      return {
        detail: `has a list of plain values under ${quote(name)}`,
        remedy: 'Describe an item, as in [{ name: Its name }].',
      };
    }
  }
  return undefined;
}

function formatterFault(text: string): Fault | undefined {
  const names = [...text.matchAll(/\{\{|\}\}|\{([^{}:!]*)[^{}]*\}/g)].flatMap(([, name]) => name ?? []);
  if (names.length > 0 && names.every((name) => name === 'input')) return undefined;
  return { detail: 'must use {input}, and no other variable', remedy: 'Write it as in "Answer this: {input}".' };
}

function toolConfigFault(config: Json): Fault | undefined {
  const remedy = 'Write it as in { web-search: { allowed_domains: [example.org] } }, with no https:// or path.';
  for (const [tool, settings] of Object.entries(isObject(config) ? config : {})) {
    if (!isObject(settings)) return { detail: `has no mapping under ${quote(tool)}`, remedy };
    for (const domains of [settings.allowed_domains, settings.blocked_domains].filter((each) => each !== undefined)) {
      if (!Array.isArray(domains)) return { detail: `has ${quote(domains)} in place of a list`, remedy };
      const wrong = domains.find((name) => typeof name !== 'string' || (name !== '' && !DOMAIN_NAME.test(name.trim())));
      if (wrong !== undefined) return { detail: `holds ${quote(wrong)} in place of a domain name`, remedy };
    }
  }
  return undefined;
}

const ofText =
  (faultOf: (text: string) => Fault | undefined) =>
  (value: Json): Fault | undefined =>
    typeof value === 'string' && value !== '' ? faultOf(value) : undefined;

const FAULTS: Record<string, (value: Json) => Fault | undefined> = {
  recipient_list: ofText(recipientsFault),
  subject: ofText(jinjaFault),
  body: ofText(jinjaFault),
  template_string: ofText(jinjaFault),
  code: ofText(pythonFault),
  data_schema: ofText(dataSchemaFault),
  input_formatter: ofText(formatterFault),
  tool_config: toolConfigFault,
  max_results: (value) =>
    typeof value === 'number' && (value < 1 || value > 100)
      ? { detail: `is ${value}`, remedy: 'Give a number from 1 to 100.' }
      : undefined,
  built_in_tools: (value) => {
    const unknown =
      Array.isArray(value) && value.find((tool) => typeof tool === 'string' && !BUILT_IN_TOOLS.includes(tool));
    return typeof unknown === 'string'
      ? { detail: `holds ${quote(unknown)}`, remedy: suggest(unknown, BUILT_IN_TOOLS) }
      : undefined;
  },
};

/** `known` are the params of the node's class. OCS ignores any other, whatever it holds. */
export function checkParamValues(known: string[], params: JsonObject, path: Path, findings: Findings): void {
  for (const key of known) {
    const fault = params[key] === undefined ? undefined : FAULTS[key]?.(params[key]);
    if (fault)
      findings.refuseUnlessStored([...path, key], `OCS cannot use ${quote(key)}, which ${fault.detail}.`, fault.remedy);
  }
  const { data_schema: schema, llm_model_parameters: model } = params;
  for (const [name, value] of fieldsOf(typeof schema === 'string' ? parsed(schema) : undefined)) {
    if (typeof value === 'string' || Array.isArray(value)) continue;
    const detail = `OCS would never extract ${quote(name)}, since it takes only a description or a list there.`;
    findings.warn([...path, 'data_schema'], detail, SCHEMA_EXAMPLE);
  }
  // Which parameters count depends on the model, and only the job knows that.
  const temperature = isObject(model) ? model.temperature : undefined;
  if (temperature !== undefined && !(Number(temperature) >= 0 && Number(temperature) <= 2)) {
    const detail = `OCS refuses the temperature ${quote(temperature)} for any model that has one.`;
    findings.warn([...path, 'llm_model_parameters', 'temperature'], detail, 'Give a number from 0 to 2.');
  }
}
