import type { Spec } from '../../spec/types.js';
import type { Context } from '../context.js';
import { includesText } from '../ui/words.js';
import type { Need } from '../web/readings.js';
import type { Visit } from '../web/visit.js';
import { cohortsOf, schedulesLoader, servedLoader } from './loaders.js';

export const BOTS_A_PAGE = 20;

/** A search through no more bots than a page holds can be as fresh as a page. */
export function needOf(specs: Spec[]): Need {
  return specs.length > BOTS_A_PAGE ? 'search' : 'row';
}

/** What the page's search for a bot asks for, or '' if there is none. */
export function searchedFor({ query }: Visit): string {
  return query.get('name')?.trim() ?? '';
}

/** The bots whose name or key has what was typed, or that have a cohort whose id does. */
export async function foundBots(context: Context, bots: Spec[], visit: Visit): Promise<Spec[]> {
  const [wanted, need] = [searchedFor(visit), needOf(bots)];
  const has = ({ id }: { id: string }): boolean => includesText(id, wanted);
  const isNamed = ({ key, name }: Spec): boolean => includesText(name, wanted) || includesText(key, wanted);
  // Cohorts take a read of each domain, which a search among many bots is spared if it has found a name.
  if (need === 'search' && bots.some(isNamed)) return bots.filter(isNamed);

  async function hasCohort(spec: Spec): Promise<boolean> {
    if (spec.cohorts.some(has)) return true;
    if (!spec.hq_domain || !context.app.settings.hq) return false;
    const cohorts = (await visit.reads.of(schedulesLoader(context, spec.hq_domain), need)).value?.filter(has) ?? [];
    const bot = cohorts.length > 0 && (await visit.reads.of(servedLoader(context, spec), need)).value;
    return bot ? cohortsOf(spec, bot, cohorts).length > 0 : false;
  }
  const matches = await Promise.all(bots.map((spec) => isNamed(spec) || hasCohort(spec)));
  return bots.filter((_, index) => matches[index]);
}
