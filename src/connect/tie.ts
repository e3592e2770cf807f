import { sameRoute } from '../interview/data.js';
import type { Visit } from './rows.js';

/** One of a participant's interviews that may have led to a visit. */
export interface Candidate {
  interview: string;
  /** No report of it can have been sent before this. */
  notBefore: number;
}

export interface Tied {
  /** The visits that can be of no other interview. */
  visits: Visit[];
  /** Those that may be of this interview, and may not. */
  doubtful: Visit[];
}

/** How far Connect's clock may be behind that of OCS. */
const SKEW_MS = 60_000;

/**
 * Sorts one participant's visits, oldest first, among their interviews. If `byField`, a visit's form names its
 * interview. Otherwise there is only its time, and its entity, which a repeat shares with the visit that it repeats.
 */
export function tie<C extends Candidate>(candidates: C[], visits: Visit[], byField: boolean): Map<C, Tied> {
  const all = new Map(candidates.map((each): [C, Tied] => [each, { visits: [], doubtful: [] }]));
  const tiedTo = (candidate: C): Tied => all.get(candidate) as Tied;
  for (const visit of visits) {
    const inTime = candidates.filter(({ notBefore }) => visit.date_created >= notBefore - SKEW_MS);
    const named = candidates.filter(({ interview }) => visit.interview && sameRoute(interview, visit.interview));
    const hasOther = (each: C): boolean => tiedTo(each).visits.some(({ entity_id }) => entity_id !== visit.entity_id);
    const preferred = visit.interview
      ? named.filter((each) => inTime.includes(each))
      : inTime.filter((each) => !hasOther(each));
    const possible = preferred.length > 0 ? preferred : visit.interview ? named : inTime;
    const isSure = possible.length === 1 && (byField ? visit.interview !== '' : preferred.length === 1);
    for (const each of possible) tiedTo(each)[isSure ? 'visits' : 'doubtful'].push(visit);
  }
  // A form with no id is of some other kind, where the interview has one that bears its id.
  for (const tied of all.values())
    if (byField && tied.visits.length > 0) tied.doubtful = tied.doubtful.filter(({ interview }) => interview !== '');
  return all;
}
