import { type Path, quote, repeats, suggest } from '../findings.js';
import { LIMITS } from '../limits.js';
import { cleanOperationId, listOperations } from '../openapi.js';
import type { JsonObject } from '../types.js';
import { type Context, codedNodes, interviewNodes, mayExist, type SpecDraft, validItems } from './context.js';
import { lintDocument, lintTool, lintUnlinked } from './openapi/lint.js';
import { lintParsing } from './openapi/parsing.js';
import { lintServers } from './openapi/servers.js';

type Action = NonNullable<NonNullable<SpecDraft['actions']>[number]>;

const OUR_ACTIONS = ['completion', 'expiry'];
const OUR_TOOLS = ['report_completion', 'report_expiry'];

/** The form's other fields: the CSRF token, the marker and the bot's name. */
const FORM_OVERHEAD_BYTES = 400;

export function checkActions(context: Context): void {
  const { draft, findings } = context;
  const names = (draft.actions ?? []).map((action) => action?.name?.toLowerCase());
  for (const { index, first } of repeats(names)) {
    const detail = `The name ${quote(draft.actions?.[index]?.name)} repeats that of action ${first + 1}.`;
    findings.refuse(['actions', index, 'name'], detail, 'Give each action its own name.');
  }
  const tools = toolsByNode(context);
  for (const [index, action] of validItems(draft.actions)) {
    const path = ['actions', index];
    if (OUR_ACTIONS.includes(names[index] ?? '') && !draft.hand_built) {
      findings.refuse([...path, 'name'], `The name ${quote(action.name)} belongs to a report.`, 'Choose another name.');
    }
    const server = action.server_url === undefined ? undefined : new URL(action.server_url);
    if (server && (server.pathname !== '/' || server.search !== '')) {
      const remedy = `Use ${server.origin}, and put the rest before each path of the document.`;
      findings.refuse([...path, 'server_url'], 'OCS drops the path and query of "server_url" when it calls.', remedy);
    }
    if (typeof action.schema === 'string') {
      const detail = '"schema" is text. Only a spec that is read from a file may name a file.';
      findings.refuse([...path, 'schema'], detail, 'Put the OpenAPI document itself here, as a mapping.');
    } else if (action.schema) checkDocument(context, action, action.schema as JsonObject, path);
    checkLinkedNodes(context, action, path, tools);
  }
}

function checkDocument({ findings }: Context, action: Action, document: JsonObject, path: Path): void {
  const at = [...path, 'schema'];
  const before = findings.mistakes.length;
  lintDocument(document, at, findings);
  const operations = new Map(listOperations(document).map((operation) => [operation.id, operation]));
  const linted = new Set<string>();
  for (const [index, link] of validItems(action.link)) {
    if (link.operation === undefined || operations.size === 0) continue;
    const id = cleanOperationId(link.operation);
    const operation = operations.get(id);
    if (!operation) {
      const detail = `The document has no operation ${quote(link.operation)}.`;
      findings.refuse([...path, 'link', index, 'operation'], detail, () => suggest(id, [...operations.keys()]));
    } else if (!linted.has(id)) lintTool(document, operation, at, findings);
    linted.add(id);
    link.operation = id;
  }
  for (const [id, operation] of operations) if (!linted.has(id)) lintUnlinked(document, operation, at, findings);
  // A document that is already refused would have the same fault told twice.
  if (findings.mistakes.length === before) lintParsing(document, linted, at, findings);
  lintServers(document, at, findings);
  const form = [action.name, action.server_url, JSON.stringify(document)].join();
  const bytes = new URLSearchParams({ form }).toString().length + FORM_OVERHEAD_BYTES;
  if (bytes > LIMITS.actionFormBytes) {
    const detail = `The action's form takes about ${bytes} bytes, and hosted OCS refuses one past 8 KB.`;
    findings.warn(at, detail, 'Keep only the operations that are linked, and drop responses and examples.');
  }
}

/** The names of the tools that each LLM node has before any link. */
function toolsByNode(context: Context): Map<string, Set<unknown>> {
  const coded = new Set(codedNodes(context));
  const ofModels = interviewNodes(context).filter((name) => !coded.has(name));
  const tools = new Map(ofModels.map((name) => [name, new Set<unknown>()]));
  for (const [, { name, type, params }] of validItems(context.draft.nodes)) {
    if (name === undefined || (type !== undefined && type !== 'LLMResponseWithPrompt')) continue;
    tools.set(name, new Set(Array.isArray(params?.tools) ? params.tools : []));
  }
  return tools;
}

function checkLinkedNodes(context: Context, action: Action, path: Path, tools: Map<string, Set<unknown>>): void {
  const { draft, findings } = context;
  const defined = new Set([
    'start',
    'router',
    'state',
    'end',
    ...codedNodes(context),
    ...(draft.nodes ?? []).map((node) => node?.name),
  ]);
  for (const [index, { operation, nodes }] of validItems(action.link)) {
    // A hand-built node sends its own reports, by whatever name its builder chose.
    const isOnlyTheirs = draft.hand_built && !nodes?.some((node) => interviewNodes(context).includes(node ?? ''));
    if (OUR_TOOLS.includes(operation ?? '') && !isOnlyTheirs) {
      const detail = `The operation id ${quote(operation)} belongs to a report.`;
      findings.refuse([...path, 'link', index, 'operation'], detail, 'Give the operation another operationId.');
    }
    for (const [place, node] of validItems(nodes)) {
      const at = [...path, 'link', index, 'nodes', place];
      if (!tools.has(node) && !defined.has(node) && mayExist(context, node)) tools.set(node, new Set());
      const held = tools.get(node);
      if (!held)
        findings.refuse(at, `There is no LLM node named ${quote(node)}.`, () => suggest(node, [...tools.keys()]));
      else if (held.has(operation)) {
        const detail = `The node ${quote(node)} already has a tool named ${quote(operation)}.`;
        findings.refuse(at, detail, 'Link it once, or give one of the operations another operationId.');
      } else if (operation !== undefined) held.add(operation);
    }
  }
}
