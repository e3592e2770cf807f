// What differs between two versions, in the words of a spec.
import { diffArrays } from 'diff';
import { byId, type GraphNode, isTerminal, LLM_NODE } from '../../src/blueprint/graph/graph.js';
import { isOwned, type NodeRecord, nodeRecordOf } from '../../src/blueprint/graph/node-record.js';
import { behaviourOf } from '../../src/blueprint/graph/rollback.js';
import { markerFor } from '../../src/blueprint/marker.js';
import { interviewLines, settingLines } from '../../src/blueprint/node-diff.js';
import { fieldsText, textDiff } from '../../src/blueprint/text-diff.js';
import { describeTrigger, slotOf } from '../../src/blueprint/triggers.js';
import { actionsOf, type BotView, pipelinesOf } from '../../src/blueprint/view.js';
import { partsOf } from '../../src/interview/code-node.js';
import { instructionsIn } from '../../src/interview/prompts.js';
import type { Resource } from '../../src/job.js';
import type { WordingChange } from '../../src/requests/history.js';
import { isObject } from '../../src/spec/plain-json.js';
import type { JsonObject } from '../../src/spec/types.js';
import { manualEditsOf } from '../bot/manual-edits.js';
import { identityText } from '../resources/chatbot/wanted.js';
import { triggerText } from '../resources/event/plan.js';
import { storedText } from '../resources/source-material/wanted.js';

interface Part {
  /** The same from one version to the next. The default is `name`. */
  id?: string;
  resource: Resource;
  name: string;
  text: string;
  /** Shown only if both versions have it: a release may not record it, or most of it is built in. */
  onlyEdits?: boolean;
}

/** With no `before`, all that the version has is new. No difference is left out, though some have no wording. */
export function wordingChanges(before: BotView | undefined, after: BotView, key: string): WordingChange[] {
  const [was, is] = [before ? partsIn(before, key) : new Map<string, Part>(), partsIn(after, key)];
  const changes = [...new Map([...is, ...[...was].filter(([id]) => !is.has(id))])].flatMap(([id, part]) => {
    const [old, next] = [was.get(id)?.text, is.get(id)?.text];
    if (old === next || (part.onlyEdits && (old === undefined || next === undefined))) return [];
    const action = old === undefined ? 'create' : next === undefined ? 'remove' : 'update';
    return { action, resource: part.resource, name: part.name, ...linesOf(old ?? '', next ?? '') } as const;
  });
  return before ? [...changes, ...unexplained(before, after, key, changes.length === 0)] : changes;
}

/** Our nodes that differ for no reason that a spec gives: someone edited them, or a release writes them otherwise. */
function unexplained(before: BotView, after: BotView, key: string, isAllThatDiffers: boolean): WordingChange[] {
  const nodesOf = (view: BotView): GraphNode[] => pipelinesOf(view).flatMap(({ graph }) => graph.nodes);
  const textOf = (node: GraphNode): string => behaviourOf(node, ['custom_actions']);
  const earlier = byId(nodesOf(before));
  const changes = nodesOf(after).flatMap((node): WordingChange[] => {
    const old = earlier.get(node.id);
    const [was, is] = [nodeRecordOf(old, key), nodeRecordOf(node, key)];
    if (!old || !was || !is || (isShownWhole(old, was) && isShownWhole(node, is)) || textOf(old) === textOf(node))
      return [];
    const isEdit = was.marker.hash === is.marker.hash && is.marker.role !== 'router';
    if (!isEdit && !isAllThatDiffers) return [];
    const change = { action: 'update', resource: 'node' } as const;
    return isEdit || node.type === LLM_NODE
      ? [
          {
            ...change,
            name: `${node.type === LLM_NODE ? 'prompt' : 'code'} of ${node.label}`,
            ...linesOf(textOf(old), textOf(node)),
          },
        ]
      : [{ ...change, name: "Botwright's own nodes", before: '', after: '' }];
  });
  return [...new Map(changes.map((change) => [change.name, change])).values()];
}

/** People's nodes, the spec's own, and the Python of releases up to 0.2.0, which has the spec's texts in it. */
function isShownWhole(node: GraphNode, nodeRecord: NodeRecord | undefined): boolean {
  return !isOwned(nodeRecord) || nodeRecord?.marker.role === 'custom' || isReleasedCode(node);
}

function isReleasedCode({ type, params }: GraphNode): boolean {
  return type === 'CodeNode' && Object.keys(partsOf(String(params.code ?? '')).settings).length === 0;
}

function linesOf(old: string, next: string): Pick<WordingChange, 'before' | 'after' | 'diff'> {
  const runs = diffArrays(old ? old.split('\n') : [], next ? next.split('\n') : []);
  const those = (kind: 'added' | 'removed'): string => runs.flatMap((run) => (run[kind] ? run.value : [])).join('\n');
  return { before: those('removed'), after: those('added'), diff: textDiff(old, next, ['before', 'after']) };
}

