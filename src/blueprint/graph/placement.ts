import { byId, type Graph, type GraphNode, isTerminal, type Position } from './graph.js';
import type { NodeRole } from './node-record.js';

/** Room for the OCS editor's tallest node. */
const [COLUMN, ROW] = [460, 520];
const COLUMNS: Partial<Record<NodeRole, number>> = { router: 1, fallback: 2, interview: 2, state: 3 };

export function inColumn(column: number, y = 0): Position {
  return { x: column * COLUMN, y };
}

/** Finds free places for new nodes: left to right as a message flows, and below whatever is there. */
export class Placement {
  readonly #existing: Map<string, GraphNode>;
  readonly #middle: number;
  readonly #movesTerminals: boolean;
  #free: number;
  #spliced = 0;

  constructor(current: Graph, theirs: GraphNode[], interviews: number, isFirstBuild: boolean) {
    const occupied = (isFirstBuild ? theirs : current.nodes).filter((node) => !isTerminal(node));
    this.#existing = byId(current.nodes);
    this.#free = occupied.reduce((lowest, { position }) => Math.max(lowest, position.y + ROW), 0);
    this.#middle = this.#free + (Math.min(interviews, 4) * ROW) / 2;
    this.#movesTerminals = isFirstBuild;
  }

  next(role: NodeRole, id: string): Position {
    const known = this.#existing.get(id)?.position;
    if (known) return known;
    const column = COLUMNS[role];
    // Under the state node, so that a bot which gains them need not move it.
    const below = ['conduct', 'probe', 'follow-up'].indexOf(role);
    if (below >= 0) return inColumn(3, this.#middle + (below + 1) * ROW);
    if (column === undefined) return inColumn(this.#spliced++ + 1, -ROW);
    if (column !== COLUMNS.interview) return inColumn(column, this.#middle);
    this.#free += ROW;
    return inColumn(column, this.#free - ROW);
  }

  tidy(node: GraphNode): GraphNode {
    if (!this.#movesTerminals || !isTerminal(node)) return node;
    return { ...node, position: inColumn(node.type === 'StartNode' ? 0 : 4, this.#middle) };
  }
}
