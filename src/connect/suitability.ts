// Whether an opportunity will pay for a cohort's interviews, as far as Connect shows. Nothing here reads a server.
import { sameRoute } from '../interview/data.js';
import { moneyText } from '../interview/payment.js';
import { quote } from '../spec/findings.js';
import { count } from '../spec/text/phrases.js';
import type { ScheduleRow } from '../spec/types.js';
import type { Overview } from './client.js';
import { isCounted, type Opportunity, type Visit } from './rows.js';

export interface Suitability {
  /** Someone will go unpaid. */
  faults: string[];
  /** Someone may go unpaid, or be paid twice. */
  warnings: string[];
}

export interface Needs {
  /** Empty if it is not known. */
  schedule: ScheduleRow[];
  domain?: string;
  interviewField?: string;
  now: number;
}

type Said = Partial<Record<keyof Suitability, (string | false | null | undefined)[]>>;

const DAY_MS = 86_400_000;

export function suitabilityOf(overview: Overview, needs: Needs): Suitability {
  const { opportunity } = overview;
  if (!opportunity.is_active) {
    const hasEnded = opportunity.end_date && Date.parse(opportunity.end_date) + DAY_MS <= needs.now;
    const state = hasEnded ? `ended on ${opportunity.end_date}` : 'is not active';
    return { faults: [`It ${state}, so Connect drops its forms without a word.`], warnings: [] };
  }
  const all = [dates(opportunity, needs), limits(opportunity, needs), budget(overview), forms(overview, needs)];
  const gather = (kind: keyof Suitability): string[] =>
    all.flatMap((said) => said[kind] ?? []).filter((each) => typeof each === 'string');
  return { faults: gather('faults'), warnings: gather('warnings') };
}

/** The days from each interview to the next. */
function gapsOf(schedule: ScheduleRow[]): number[] {
  return schedule.slice(0, -1).map(({ frequency_days }) => frequency_days);
}

function dates({ start_date, end_date }: Opportunity, { schedule, now }: Needs): Said {
  const needed = gapsOf(schedule).reduce((sum, days) => sum + days, 0);
  const [start, end, today] = [Date.parse(start_date), Date.parse(end_date ?? ''), now - (now % DAY_MS)];
  const lastStart = end - needed * DAY_MS;
  const takes = `the schedule takes ${count(needed, 'day')}`;
  return {
    faults: [lastStart < start && `It runs from ${start_date} to ${end_date}, but ${takes}.`],
    warnings: [
      today < start && `It begins on ${start_date}. An interview before then is a trial, and earns nothing.`,
      lastStart >= start &&
        lastStart < today &&
        `It ends on ${end_date} and ${takes}, so someone who starts now is not paid for every interview.`,
    ],
  };
}

function limits(opportunity: Opportunity, { schedule }: Needs): Said {
  const { max_visits_per_user: total, daily_max_visits_per_user: daily } = opportunity;
  if (total === 0 || daily === 0) return { faults: ['It has no payment unit with limits, so it pays for nothing.'] };
  const gaps = gapsOf(schedule);
  const mostInRow = (longestGap: number): number => {
    let [most, run] = [1, 1];
    for (const days of gaps) {
      run = days <= longestGap ? run + 1 : 1;
      most = Math.max(most, run);
    }
    return most;
  };
  const [inOneDay, aDay] = [mostInRow(0), `It pays for ${count(daily, 'visit')} a day`];
  return {
    faults: [
      total < schedule.length &&
        `It pays each participant for ${count(total, 'visit')}, but the schedule has ${schedule.length} interviews.`,
      daily < inOneDay && `${aDay}, but the schedule has ${inOneDay} interviews on one day.`,
    ],
    warnings: [
      daily === inOneDay &&
        mostInRow(1) > daily &&
        `${aDay}, and some interviews are a day apart. Someone who finishes one late may go over that limit with the next.`,
    ],
  };
}

/** The export leaves out what the organisation earns for a visit, so the budget may cover fewer than this says. */
function budget({ opportunity: { total_budget, budget_per_user, currency }, invitees }: Overview): Said {
  if (budget_per_user === 0) return {};
  const covered = Math.floor((total_budget ?? 0) / budget_per_user);
  const its = `Its budget of ${moneyText(total_budget ?? 0, currency)}`;
  if (covered === 0)
    return { faults: [`${its} does not cover one participant, who can earn ${moneyText(budget_per_user, currency)}.`] };
  const invited = invitees.length;
  return {
    warnings: [
      covered < invited && `${its} covers at most ${count(covered, 'participant')}, and ${invited} are invited.`,
    ],
  };
}

/** Connect exports no setting of the GPS and duplicate checks. The latest visits show what they did. */
function forms({ opportunity, visits }: Overview, { domain, interviewField }: Needs): Said {
  const { deliver_app: app, verification_flags: hours } = opportunity;
  const [from, until] = [hours?.form_submission_start, hours?.form_submission_end];
  const window = [from && `before ${from.slice(0, 5)}`, until && `after ${until.slice(0, 5)}`]
    .filter(Boolean)
    .join(' or ');
  const repeat = latestRepeat(visits);
  const isOfTwo = repeat?.every(({ interview }) => interview) && !sameRoute(repeat[0].interview, repeat[1].interview);
  const isStopped = repeat && isFlagged(repeat[0], 'duplicate');
  return {
    faults: [
      isFlagged(visits[0], 'gps', 'catchment') &&
        'Its latest visit was flagged for its place, and an interview has none. Switch its GPS and catchment checks off.',
      isStopped &&
        isOfTwo &&
        "Its duplicate check stops a participant's later interviews, as the forms share one entity id. Give each interview its own.",
    ],
    warnings: [
      app &&
        domain &&
        app.cc_domain !== domain &&
        `It takes forms from the domain ${quote(app.cc_domain)}, not ${quote(domain)}.`,
      window !== '' && `It flags a form that is begun ${window}, and an interview can end at any hour.`,
      repeat &&
        !isStopped &&
        (isOfTwo
          ? 'Its duplicate check is off, so a repeated form pays twice. Give each interview an entity id of its own, and then switch it on.'
          : 'Its duplicate check let a repeated form through, which can pay twice. Switch it on.'),
      interviewField !== undefined &&
        visits.length > 0 &&
        visits.every(({ interview }) => interview === '') &&
        `Its forms have nothing at ${quote(interviewField)}, so no visit can be tied to its interview.`,
    ],
  };
}

/** The newest visit that met the duplicate check with an entity id that had been used, and the visit that used it. */
function latestRepeat(newestFirst: Visit[]): [Visit, Visit] | undefined {
  const firsts = new Map<string, Visit>();
  let found: [Visit, Visit] | undefined;
  for (const visit of newestFirst.toReversed().filter(isCounted)) {
    const key = JSON.stringify([visit.username, visit.deliver_unit_id, visit.entity_id]);
    const first = firsts.get(key);
    if (first) found = [visit, first];
    else firsts.set(key, visit);
  }
  return found;
}

function isFlagged(visit: Visit | undefined, ...codes: string[]): boolean {
  return visit?.flag_reason?.flags.some(([code]) => codes.includes(code)) ?? false;
}
