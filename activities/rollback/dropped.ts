import { type Graph, listParam } from '../../src/blueprint/graph/graph.js';
import { FALLBACK_KEYWORD, routesIn } from '../../src/blueprint/graph/routing.js';
import { readSchedule } from '../../src/hq/schedule.js';
import { sameRoute } from '../../src/interview/data.js';
import type { Spec } from '../../src/spec/types.js';
import type { StepContext } from '../context.js';
import { checkUnscheduled } from '../resources/schedule/plan.js';
import { findReportingBot } from '../sessions/bot.js';
import { scan } from '../sessions/scan.js';

/** What stands in the way of dropping the interviews that participants get now, and the earlier version lacks. */
export interface Dropped {
  confirmations: string[];
  /** Of those that someone has open. */
  open: string[];
}

/** Throws if HQ schedules one of them. */
export async function checkDropped(
  context: StepContext,
  input: { spec: Spec; team: string },
  served: Graph,
  earlier: Graph,
): Promise<Dropped> {
  const { spec } = input;
  const kept = routesOf(earlier, spec);
  const dropped = routesOf(served, spec).filter((id) => !kept.some((each) => sameRoute(each, id)));
  if (dropped.length === 0) return { confirmations: [], open: [] };

  const confirmations: string[] = [];
  const { hq_domain: domain } = spec;
  if (domain && context.hasHq) {
    const remedy = 'Take it out of those schedules first, or choose a version that has it.';
    checkUnscheduled(await readSchedule(context.hq(), domain, 'all'), dropped, 'The rollback', remedy);
  } else {
    const why = domain ? 'the HQ_* settings are missing' : 'the spec has no hq_domain';
    confirmations.push(`Botwright cannot check whether HQ still schedules ${dropped.join(', ')}: ${why}.`);
  }
  const open = [...(await openOn(context, input, dropped))].map(([id, count]) => {
    const who = count === 1 ? '1 participant has' : `${count} participants have`;
    return `${who} the interview ${id} open, and could not finish it.`;
  });
  return { confirmations, open };
}

/** Ours, and those of a hand-built router on the same route key. */
function routesOf(graph: Graph, { key, router }: Spec): string[] {
  const ours = routesIn(graph, key);
  const keywords = graph.nodes
    .filter(({ type, params }) => type === 'StaticRouterNode' && params.route_key === router.route_key)
    .flatMap((node) => listParam(node, 'keywords'));
  return [...ours, ...keywords.filter((keyword) => ![...ours, FALLBACK_KEYWORD].some((id) => sameRoute(id, keyword)))];
}

async function openOn(
  context: StepContext,
  input: { spec: Spec; team: string },
  ids: string[],
): Promise<Map<string, number>> {
  const counts = new Map<string, number>();
  await scan(context, await findReportingBot(context, input), {}, async ({ judgements }) => {
    for await (const { outcome, interview } of judgements()) {
      const id = ids.find((each) => sameRoute(each, interview.ids.interview_id ?? ''));
      if (id && (outcome === 'waiting' || outcome === 'in_progress')) counts.set(id, (counts.get(id) ?? 0) + 1);
    }
  });
  return counts;
}
