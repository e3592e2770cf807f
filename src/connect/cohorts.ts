import { sameRoute } from '../interview/data.js';
import { BotwrightError } from '../problem.js';
import { quote } from '../spec/findings.js';
import type { ConnectSpec } from '../spec/types.js';
import type { Catalogue, Listed } from './rows.js';

/** A cohort's opportunities, or why they cannot be told. */
export type Match =
  /** `current` is the active one, or else the newest. `all` has those that it took over from as well. */
  { current: Listed; all: Listed[] } | { reason: string; remedy: string };

const MAP_IT = 'name the right one under "connect.opportunities" in the spec';
const MOST_NAMED = 5;

/** A partner's account sees its own opportunities, and of their programme only the number. */
export function programsIn({ programs, opportunities }: Catalogue): Catalogue['programs'] {
  const numbers = [
    ...new Set([...programs.map(({ id }) => id), ...opportunities.flatMap((each) => each.program ?? [])]),
  ];
  return numbers.map((id) => programs.find((each) => each.id === id) ?? { id, name: '' });
}

/** The opportunities of the spec's programme. */
export function opportunitiesIn(catalogue: Catalogue, { program }: ConnectSpec): Listed[] {
  const known = programsIn(catalogue);
  const [found, other] = known.filter((each) => isNamed(each, program));
  if (found && !other) return catalogue.opportunities.filter((each) => each.program === found.id);
  const detail = other
    ? `Several programmes in Connect are named ${quote(program)}. Give the number of one`
    : `Connect shows this account no programme ${quote(program)}. It shows`;
  throw new BotwrightError('unknown-reference', `${detail}: ${namesOf(known) || 'none'}.`);
}

export function matchOf(opportunities: Listed[], spec: ConnectSpec, cohort: string): Match {
  const mapped = Object.entries(spec.opportunities ?? {}).find(([id]) => sameRoute(id, cohort))?.[1];
  const all = opportunities
    .filter((each) => (mapped === undefined ? bears(each.name, cohort) : isNamed(each, mapped)))
    .sort((a, b) => b.id - a.id);
  const active = all.filter(({ is_active }) => is_active);
  if (active.length > 1) {
    const reason = `Several active opportunities could be that of cohort ${cohort}: ${namesOf(active)}.`;
    return { reason, remedy: `By its number, ${MAP_IT}.` };
  }
  const current = active[0] ?? all[0];
  if (current) return { current, all };
  return mapped === undefined
    ? {
        reason: `No opportunity of the programme has ${cohort} in its name.`,
        remedy: `Make one in Connect, or ${MAP_IT}.`,
      }
    : {
        reason: `The spec gives cohort ${cohort} the opportunity ${quote(mapped)}, which the programme does not have.`,
        remedy: 'Mend "connect.opportunities" in the spec.',
      };
}

/** Such as `"Kano 08TRS" (12), "Kano 09TRS" (13)`. */
export function namesOf(items: { id: number; name: string }[], most = MOST_NAMED): string {
  const names = items.slice(0, most).map(({ id, name }) => (name ? `${quote(name)} (${id})` : `number ${id}`));
  return [...names, ...(items.length > most ? [`${items.length - most} more`] : [])].join(', ');
}

function isNamed({ id, name }: { id: number; name: string }, wanted: string | number): boolean {
  return String(id) === String(wanted) || (typeof wanted === 'string' && sameRoute(name, wanted));
}

/** As a whole word, so that 8TRS does not find 08TRS. */
function bears(name: string, cohort: string): boolean {
  const literal = cohort.replace(/[\\^$.*+?()[\]{}|/]/g, '\\$&');
  return cohort !== '' && new RegExp(`(?<![\\p{L}\\p{N}])${literal}(?![\\p{L}\\p{N}])`, 'iu').test(name);
}
