// Where tests differ only in a variant, CI runs a share, which a seed chooses. Each suite's own script runs them all.
import fc from 'fast-check';
import type { Scenario, Write } from './scenarios.js';

export const inPart = process.env.FAULT_SHARE === '1';

/** Set FAULT_SEED to try other trials, or to repeat one that failed. */
export const seed = Number(process.env.FAULT_SEED ?? 20261221);

function shuffled<T>(items: readonly T[]): T[] {
  return fc.sample(fc.shuffledSubarray([...items], { minLength: items.length }), { seed, numRuns: 1 })[0] as T[];
}

/** All of these variants, or for a share only `count` of them. Each `turn` begins at another. */
export function some<T>(variants: readonly T[], count = 1, turn = 0): T[] {
  const from = turn % variants.length;
  const chosen = [...shuffled(variants), ...shuffled(variants)].slice(from, from + count);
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

/** Puts trials into as few jobs as can meet them. Two on one route are kept apart, as the retry of one would meet the other. */
export function inFewJobs<T extends Trial>(trials: T[]): T[][] {
  const jobs: T[][] = [];
  for (const trial of trials) {
    const job = jobs.find((others) => others.every(([, { write }]) => write.route !== trial[1].write.route));
    if (job) job.push(trial);
    else jobs.push([trial]);
  }
  return jobs;
}
