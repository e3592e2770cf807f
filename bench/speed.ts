/*
 * How long a person waits for `apply`, as three ratios. Each is the median of pairs of runs, whose order alternates.
 *
 * A command is timed from its start to its exit, in a new process. It starts and stops its own Temporal server, in a
 * home that has been used before. The floor is a sign-in and the bare writes for the same bots (bench/bare.ts),
 * in this process. Every bot is the sample with both Custom Actions, and each run begins with an empty team.
 *
 * A proxy adds 150 ms to each request. The targets are for a real OCS, which BOTWRIGHT_TEST_OCS=1 and the OCS_*
 * variables name. The sandbox takes no time of its own to answer, so there the ratios are shown and not judged.
 *
 * BOTWRIGHT_BENCH_SIDES picks `one` or `many`. A size, as in `speed=3`, is the number of pairs.
 */
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { loadSettings } from '../src/settings/index.js';
import { checkSpec } from '../src/spec/check.js';
import { runCommand } from '../test/support/command.js';
import { buildBare } from './bare.js';
import { openStage, realOcs, type Stage, sampleOn } from './batch-stage.js';
import { chosenSides, Figures, median, secondsOf } from './figures.js';

const MANY_BOTS = 24;
const IN_FLIGHT = 8;
const PAIRS = { one: 7, many: 3 };

/** The seconds of the baseline, and of what is compared with it. */
type Pair = [number, number];

async function pairOf(round: number, baseline: () => Promise<number>, ours: () => Promise<number>): Promise<Pair> {
  if (round % 2 === 0) return [await baseline(), await ours()];
  const second = await ours();
  return [await baseline(), second];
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

function floor(home: string, count: number): Promise<number> {
  return withBots(home, count, ({ env }, inputs) => {
    const specs = inputs.map((input) => checkSpec(input).spec);
    return buildBare(loadSettings(env, home), specs, IN_FLIGHT);
  });
}

function command(home: string, { env }: Stage, ...args: string[]): Promise<number> {
  return secondsOf(async () => {
    const { status, stdout, stderr } = await runCommand(args, { env: { ...env, BOTWRIGHT_HOME: home }, cwd: home });
    if (status !== 0) throw new Error(`botwright ${args.join(' ')} failed:\n${stdout}${stderr}`);
  });
}

function report(figures: Figures, title: string, baseline: string, pairs: Pair[], target: number): void {
  const ratios = pairs.map(([base, ours]) => ours / base);
  figures.show(title, median(pairs.map(([, ours]) => ours)), 's');
  figures.show(`  ${baseline}`, median(pairs.map(([base]) => base)), 's');
  const name = `  the ratio (${pairs.length} pairs, from ${Math.min(...ratios).toFixed(2)} to ${Math.max(...ratios).toFixed(2)})`;
  if (realOcs) figures.atMost(name, median(ratios), target, '×');
  else figures.show(name, median(ratios), '×');
}

export async function run(pairs?: number): Promise<boolean> {
  const sides = chosenSides(['one', 'many']);
  const figures = new Figures();
  const home = mkdtempSync(join(tmpdir(), 'botwright-speed-'));
  const apply = (stage: Stage): Promise<number> => command(home, stage, 'apply', 'bots');
  console.log(`  On ${realOcs ? 'a real OCS' : 'the sandbox'}, with 150 ms added to each request`);
  try {
    await withBots(home, 1, apply);
    if (sides.includes('one')) {
      const [cold, again]: [Pair[], Pair[]] = [[], []];
      for (let round = 0; round < (pairs ?? PAIRS.one); round++) {
        const setUp = async (stage: Stage): Promise<number> => {
          const seconds = await apply(stage);
          const plan = (): Promise<number> => command(home, stage, 'plan', 'bots', '--check');
          again.push(await pairOf(round, plan, () => apply(stage)));
          return seconds;
        };
        cold.push(
          await pairOf(
            round,
            () => floor(home, 1),
            () => withBots(home, 1, setUp),
          ),
        );
      }
      report(figures, 'one bot, from a cold command', 'the floor', cold, 1.8);
      report(figures, 'apply with nothing to change', 'plan', again, 1.3);
    }
    if (sides.includes('many')) {
      const many: Pair[] = [];
      for (let round = 0; round < (pairs ?? PAIRS.many); round++) {
        many.push(
          await pairOf(
            round,
            () => floor(home, MANY_BOTS),
            () => withBots(home, MANY_BOTS, apply),
          ),
        );
      }
      report(figures, `${MANY_BOTS} bots, from a cold command`, 'the floor', many, 1.4);
    }
  } finally {
    rmSync(home, { recursive: true, force: true, maxRetries: 5 });
  }
  return figures.allMet;
}
