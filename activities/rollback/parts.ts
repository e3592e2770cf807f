// A version in parts that can be compared, by which a rollback is planned and then checked.
import { keywordAt } from '../../src/blueprint/graph/graph.js';
import { nodeRecordOf } from '../../src/blueprint/graph/node-record.js';
import { behaviourOf } from '../../src/blueprint/graph/rollback.js';
import { hashOf } from '../../src/blueprint/marker.js';
import { fieldsText } from '../../src/blueprint/text-diff.js';
import { describeTrigger, expiryOf, signature, type Trigger } from '../../src/blueprint/triggers.js';
import type { BotView, PipelineView } from '../../src/blueprint/view.js';
import { identityText } from '../resources/chatbot/wanted.js';
import { triggerText } from '../resources/event/plan.js';
import { type Point, point } from '../resources/point.js';
import { storedText } from '../resources/source-material/wanted.js';

/** Each part's text, by its name. */
export type Parts = Record<string, string>;

/** People's own, which OCS copies into each version and Botwright cannot put back. */
const COPIED = ['source_material', 'assistant'];

/** What a rollback puts back. */
export function restoredParts(view: BotView, key: string): Parts {
  const expiry = view.triggers.find(({ starts }) => starts === expiryOf(key))?.pipeline;
  const backgrounds = view.pipeline.materials.flatMap(({ node, text }) => {
    const id = interviewAt(view, node, key);
    return id === undefined ? [] : [[`the background of ${id}`, storedText(text)]];
  });
  return {
    'the name and description': identityText(view),
    ...graphParts(view.pipeline, ''),
    ...(expiry && graphParts(expiry, ' of the expiry pipeline')),
    ...Object.fromEntries(backgrounds),
    'the events': view.triggers.map(triggerText).sort().join('\n\n'),
  };
}

/** What people own besides, which a rollback leaves as it is. */
export function keptParts(view: BotView, key: string): Parts {
  const started = view.triggers.flatMap(({ starts, pipeline }) =>
    pipeline && starts !== expiryOf(key) ? [[`the pipeline "${starts}"`, fieldsText(graphParts(pipeline, ''))]] : [],
  );
  const materials = view.pipeline.materials
    .filter(({ node }) => interviewAt(view, node, key) === undefined)
    .map(({ node, text }) => [`the Source Material of the node ${node}`, storedText(text)]);
  return { "the chatbot's settings": fieldsText(view.settings), ...Object.fromEntries([...started, ...materials]) };
}

export function differing(a: Parts, b: Parts): string[] {
  return Object.keys({ ...a, ...b }).filter((name) => a[name] !== b[name]);
}

/** All of a version that a rollback answers for, small enough for a job's history. */
export function hashedParts(view: BotView, key: string): Parts {
  const parts = { ...restoredParts(view, key), "the chatbot's settings": fieldsText(view.settings) };
  return Object.fromEntries(Object.entries(parts).map(([name, text]) => [name, hashOf(text)]));
}

export function gradeRestored(view: BotView, key: string, parts: Parts, triggers: Trigger[]): Point[] {
  const on = view.triggers.filter(({ active }) => active).map(signature);
  return [
    point('valid pipeline', !view.valid && 'OCS finds errors in it.'),
    ...differing(hashedParts(view, key), parts).map((name) => point(name, 'It is not as the rollback planned.')),
    ...triggers.map((each) => point(describeTrigger(each), !on.includes(signature(each)) && 'It is not switched on.')),
  ];
}

/** The id of the interview that this node holds, if it is one of ours and its background is too. */
export function interviewAt({ pipeline }: BotView, nodeId: string, key: string): string | undefined {
  const node = pipeline.graph.nodes.find(({ id }) => id === nodeId);
  const { interview, keys } = nodeRecordOf(node, key)?.written ?? {};
  return keys?.includes('source_material_id') ? interview?.id : undefined;
}

function graphParts({ graph: { nodes, edges } }: PipelineView, suffix: string): Parts {
  const lines = edges.map(({ source, handle, target }) => {
    const from = nodes.find(({ id }) => id === source);
    return `${source} (${keywordAt(from, handle) ?? handle}) → ${target}`;
  });
  return {
    ...Object.fromEntries(nodes.map((node) => [`the node ${node.id}${suffix}`, behaviourOf(node, COPIED)])),
    [`the edges${suffix}`]: lines.sort().join('\n'),
  };
}
