import { RENEW } from '../../src/connect/api.js';
import type { Connect, Overview } from '../../src/connect/client.js';
import { matchOf, namesOf, opportunitiesIn } from '../../src/connect/cohorts.js';
import { type Suitability, suitabilityOf } from '../../src/connect/suitability.js';
import { readSchedule } from '../../src/hq/schedule.js';
import { cohortsIn } from '../../src/hq/schedule-plan.js';
import { sameRoute } from '../../src/interview/data.js';
import { BotwrightError } from '../../src/problem.js';
import { minuteOf } from '../../src/spec/text/phrases.js';
import type { Cohort, ConnectSpec, Spec } from '../../src/spec/types.js';
import type { StepContext } from '../context.js';

export interface CohortCheck extends Suitability {
  cohort: string;
  /** Its name and number, if the cohort has one. */
  opportunity?: string;
}

export interface OpportunityChecks {
  /** Why no cohort could be checked. An outage says nothing of the set-up. */
  problem?: { detail: string; isOutage: boolean };
  cohorts: CohortCheck[];
}

export const UNSEEN_CHECKS =
  "Connect does not show an opportunity's verification settings, only what they did to its latest visits. " +
  'For interviews, have its GPS check off and its duplicate check on.';

/** Long enough to span a weekend. */
const NOTICE_MS = 4 * 86_400_000;

/** Whether Connect will pay for these cohorts' interviews. A failure of Connect's is part of the answer. */
export async function checkOpportunities(
  context: StepContext,
  { hq_domain: domain, connect: spec }: Pick<Spec, 'hq_domain'> & { connect: ConnectSpec },
  cohorts: Cohort[],
  notBefore: number = Date.now(),
): Promise<OpportunityChecks> {
  try {
    const connect = context.connect();
    const listed = opportunitiesIn(await connect.catalogue(notBefore), spec);
    const matched = cohorts
      .filter(({ schedule }) => schedule.length > 0)
      .map((cohort) => ({ ...cohort, match: matchOf(listed, spec, cohort.id) }));
    const ids = new Set(matched.flatMap(({ match }) => ('current' in match ? match.current.id : [])));
    const overviews = await Promise.all([...ids].map((id) => connect.overview(id, spec.interview_field)));
    const check = ({ id: cohort, schedule, match }: (typeof matched)[number]): CohortCheck => {
      if (!('current' in match)) return { cohort, faults: [`${match.reason} ${match.remedy}`], warnings: [] };
      const overview = overviews.find(({ opportunity }) => opportunity.id === match.current.id) as Overview;
      const needs = { schedule, domain, interviewField: spec.interview_field, now: Date.now() };
      const { faults, warnings } = suitabilityOf(overview, needs);
      const opportunity = namesOf([match.current]);
      return { cohort, opportunity, faults: [...faults, ...sharedApp(overview, overviews)], warnings };
    };
    return { cohorts: matched.map(check) };
  } catch (error) {
    if (!(error instanceof BotwrightError)) throw error;
    return { problem: { detail: error.message, isOutage: error.retryable || !context.hasConnect }, cohorts: [] };
  }
}

/** One sentence for each fault or warning, which names its cohort. */
export function linesOf({ cohort, opportunity }: CohortCheck, sentences: string[]): string[] {
  const about = opportunity ? `Cohort ${cohort} has the opportunity ${opportunity}. ` : '';
  return sentences.map((sentence) => about + sentence);
}

function sharedApp({ opportunity: own }: Overview, all: Overview[]): string[] {
  const { cc_app_id: app, cc_domain: domain } = own.deliver_app ?? {};
  const others = all
    .map(({ opportunity }) => opportunity)
    .filter(
      ({ id, is_active, deliver_app: its }) =>
        id !== own.id && is_active && its?.cc_app_id === app && its?.cc_domain === domain,
    );
  if (!own.is_active || !app || others.length === 0) return [];
  return [`It shares its deliver app with ${namesOf(others)}, so Connect refuses the forms of both.`];
}

/** The spec's cohorts, and those that sheets have given the bot in HQ. */
export async function cohortsOfBot(context: StepContext, spec: Spec, routes: string[]): Promise<Cohort[]> {
  const { hq_domain: domain, cohorts } = spec;
  const inHq = domain && context.hasHq ? cohortsIn(await readSchedule(context.hq(), domain, 'all')) : [];
  const isOurs = ({ id, schedule }: Cohort): boolean =>
    !cohorts.some((each) => sameRoute(each.id, id)) &&
    schedule.some(({ next_interview }) => routes.some((route) => sameRoute(route, next_interview)));
  return [...cohorts, ...inHq.filter(isOurs)];
}

/** A warning if the token is about to lapse, or if the settings by which that is known do not work. */
export async function tokenWarning(connect: Connect): Promise<string | undefined> {
  try {
    const at = await connect.lapsesAt();
    return at !== undefined && at - Date.now() < NOTICE_MS ? `${lapseText(at)} ${RENEW}` : undefined;
  } catch (error) {
    if (!(error instanceof BotwrightError)) throw error;
    return `Botwright cannot tell when CONNECT_API_TOKEN lapses. ${error.message}`;
  }
}

export function lapseText(at: number): string {
  return `CONNECT_API_TOKEN lapses at ${minuteOf(at)} UTC.`;
}
