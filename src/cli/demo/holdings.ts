import { firingTimeouts, type Sandbox } from '../../sandbox/index.js';
import { count, listOf } from '../../spec/text/phrases.js';

export type Holdings = Record<string, number[]>;

/** The ids of what the sandbox holds, from its own state and not from any job's report. */
export function holdingsOf({ state: { team } }: Sandbox): Holdings {
  const ids = (things: Iterable<{ id: number; archived?: boolean; workingId?: number }>): number[] =>
    [...things].filter(({ archived, workingId }) => !archived && workingId === undefined).map(({ id }) => id);
  return {
    chatbots: ids(team.chatbots.values()),
    pipelines: ids(team.pipelines.values()),
    actions: ids(team.actions.values()),
    timeouts: firingTimeouts(team).map(({ id }) => id),
  };
}

export function holdingsText(holdings: Holdings): string {
  return listOf(Object.entries(holdings).map(([kind, ids]) => count(ids.length, kind.slice(0, -1))));
}
