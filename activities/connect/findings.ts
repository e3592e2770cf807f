import type { Bounds } from '../../src/interview/bot.js';
import { sameRoute } from '../../src/interview/data.js';
import type { Judgement } from '../../src/interview/outcome.js';
import type { PaymentStatus } from '../../src/interview/payment.js';
import type { Finding } from '../../src/job.js';
import { count } from '../../src/spec/text/phrases.js';
import type { Spec } from '../../src/spec/types.js';
import type { StepContext } from '../context.js';
import { findReportingBot } from '../sessions/bot.js';
import { payFactsOf } from '../sessions/results.js';
import { checkOpportunities, cohortsOfBot, linesOf, tokenWarning } from './opportunities.js';
import { isPayable, Payments } from './payments.js';

/** Each is a loss that nobody decided. A visit that is pending or rejected is in a reviewer's hands. */
const LOSSES: Partial<Record<PaymentStatus, string>> = {
  missing: 'with no visit',
  over_limit: 'over a limit',
  duplicate: 'marked as a duplicate',
  trial: 'before the opportunity began',
};
const SEE = '"botwright results" says who, and what to do.';

/** What a watch finds in Connect. It goes into a history, so it counts participants and names none. */
export async function payFindings(
  context: StepContext,
  { spec, team }: { spec: Spec; team: string },
  { since, graceMs, asOf }: Bounds,
  notBefore: number,
): Promise<Finding[]> {
  const { connect } = spec;
  if (!connect) return [];
  const bot = await findReportingBot(context, { spec, team, notBefore });
  const [payments, completed, live] = [new Payments(context, bot, notBefore), [] as Judgement[], new Set<string>()];
  await payments.scan({ only: (sessions) => sessions.some(({ changedAt }) => changedAt >= since) }, (each) => {
    if (isPayable(each) && each.session.changedAt >= since) completed.push(each);
    if (each.outcome === 'waiting' || each.outcome === 'in_progress') live.add(each.interview.ids.cohort_id);
  });

  // The opportunity of a cohort that has finished is meant to end.
  const all = live.size > 0 ? await cohortsOfBot(context, spec, bot.routes) : [];
  const cohorts = [...live]
    .filter(Boolean)
    .map((id) => all.find((each) => sameRoute(each.id, id)) ?? { id, schedule: [] });
  const checks = await checkOpportunities(context, { ...spec, connect }, cohorts, notBefore);
  if (!checks.problem) await payments.read(completed);
  const problem = checks.problem?.detail ?? payments.problem;
  if (problem) return [{ kind: 'connect', detail: `Payments were not checked. ${problem}` }];

  const statuses = completed.flatMap((judgement): PaymentStatus[] => {
    const facts = payFactsOf(judgement, bot);
    const { status } = payments.of(judgement, facts)?.payment ?? {};
    // An owed report is a finding already, and HQ takes a while to forward a form.
    const isExpected =
      status === 'missing' && (facts.reported === false || judgement.owed || asOf - facts.at < graceMs);
    return status && !isExpected && (facts.earns || status === 'twice') ? [status] : [];
  });
  const number = (status: string): number => statuses.filter((each) => each === status).length;
  const losses = Object.entries(LOSSES).flatMap(([status, words]) =>
    number(status) > 0 ? `${number(status)} ${words}` : [],
  );
  const lost = statuses.filter((status) => status in LOSSES).length;
  const lapsing = await tokenWarning(context.connect());
  const ofSetUp = [
    ...checks.cohorts.flatMap((each) => linesOf(each, each.faults)),
    ...payments.unmatched(),
    ...(lapsing ? [lapsing] : []),
  ];
  const found: (Finding | false)[] = [
    lost > 0 && {
      kind: 'missing_pay',
      detail: `${interviews(lost)} earned nothing in Connect: ${losses.join(', ')}. ${SEE}`,
    },
    number('twice') > 0 && {
      kind: 'double_pay',
      detail: `${interviews(number('twice'))} accrued more than once in Connect. ${SEE}`,
    },
    ...[...new Set(ofSetUp)].map((detail): Finding => ({ kind: 'connect', detail })),
  ];
  return found.filter((each) => each !== false);
}

function interviews(number: number): string {
  return count(number, 'completed interview has', 'completed interviews have');
}
