import { isDeepStrictEqual } from 'node:util';
import { z } from 'zod';
import { conductedBy, questionSchema } from '../../spec/conduct-schema.js';
import type { JsonObject } from '../../spec/types.js';
import { canonical, formatMarker, hashOf, type Marker, markerFor, parseMarker } from '../marker.js';
import { type Graph, type GraphNode, listParam, type Position } from './graph.js';

/** OCS stores params that it does not know, so a node can carry its marker and a record of what we wrote. */
const MARKER = 'botwright';
const RECORD = 'botwright_record';
export const RECORD_PARAMS = [MARKER, RECORD];

/** What people made before the adoption, and a spec with `hand_built` has taken over. */
const inheritedSchema = z.object({
  /** `name` is the spec's, and `hash` is of the action as the spec last agreed with it. */
  actions: z.array(z.object({ name: z.string(), id: z.number(), hash: z.string() })),
  /** From `slotOf`, which an edit of a trigger does not change. */
  events: z.array(z.string()),
});

const layoutSchema = z.object({
  /** `spliced`: the old flow is the fallback. `borrowed`: the router and its fallback are a person's. */
  mode: z.enum(['own', 'spliced', 'borrowed']),
  /** The ids of our interviews. */
  routes: z.array(z.string()),
  /** Those of them that code conducts, and whether any of those has a follow-up question. */
  coded: z.array(z.string()).optional(),
  probes: z.boolean().optional(),
  splices: z.array(z.object({ node: z.string(), between: z.tuple([z.string(), z.string()]) })),
  /** Triggers cannot carry a marker, so the router lists the signatures of ours. */
  events: z.array(z.string()),
  /** Nor can auth providers. These are the names and ids of those that we made. */
  providers: z.array(z.tuple([z.string(), z.number()])).optional(),
  inherited: inheritedSchema.optional(),
});

const writtenSchema = z.object({
  /** A duplicate made in the editor has another id, and is not ours. */
  node: z.string(),
  /** The params that we manage. The others are people's. */
  keys: z.array(z.string()),
  /** The entries of `custom_actions` that we manage. */
  links: z.array(z.string()),
  /** Kept so that an interview which a later spec lacks still follows that spec's other changes. */
  interview: z
    .object({
      id: z.string(),
      title: z.string().optional(),
      conducted_by: conductedBy,
      questions: z.array(questionSchema),
      instructions: z.string().optional(),
    })
    .optional(),
  layout: layoutSchema.optional(),
  /** Of a person's node: the params and links that we manage in place of theirs, as they had them. */
  replaced: z.object({ params: z.record(z.string(), z.json()), links: z.array(z.string()) }).optional(),
  /** Of the edges. OCS pins a new snapshot of an event pipeline only if a param has changed. */
  wiring: z.string().optional(),
});

export type Layout = z.infer<typeof layoutSchema>;
export type Inherited = z.infer<typeof inheritedSchema>;
export type Written = z.infer<typeof writtenSchema>;

export interface NodeRecord {
  marker: Marker;
  written: Written;
}

/** A `guest` is a person's node of which we manage only the prompt, or some links. */
export type NodeRole =
  'router' | 'fallback' | 'interview' | 'conduct' | 'probe' | 'follow-up' | 'state' | 'custom' | 'expiry' | 'guest';

export interface WantedNode extends Pick<Written, 'interview' | 'layout' | 'wiring'> {
  id: string;
  role: NodeRole;
  type: string;
  label: string;
  /** Used only for a new node: people's positions stand. */
  position: Position;
  params: JsonObject;
  /** Undefined while one of the actions has yet to be made: the node keeps the links that it has. */
  links: string[] | undefined;
  /** For a guest: the actions whose links we take over from the person. */
  inheritedActions?: number[];
}

/** Who is writing. */
export interface Author {
  key: string;
  job: string;
  bot: number;
  adopted: boolean;
}

export function nodeRecordOf(node: GraphNode | undefined, key: string): NodeRecord | undefined {
  const marker = markerFor(key, node?.params[MARKER]);
  if (!node || !marker) return undefined;
  try {
    const written = writtenSchema.parse(JSON.parse(String(node.params[RECORD])));
    return written.node === node.id ? { marker, written } : undefined;
  } catch {
    return undefined;
  }
}

/** The markers of any key. OCS's Copy keeps them, though it gives the nodes new ids. */
export function markersIn({ nodes }: Graph): Marker[] {
  return nodes.flatMap(({ params }) => parseMarker(params[MARKER]) ?? []);
}

/** The chatbot that these nodes were written for. In a copy, that is the original. */
export function writtenFor(graph: Graph, key: string): number | undefined {
  return markersIn(graph).find((marker) => marker.key === key)?.bot;
}

/** Whether the node is ours to remove. */
export function isOwned(nodeRecord: NodeRecord | undefined): boolean {
  return (
    nodeRecord !== undefined && nodeRecord.marker.role !== 'guest' && nodeRecord.written.layout?.mode !== 'borrowed'
  );
}

