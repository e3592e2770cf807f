import { BotwrightError } from '../../problem.js';
import { hashOf } from '../marker.js';
import { type Edge, type Graph, type GraphNode, keywordAt, listParam } from './graph.js';

const OUR_PREFIX = 'botwright-';
const OUTPUT = 'output';

/** An edge whose router end is named by keyword, since a handle's number changes meaning when a keyword goes. */
export interface Wire {
  source: string;
  /** `output`, another router's handle, or from `routePort`. */
  port: string;
  target: string;
}

export function routePort(keyword: string): string {
  return `route:${keyword.toUpperCase()}`;
}

export function wire(source: string, target: string, port: string = OUTPUT): Wire {
  return { source, port, target };
}

/** An id that LangGraph accepts, and that is the same in every job. */
export function nodeId(name: string): string {
  const slug = name.replace(/[^A-Za-z0-9_-]/g, '').slice(0, 80);
  return OUR_PREFIX + (slug === name ? slug : `${slug}-${hashOf(name)}`);
}

export function isOurEdge({ id }: Edge): boolean {
  return id.startsWith(OUR_PREFIX);
}

/** A graph's edges, open to change. */
export class Wiring {
  readonly #original: { edge: Edge; wire: Wire }[];
  #wires: Wire[];

  constructor(graph: Graph, router?: GraphNode) {
    this.#original = graph.edges.map((edge) => {
      const keyword = edge.source === router?.id ? keywordAt(router, edge.handle) : undefined;
      return { edge, wire: wire(edge.source, edge.target, keyword === undefined ? edge.handle : routePort(keyword)) };
    });
    this.#wires = this.#original.map((pair) => pair.wire);
  }

  from(source: string, port?: string): Wire[] {
    return this.#wires.filter((each) => each.source === source && (port === undefined || each.port === port));
  }

  add(added: Wire): void {
    if (!this.from(added.source, added.port).some(({ target }) => target === added.target)) this.#wires.push(added);
  }

  remove(unwanted: (each: Wire) => boolean): void {
    this.#wires = this.#wires.filter((each) => !unwanted(each));
  }

  /** The wire that leads from `source` to `target`, directly or through nodes that were put between them. */
  leading(source: string, target: string, through: Set<string>, port?: string): Wire | undefined {
    const wires = this.from(source, port);
    return (
      wires.find((first) => first.target === target) ??
      wires.find((first) => {
        const seen = new Set([first.target]);
        for (const id of seen) if (through.has(id)) for (const next of this.from(id)) seen.add(next.target);
        return seen.has(target);
      })
    );
  }

  /** Takes a node out, and joins what led to it to where it led. */
  bypass(id: string): void {
    const targets = this.from(id).map(({ target }) => target);
    const incoming = this.#wires.filter(({ target }) => target === id);
    this.remove(({ source, target }) => source === id || target === id);
    for (const before of incoming) for (const target of targets) this.add({ ...before, target });
  }

  splice(node: GraphNode, into: Wire): void {
    this.remove((each) => each === into);
    this.add({ ...into, target: node.id });
    for (const port of outputsOf(node)) this.add(wire(node.id, into.target, port));
  }

  /** The edges, for a router that has these keywords. An edge that was there keeps its id. */
  edges(keywords: string[] = []): Edge[] {
    const known = new Map(this.#original.map((pair) => [identity(pair.wire), pair.edge.id]));
    const own = new Map(this.#original.map((pair) => [pair.wire, pair.edge.id]));
    const handles = new Map(keywords.map((keyword, index) => [routePort(keyword), `output_${index}`]));
    return this.#wires.map((each) => {
      const handle = handles.get(each.port);
      if (!handle && each.port.startsWith('route:')) {
        throw new BotwrightError('internal', `An edge leaves by ${each.port}, which the router lacks.`);
      }
      const id = own.get(each) ?? known.get(identity(each)) ?? `${OUR_PREFIX}edge-${hashOf(identity(each))}`;
      return { id, source: each.source, handle: handle ?? each.port, target: each.target };
    });
  }
}

export function outputsOf(node: GraphNode): string[] {
  if (node.type === 'BooleanNode') return ['output_0', 'output_1'];
  if (!node.type.endsWith('RouterNode')) return [OUTPUT];
  return listParam(node, 'keywords').map((_, index) => `output_${index}`);
}

function identity({ source, port, target }: Wire): string {
  return JSON.stringify([source, port, target]);
}