function partsIn(view: BotView, key: string): Map<string, Part> {
  const pipelines = pipelinesOf(view);
  const nodes = pipelines.flatMap(({ graph }) => graph.nodes).filter((node) => !isTerminal(node));
  const edges = manualEditsOf(view, key).filter(({ label }) => label.endsWith('an edge'));
  const parts: Part[] = [
    { resource: 'chatbot', name: 'name and description', text: identityText(view) },
    ...nodes.flatMap((node) => nodeParts(node, nodeRecordOf(node, key))).sort((a, b) => a.name.localeCompare(b.name)),
    ...view.pipeline.materials.map(({ node: id, text }): Part => {
      const node = nodes.find((each) => each.id === id);
      const name = `background of ${nodeRecordOf(node, key)?.written.interview?.id ?? node?.label ?? id}`;
      return { resource: 'source_material', name, text: storedText(text) };
    }),
    ...settingParts(nodes.filter((node) => nodeRecordOf(node, key))),
    ...actionsOf(view).map(({ id, description, serverUrl, paths }): Part => {
      const name = markerFor(key, description)?.role?.replace(/^custom:/, '') ?? `number ${id}`;
      const text = [`number: ${id}`, ...paths.map((path) => `calls: ${serverUrl.replace(/\/$/, '')}${path}`)];
      return { id: `action ${name}`, resource: 'action', name, text: text.join('\n') };
    }),
    ...view.triggers.map((trigger, index, all): Part => {
      const place = all.slice(0, index).filter((each) => slotOf(each) === slotOf(trigger)).length;
      const details = triggerText(trigger).replace(/^(action|delay|kind|type): .*\n?/gm, '');
      const text = `${describeTrigger(trigger)}\n${details}`.trim();
      return { id: `event ${slotOf(trigger)} ${place}`, resource: 'event', name: slotOf(trigger), text };
    }),
    { resource: 'edge', name: 'hand-built edges', text: sorted(edges.map(({ text }) => text)) },
    {
      resource: 'node',
      name: 'model',
      text: sorted(pipelines.flatMap(({ models }) => models.map(({ name }) => name))),
    },
    { resource: 'chatbot', name: 'settings', text: fieldsText(view.settings), onlyEdits: true },
  ];
  return new Map(parts.filter(({ text }) => text !== '').map((part) => [part.id ?? part.name, part]));
}

function nodeParts(node: GraphNode, nodeRecord: NodeRecord | undefined): Part[] {
  const { interview } = nodeRecord?.written ?? {};
  const { settings } = partsOf(String(node.params.code ?? ''));
  if (interview) {
    const text = interviewLines(node, interview, settings).join('\n');
    const shared = node.type === LLM_NODE ? instructionsIn(String(node.params.prompt), interview) : '';
    return [
      { id: node.id, resource: 'node', name: `interview ${interview.id}`, text },
      ...(shared ? [{ resource: 'node', name: 'instructions', text: shared } as const] : []),
    ];
  }
  if (!isShownWhole(node, nodeRecord)) return [];
  const onlyEdits = isOwned(nodeRecord) && nodeRecord?.marker.role !== 'custom';
  return [{ id: node.id, resource: 'node', name: node.label || node.id, text: behaviourOf(node), onlyEdits }];
}

/** What the spec says of the whole bot, of which each Code Node holds the part that it needs. */
function settingParts(nodes: GraphNode[]): Part[] {
  const all: JsonObject = Object.assign({}, ...nodes.map(({ params }) => partsOf(String(params.code ?? '')).settings));
  const part = (name: string, settings: JsonObject, onlyEdits = false): Part => ({
    id: `setting ${name}`,
    resource: 'node',
    name,
    text: settingLines(settings, true).join('\n'),
    onlyEdits,
  });
  const pick = (...names: string[]): JsonObject => Object.fromEntries(names.map((name) => [name, all[name] ?? null]));
  const report = (kind: string): Part => {
    const { fields, accept, ...rest } = (isObject(all[kind]) ? all[kind] : {}) as JsonObject;
    const named = Array.isArray(fields) ? Object.fromEntries(fields as [string, JsonObject][]) : null;
    const text = kind in all && all[kind] === null ? 'none' : { ...rest, fields: named, accept: accept ?? null };
    return part(`${kind} report`, { [kind]: text }, true);
  };
  return [
    part('consent', pick('consent')),
    part('languages', pick('languages')),
    part('stop words', pick('stop_words')),
    part('messages', pick('sentences', 'notices', 'words'), true),
    part('fallback message', pick('fallback_message'), true),
    report('completion'),
    report('expiry'),
  ];
}

function sorted(lines: string[]): string {
  return [...new Set(lines)].sort().join('\n');
}