/** Whether the node still holds what we wrote. */
export function isIntact(node: GraphNode, { marker, written }: NodeRecord): boolean {
  const links = listParam(node, 'custom_actions');
  return marker.hash === contentHash(node.params, written.keys) && written.links.every((link) => links.includes(link));
}

export function contentHash(params: JsonObject, keys: string[]): string {
  return hashOf(Object.fromEntries(keys.map((key) => [key, params[key] ?? null])));
}

/** Lays what we want over a node. Gives `current` itself if nothing differs, so that it is not sent again. */
export function writeNode(current: GraphNode | undefined, wanted: WantedNode, author: Author): GraphNode {
  const { id, role, type, label, position, interview, layout, wiring } = wanted;
  const base = current?.type === type ? current : undefined;
  const old = nodeRecordOf(base, author.key);
  const keys = Object.keys(wanted.params).sort();
  const present = listParam(base, 'custom_actions');
  const taken = present.filter(
    (link) => wanted.inheritedActions?.includes(Number.parseInt(link, 10)) && !old?.written.links.includes(link),
  );
  const managed = [...(old?.written.links ?? []), ...taken];
  const links = wanted.links ?? managed.filter((link) => present.includes(link));
  const theirs = { ...omit(base?.params ?? {}, old?.written.keys), ...old?.written.replaced?.params };
  const params: JsonObject = { ...theirs, ...wanted.params };
  const replacedLinks = [...new Set([...(old?.written.replaced?.links ?? []), ...taken])];
  const replaced =
    role === 'guest' && keys.length + replacedLinks.length > 0
      ? {
          params: Object.fromEntries(Object.entries(theirs).filter(([key]) => keys.includes(key))),
          links: replacedLinks,
        }
      : undefined;

  const kept = present.filter((link) => links.includes(link) || !managed.includes(link));
  const all = [...new Set([...kept, ...(wanted.links ?? [])])];
  if (!isDeepStrictEqual(all, present)) params.custom_actions = all;

  const hash = contentHash(params, keys);
  params[RECORD] = canonical({ node: id, keys, links, interview, layout, replaced, wiring });
  if (base && old?.marker.hash === hash && isDeepStrictEqual(params, base.params)) return base;
  params[MARKER] = formatMarker({ ...author, role, hash });
  return { id, type, label: base?.label ?? label, position: current?.position ?? position, params };
}

/** Marks a node as touched by this job, so that the job's undo knows to look at it. */
export function touched(node: GraphNode, key: string, job: string): GraphNode {
  const nodeRecord = nodeRecordOf(node, key);
  return nodeRecord
    ? { ...node, params: { ...node.params, [MARKER]: formatMarker({ ...nodeRecord.marker, job }) } }
    : node;
}

/** The node with the marker that it would have if we had written what `like` holds now. */
export function markedAs(node: GraphNode, like: GraphNode, key: string): GraphNode {
  const nodeRecord = nodeRecordOf(node, key);
  if (!nodeRecord) return node;
  const marker = formatMarker({ ...nodeRecord.marker, hash: contentHash(like.params, nodeRecord.written.keys) });
  return { ...node, params: { ...node.params, [MARKER]: marker } };
}

/** The router with these fields of its layout. Any other node is given back as it is. */
export function withLayout(node: GraphNode, key: string, fields: Partial<Layout>): GraphNode {
  const written = nodeRecordOf(node, key)?.written;
  if (!written?.layout) return node;
  const record = canonical({ ...written, layout: { ...written.layout, ...fields } });
  return { ...node, params: { ...node.params, [RECORD]: record } };
}

/** A node without its links, as it must be saved before it is removed or changes type. */
export function unlinked(node: GraphNode, key: string, job: string): GraphNode {
  const nodeRecord = nodeRecordOf(node, key);
  const written: JsonObject = nodeRecord ? { [RECORD]: canonical({ ...nodeRecord.written, links: [] }) } : {};
  return touched({ ...node, params: { ...node.params, ...written, custom_actions: [] } }, key, job);
}

/** Gives a person's node back, without our marker and links, and with what we had replaced. */
export function released(node: GraphNode, { written: { keys, links, replaced } }: NodeRecord): GraphNode {
  const params = { ...omit(node.params, [...RECORD_PARAMS, ...(replaced ? keys : [])]), ...replaced?.params };
  if (links.length > 0 || replaced?.links.length) {
    const kept = listParam(node, 'custom_actions').filter((link) => !links.includes(link));
    params.custom_actions = [...new Set([...(replaced?.links ?? []), ...kept])];
  }
  return { ...node, params };
}

export function omit(params: JsonObject, keys: string[] = []): JsonObject {
  return Object.fromEntries(Object.entries(params).filter(([key]) => !keys.includes(key)));
}
