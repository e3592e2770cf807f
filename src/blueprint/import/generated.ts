// Reads the spec's values back out of the Python that Botwright wrote.
import { z } from 'zod';
import { partsOf } from '../../interview/code-node.js';
import type { Field, FieldSource } from '../../interview/report.js';
import { lenient } from '../../interview/state.js';
import type { JsonObject } from '../../spec/types.js';
import type { GraphNode } from '../graph/graph.js';
import { nodeRecordOf } from '../graph/node-record.js';
import { STATE_ID } from '../graph/routing.js';
import { nodeId } from '../graph/wiring.js';

const wording = z.union([z.string(), z.record(z.string(), z.string())]);
const reportSchema = z.object({
  via: z.enum(['action', 'code']),
  url: z.string().optional(),
  auth: z.string().nullish(),
  /** Ranges, with both ends. */
  accept: z.array(z.tuple([z.number(), z.number()])).optional(),
  /** With `via: action`, only those that the Python hands to the model. */
  fields: z.array(z.tuple([z.string(), z.custom<FieldSource>((source) => source instanceof Object)])),
});
const sentences = z.record(z.string(), z.record(z.string(), z.string()));

/** A part that someone has rewritten by hand counts as absent. */
const generatedSchema = z.object({
  fallback_message: lenient(wording),
  completion: lenient(reportSchema),
  expiry: lenient(reportSchema),
  languages: lenient(z.array(z.object({ name: z.string(), label: z.string() }))),
  consent: lenient(wording),
  stop_words: lenient(z.array(z.string())),
  notices: lenient(sentences),
  sentences: lenient(sentences),
  words: lenient(z.record(z.string(), z.record(z.string(), z.array(z.string())))),
  reading_seconds: lenient(z.number()),
});

export type Generated = z.infer<typeof generatedSchema>;
export type GeneratedReport = z.infer<typeof reportSchema>;

export function codeOf(node: GraphNode | undefined): string {
  return String(node?.params.code ?? '');
}

/** What these nodes of a bot hold, and whether release 0.1.0 or 0.2.0 wrote them. */
export function generatedIn(nodes: GraphNode[], key: string): { generated: Generated; isReleased: boolean } {
  const generating = nodes.filter((node) => {
    const role = nodeRecordOf(node, key)?.marker.role;
    return role !== undefined && role !== 'custom' && role !== 'guest';
  });
  const settings = settingsIn(generating);
  if (settings) return { generated: settings, isReleased: false };
  const named = (...ids: string[]): GraphNode[] => ids.flatMap((id) => nodes.find((node) => node.id === id) ?? []);
  const generated = releasedSettingsIn(named(STATE_ID)[0], named(nodeId('guard'), nodeId('report')));
  return { generated, isReleased: true };
}

/** Each node holds only the settings that it reads. Undefined if none has any, as in a bot of an earlier release. */
function settingsIn(nodes: GraphNode[]): Generated | undefined {
  const all: JsonObject = Object.assign({}, ...nodes.map((node) => partsOf(codeOf(node)).settings));
  return Object.keys(all).length > 0 ? generatedSchema.parse(all) : undefined;
}

/** The same from releases 0.1.0 and 0.2.0, which wrote each value into the line of Python that uses it. */
function releasedSettingsIn(state: GraphNode | undefined, expiry: GraphNode[]): Generated {
  const lines = linesOf([state]);
  const afterEnd = lines[lines.findIndex((line) => line.startsWith('# Some channels can write')) + 2];
  return generatedSchema.parse({
    fallback_message: literalIn(afterEnd, /^return (".*")$/s),
    completion: reportIn(lines),
    expiry: reportIn(linesOf(expiry)),
  });
}

function linesOf(nodes: (GraphNode | undefined)[]): string[] {
  return nodes.flatMap((node) => codeOf(node).split('\n')).map((line) => line.trim());
}

function reportIn(lines: string[]): object | undefined {
  const first = (pattern: RegExp): unknown =>
    lines.map((line) => literalIn(line, pattern)).find((value) => value !== undefined);
  const fields = lines.flatMap(fieldIn);
  const url = first(/^url = (".*")$/s);
  if (url === undefined) return lines.includes('values = {') ? { via: 'action', fields } : undefined;
  const statuses = z.array(z.number()).safeParse(first(/^if response\["status_code"\] in (\[.*\]):$/)).data;
  const auth = first(/^response = http\.post\(url, json=body, auth=(".*"), timeout=\d+\)$/s);
  return { via: 'code', url, auth, accept: statuses?.map((status) => [status, status]), fields };
}

function fieldIn(line: string): Field[] {
  const [, quoted, source = ''] = /^("(?:[^"\\]|\\.)*"): (.*),$/s.exec(line) ?? [];
  const name = literalIn(quoted, /(.*)/s);
  if (typeof name !== 'string') return [];
  const key = literalIn(source, /^recorded\((".*")\)$/s);
  if (typeof key === 'string') return [[name, { participant_data: key }]];
  const value = z.union([z.string(), z.number(), z.boolean()]).safeParse(literalIn(source, /(.*)/s)).data;
  return [[name, value === undefined ? { computed: source === 'validation' ? 'validation' : 'date' } : { value }]];
}

/** The value of the Python literal that the pattern's group holds. */
function literalIn(line: string | undefined, pattern: RegExp): unknown {
  const text = pattern.exec(line ?? '')?.[1] ?? '';
  if (text === 'True' || text === 'False') return text === 'True';
  try {
    return JSON.parse(text.replaceAll('set_session_state_key\\x28', 'set_session_state_key('));
  } catch {
    return undefined;
  }
}
