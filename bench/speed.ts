/*
 * How long a person waits for `apply`, as three ratios. Each is the median of some rounds, whose order rotates.
 *
 * A command is timed from its start to its exit, in a new process. It starts and stops its own Temporal server, in a
 * home that has been used before. The floor is a sign-in and the bare writes for the same bots (bench/bare.ts),
 * in this process. Every bot is the sample with both Custom Actions, and each run begins with an empty team.
 *
 * A proxy adds 150 ms to each request. The targets are for a real OCS, which BOTWRIGHT_TEST_OCS=1 and the OCS_*
 * variables name. The sandbox takes no time of its own to answer, so there the ratios are shown and not judged.
 *
 * BOTWRIGHT_BENCH_SIDES picks `one` or `many`. A size, as in `speed=3`, is the number of rounds.
 * BOTWRIGHT_BENCH_OTHER names another build's dist/src/cli/main.js, such as the last release's, to run in each round too.
 */
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { loadSettings } from '../src/settings/index.js';
import { checkSpec } from '../src/spec/check.js';
import { MAIN, runCommand } from '../test/support/command.js';
import { buildBare } from './bare.js';
import { openStage, realOcs, type Stage, sampleOn } from './batch-stage.js';
import { chosenSides, Figures, median, secondsOf } from './figures.js';

const MANY_BOTS = 24;
const IN_FLIGHT = 8;
const ROUNDS = { one: 7, many: 3 };

const OTHER = process.env.BOTWRIGHT_BENCH_OTHER;

/** The seconds that each way of doing the work took, in one round. */
type Round = Record<string, number>;

/** Each round begins with another of them. */
async function inTurn(round: number, ways: Record<string, () => Promise<number>>): Promise<Round> {
  const all = Object.entries(ways);
  const seconds: Round = {};
  for (const [name, way] of [...all.slice(round % all.length), ...all.slice(0, round % all.length)])
    seconds[name] = await way();
  return seconds;
}

/** Gives `use` an empty team, and a folder `bots` in `home` with that many specs. */
async function withBots<T>(
  home: string,
  count: number,
  use: (stage: Stage, specs: object[]) => Promise<T>,
): Promise<T> {
  const stage = await openStage({ delayReal: true });
  try {
    const specs = Array.from({ length: count }, (_, n) => ({ ...sampleOn(stage), key: `bot-${n}`, name: `Bot ${n}` }));
    rmSync(join(home, 'bots'), { recursive: true, force: true });
    mkdirSync(join(home, 'bots'));
    for (const spec of specs) writeFileSync(join(home, 'bots', `${spec.key}.json`), JSON.stringify(spec));
    const result = await use(stage, specs);
    const published = await stage.publishedBots();
    if (published !== count) throw new Error(`OCS has published ${published} bots of ${count}.`);
    return result;
  } finally {
    await stage.close();
  }
}

function floor(home: string, count: number, inFlight = IN_FLIGHT): Promise<number> {
  return withBots(home, count, ({ env }, inputs) => {
    const specs = inputs.map((input) => checkSpec(input).spec);
    return buildBare(loadSettings(env, home), specs, inFlight);
  });
}

function command(home: string, { env }: Stage, main: string, ...args: string[]): Promise<number> {
  const options = { main, cwd: home, env: { ...env, BOTWRIGHT_HOME: join(home, main === MAIN ? 'ours' : 'other') } };
  return secondsOf(async () => {
    const { status, stdout, stderr } = await runCommand(args, options);
    if (status !== 0) throw new Error(`botwright ${args.join(' ')} failed:\n${stdout}${stderr}`);
  });
}

function report(figures: Figures, title: string, rounds: Round[], targets: Record<string, number>): void {
  const timesOf = (name: string): number[] => rounds.map((round) => round[name] ?? Number.NaN);
  figures.show(title, median(timesOf('ours')), 's');
  for (const name of Object.keys(rounds[0] ?? {}).filter((each) => each !== 'ours')) {
    const ratios = rounds.map((round) => (round.ours ?? Number.NaN) / (round[name] ?? Number.NaN));
    const range = `from ${Math.min(...ratios).toFixed(2)} to ${Math.max(...ratios).toFixed(2)}`;
    const [ratio, target] = [`    the ratio (${rounds.length} rounds, ${range})`, targets[name]];
    figures.show(`  ${name}`, median(timesOf(name)), 's');
    if (realOcs && target) figures.atMost(ratio, median(ratios), target, '×');
    else figures.show(ratio, median(ratios), '×');
  }
}

export async function run(rounds?: number): Promise<boolean> {
  const sides = chosenSides(['one', 'many']);
  const figures = new Figures();
  const home = mkdtempSync(join(tmpdir(), 'botwright-speed-'));
  const builds = Object.entries({ ours: MAIN, ...(OTHER && { 'the other build': OTHER }) });
  const eachBuild = (way: (main: string, name: string) => Promise<number>): Record<string, () => Promise<number>> =>
    Object.fromEntries(builds.map(([name, main]) => [name, () => way(main, name)]));
  const apply = (stage: Stage, main: string): Promise<number> => command(home, stage, main, 'apply', 'bots');
  console.log(`  On ${realOcs ? 'a real OCS' : 'the sandbox'}, with 150 ms added to each request`);
  try {
    for (const [, main] of builds) await withBots(home, 1, (stage) => apply(stage, main));
    if (sides.includes('one')) {
      const [cold, again]: [Round[], Round[]] = [[], []];
      for (let round = 0; round < (rounds ?? ROUNDS.one); round++) {
        const unchanged: Round = {};
        const setUp = (main: string, name: string): Promise<number> =>
          withBots(home, 1, async (stage) => {
            const seconds = await apply(stage, main);
            const plan = (): Promise<number> => command(home, stage, main, 'plan', 'bots', '--check');
            Object.assign(
              unchanged,
              await inTurn(round, { [name]: () => apply(stage, main), ...(main === MAIN && { plan }) }),
            );
            return seconds;
          });
        const floors = { 'the floor': () => floor(home, 1), 'its requests, one at a time': () => floor(home, 1, 1) };
        cold.push(await inTurn(round, { ...floors, ...eachBuild(setUp) }));
        again.push(unchanged);
      }
      report(figures, 'one bot, from a cold command', cold, { 'the floor': 1.8 });
      report(figures, 'apply with nothing to change', again, { plan: 1.3 });
    }
    if (sides.includes('many')) {
      const many: Round[] = [];
      const setUp = (main: string): Promise<number> => withBots(home, MANY_BOTS, (stage) => apply(stage, main));
      for (let round = 0; round < (rounds ?? ROUNDS.many); round++)
        many.push(await inTurn(round, { 'the floor': () => floor(home, MANY_BOTS), ...eachBuild(setUp) }));
      report(figures, `${MANY_BOTS} bots, from a cold command`, many, { 'the floor': 1.4 });
    }
  } finally {
    rmSync(home, { recursive: true, force: true, maxRetries: 5 });
  }
  return figures.allMet;
}
