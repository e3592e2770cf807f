// CI runs a share of the matrix, which a seed chooses. `npm run test:matrix` runs all of it.
import fc from 'fast-check';
import type { Scenario, Write } from '../support/scenarios.js';

export const inPart = process.env.FAULT_SHARE === '1';

/** Set FAULT_SEED to try other trials, or to repeat one that failed. */
export const seed = Number(process.env.FAULT_SEED ?? 20261221);

function shuffled<T>(items: readonly T[]): T[] {
  return fc.sample(fc.shuffledSubarray([...items], { minLength: items.length }), { seed, numRuns: 1 })[0] as T[];
}

/** All of these variants, or for a share only `count` of them. */
export function some<T>(variants: readonly T[], count = 1): T[] {
  const chosen = shuffled(variants).slice(0, count);
  return variants.filter((each) => !inPart || chosen.includes(each));
}

/** For a share, only the saves of graphs: the rest of a rollback is a change's steps and undos. */
export function graphsOf(scenario: Scenario): Scenario {
  return inPart ? { ...scenario, only: /^pipeline\./ } : scenario;
}

type Trial = readonly [title: string, { write: Write; name: string }];

/** A few of these trials, among which is every write and, unless `everyFault` is false, every fault. */
export function covering<T extends Trial>(trials: T[], everyFault = true): T[] {
  const [writes, faults] = [new Set<Write>(), new Set<string>()];
  const chosen = new Set<T>();
  const take = (isWanted: (isNewWrite: boolean, isNewFault: boolean) => boolean) => {
    for (const trial of shuffled(trials)) {
      const { write, name } = trial[1];
      if (!isWanted(!writes.has(write), !faults.has(name))) continue;
      chosen.add(trial);
      writes.add(write);
      faults.add(name);
    }
  };
  take((isNewWrite, isNewFault) => isNewWrite && isNewFault);
  take((isNewWrite, isNewFault) => isNewWrite || (everyFault && isNewFault));
  return trials.filter((trial) => chosen.has(trial));
}
