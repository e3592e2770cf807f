import { type Findings, type Path, quote, suggest } from '../findings.js';
import { DATA_SOURCES } from '../schema.js';
import type { JsonObject } from '../types.js';

/** Each tool of OCS, with the variables that it needs in the prompt. */
const TOOL_VARIABLES: Record<string, string[]> = {
  'end-session': [],
  'update-user-data': ['participant_data'],
  'append-to-participant-data': ['participant_data'],
  'increment-counter': [],
  'set-session-state': [],
  'get-session-state': [],
  'append-to-session-state': [],
  'increment-session-state-counter': [],
  calculator: [],
  'one-off-reminder': ['current_datetime'],
  'recurring-reminder': ['current_datetime'],
  'delete-reminder': ['participant_data'],
  'move-scheduled-message-date': ['participant_data', 'current_datetime'],
};
export const TOOLS = Object.keys(TOOL_VARIABLES);

/** Variables and params that require each other. */
const RESOURCES = {
  source_material: 'source_material_id',
  media: 'collection_id',
  collection_index_summaries: 'collection_index_ids',
};
const NESTED: readonly string[] = DATA_SOURCES;
const LITERAL = 'For a literal brace, write {{ or }}.';

type Refuse = (detail: string, remedy: string) => void;

/** Reads a prompt as Python's formatter does, and gives the variables in it. */
function variablesOf(prompt: string, known: readonly string[], refuse: Refuse): Set<string> {
  const used = new Set<string>();
  const bare = new Set<string>();
  for (const [token, field] of prompt.matchAll(/\{\{|\}\}|\{([^{}]*)\}|[{}]/g)) {
    if (field === undefined) {
      if (token.length === 1) refuse(`The prompt has a lone ${token}.`, LITERAL);
      continue;
    }
    const [head = ''] = field.split(/[.[:!]/);
    used.add(head);
    if (!known.includes(head) || (!NESTED.includes(head) && /[.[]/.test(field))) {
      refuse(`The prompt has the unknown variable ${quote(token)}.`, `${suggest(head, known)} ${LITERAL}`);
    } else if (/[:!]/.test(field)) {
      refuse(`The variable ${quote(token)} has a format, which OCS refuses.`, 'Remove the : or ! and what follows it.');
    } else if (field === head) {
      if (bare.has(head)) refuse(`The prompt uses ${token} more than once.`, 'Use it once. Dotted uses may repeat.');
      bare.add(head);
    }
  }
  return used;
}

const ALL_VARIABLES = [...NESTED, 'current_datetime', ...Object.keys(RESOURCES)];

/** For a prompt whose node's other params only OCS knows. */
export function checkVariables(prompt: string, path: Path, findings: Findings): void {
  variablesOf(prompt, ALL_VARIABLES, (detail, remedy) => findings.refuse(path, detail, remedy));
}

export function checkPrompt(type: string, params: JsonObject, path: Path, findings: Findings): void {
  const refuse: Refuse = (detail, remedy) => findings.refuse([...path, 'prompt'], detail, remedy);
  const prompt = typeof params.prompt === 'string' ? params.prompt : '';
  if (type === 'RouterNode') {
    variablesOf(prompt, NESTED, refuse);
    return;
  }
  const used = variablesOf(prompt, ALL_VARIABLES, refuse);
  for (const [variable, param] of Object.entries(RESOURCES)) {
    const value = params[param];
    // OCS gives summaries only where the model must choose among several indexes.
    const isSet = Array.isArray(value) ? value.length > 1 : Boolean(value);
    const what = param.endsWith('_ids') ? `two or more "${param}"` : `"${param}"`;
    if (used.has(variable) && !isSet) refuse(`The prompt uses {${variable}} without ${what}.`, `Add ${what}.`);
    if (!used.has(variable) && isSet) refuse(`"${param}" needs {${variable}} in the prompt.`, `Add {${variable}}.`);
  }
  const tools = Array.isArray(params.tools) ? params.tools : [];
  for (const [tool, variables] of Object.entries(TOOL_VARIABLES).filter(([name]) => tools.includes(name))) {
    for (const variable of variables.filter((name) => !used.has(name))) {
      refuse(`The tool ${tool} needs {${variable}} in the prompt.`, `Add {${variable}}.`);
    }
  }
}
