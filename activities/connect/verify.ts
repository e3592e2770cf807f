import type { Spec } from '../../src/spec/types.js';
import { readPublished } from '../bot/served.js';
import type { Verdict } from '../bot/verify.js';
import type { StepContext } from '../context.js';
import { point } from '../resources/point.js';
import { checkOpportunities, cohortsOfBot, linesOf, tokenWarning, UNSEEN_CHECKS } from './opportunities.js';

/** Begins the name of each point that is about Connect, and not about the bot. */
export const OF_CONNECT = 'Connect';

/** Adds what Connect shows to a bot's verdict, which an outage of Connect's does not fail. */
export async function withOpportunities(
  context: StepContext,
  { spec, team }: { spec: Spec; team: string },
  verdict: Verdict,
  notBefore: number,
): Promise<Verdict> {
  const { connect } = spec;
  if (!connect) return verdict;
  const bot = await readPublished(context.ocs.team(team), spec, notBefore);
  const routes = [...spec.interviews, ...(bot?.interviews ?? [])].map(({ id }) => id);
  const { problem, cohorts } = await checkOpportunities(
    context,
    { ...spec, connect },
    await cohortsOfBot(context, spec, routes),
  );
  if (problem?.isOutage)
    return { ...verdict, warnings: [...verdict.warnings, `The opportunities were not checked. ${problem.detail}`] };
  const points = [
    ...verdict.points,
    point(`${OF_CONNECT} programme`, problem?.detail),
    ...cohorts.map(({ cohort, opportunity, faults }) =>
      point(`${OF_CONNECT} opportunity of cohort ${cohort}${opportunity ? `, ${opportunity}` : ''}`, ...faults),
    ),
  ];
  const lapsing = problem ? undefined : await tokenWarning(context.connect());
  return {
    ...verdict,
    ok: points.every(({ ok }) => ok),
    points,
    warnings: [
      ...verdict.warnings,
      ...cohorts.flatMap((each) => linesOf(each, each.warnings)),
      ...(lapsing ? [lapsing] : []),
    ],
    notes: [...verdict.notes, ...(cohorts.some(({ opportunity }) => opportunity) ? [UNSEEN_CHECKS] : [])],
  };
}
