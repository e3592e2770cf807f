// A spec's `actions`, `events` and `nodes`, from what they became in OCS.
import { isDeepStrictEqual } from 'node:util';
import type { ActionSpec, JsonObject, NodeSpec } from '../../spec/types.js';
import type { References } from '../design.js';
import { byId, type Graph, type GraphNode, nameOf } from '../graph/graph.js';
import { customId } from '../graph/main-graph.js';
import { nodeRecordOf } from '../graph/node-record.js';
import type { OurRouter } from '../graph/routing.js';
import { inWords, type Trigger } from '../triggers.js';
import type { StoredAction } from '../view.js';
import type { HeldBot } from './types.js';

/** A node's links, each as `id:operation`. */
export interface Links {
  node: string;
  links: string[];
}

/** The order of a node's links follows that of the spec's actions, so the actions are put in an order that gives it. */
export function actionSpecs(named: [name: string, StoredAction][], linking: Links[], { auth }: HeldBot): ActionSpec[] {
  const orders = linking.map(({ links }) => links.map((link) => Number.parseInt(link, 10)));
  const left = new Map(named.map(([name, action]) => [action.id, { name, action }]));
  const specs: ActionSpec[] = [];
  while (left.size > 0) {
    const isNext = (id: number): boolean =>
      orders.every((order) => !order.includes(id) || order.find((each) => left.has(each)) === id);
    const next = [...left.values()].find(({ action }) => isNext(action.id)) ?? [...left.values()][0];
    if (!next) break;
    const { id, serverUrl, authId, schema } = next.action;
    left.delete(id);
    specs.push({
      name: next.name,
      server_url: serverUrl,
      auth: auth.get(authId ?? 0),
      link: linksOf(id, linking),
      schema,
    });
  }
  return specs;
}

/** Nodes that call the same operations, in the same order, share their entries. */
function linksOf(id: number, linking: Links[]): ActionSpec['link'] {
  const groups: { operations: string[]; nodes: string[] }[] = [];
  for (const { node, links } of linking) {
    const operations = links.flatMap((link) => (link.startsWith(`${id}:`) ? link.slice(`${id}:`.length) : []));
    const group = groups.find((each) => isDeepStrictEqual(each.operations, operations));
    if (group) group.nodes.push(node);
    else groups.push({ operations, nodes: [node] });
  }
  return groups.flatMap(({ operations, nodes }) => operations.map((operation) => ({ operation, nodes })));
}

export function eventSpec({ when, action, params, starts }: Trigger): object {
  const timing =
    when.kind === 'static'
      ? { trigger: when.type }
      : {
          after: inWords(when.delay),
          times: when.times === 1 ? undefined : when.times,
          from_first_message: when.fromFirstMessage || undefined,
        };
  const { message_to_bot: message, name, prompt_text, frequency, time_period, repetitions, input_type } = params;
  const fields: Record<string, object> = {
    send_message_to_bot: { message },
    schedule_trigger: { name, prompt_text, frequency, time_period, repetitions },
    pipeline_start: { pipeline: starts, input_type },
  };
  return { ...timing, action, ...fields[action] };
}

/** The name by which a spec knows a node. In OCS, one of ours has a prefix if a person's node had its name first. */
export function specName(node: GraphNode, key: string): string {
  if (node.type === 'StartNode' || node.type === 'EndNode') return node.type === 'StartNode' ? 'start' : 'end';
  const { marker, written } = nodeRecordOf(node, key) ?? {};
  if (written?.interview) return `interview-${written.interview.id}`;
  if (!marker?.role || marker.role === 'guest') return nameOf(node);
  if (marker.role !== 'custom') return marker.role;
  return customId(nameOf(node)) === node.id ? nameOf(node) : nameOf(node).replace(/^botwright-/, '');
}

export function nodeSpecs(main: Graph, key: string, { layout }: OurRouter, model?: References['model']): NodeSpec[] {
  const nodes = byId(main.nodes);
  const name = (id: string): string => {
    const node = nodes.get(id);
    return node ? specName(node, key) : id;
  };
  return layout.splices.flatMap(({ node: id, between: [from, to] }) => {
    const node = nodes.get(id);
    if (!node) return [];
    const hasBotsModel = Object.entries(model ?? {}).every(([param, value]) => node.params[param] === value);
    const implied = ['name', ...(hasBotsModel ? Object.keys(model ?? {}) : [])];
    const keys = nodeRecordOf(node, key)?.written.keys.filter((each) => !implied.includes(each)) ?? [];
    const params: JsonObject = Object.fromEntries(keys.map((each) => [each, node.params[each] ?? null]));
    return { name: name(id), type: node.type, between: [name(from), name(to)], params };
  });
}
