/*
 * How fast a sheet is onboarded, against the bare requests for the same bots (bench/bare.ts): one at a time, and eight
 * at a time, which is the floor.
 *
 * Every bot is the sample, with both Custom Actions and its expiry. The sheet gives each ten rows in four cohorts, all
 * in one HQ domain. A batch is timed from the sheet's bytes to the job's result, on a new Temporal server and a
 * `botwright worker` that has run nothing yet, with default settings. It writes the schedules too, which the baselines
 * do not. Each measurement begins with an empty team, and ends by counting the bots that the server has published.
 *
 * The sandbox's OCS and HQ add 150 ms to each request. With BOTWRIGHT_TEST_OCS=1 the OCS is the one that the OCS_*
 * variables name, behind a proxy that counts. Its team must have no chatbot, and is emptied after each measurement. OCS
 * only archives, and a real one's speed drifts, so there the floor is the mean of a run before the batch and one after.
 *
 * BOTWRIGHT_BENCH_SIDES picks some of `serial,floor,batch,large`. `large` is left out on a real OCS unless it is named.
 */
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { request } from 'undici';
import { openEngine } from '../src/engine/engine.js';
import { createLog } from '../src/log.js';
import { loadSettings } from '../src/settings/index.js';
import { onboardSpecs, readSheet } from '../src/sheet/index.js';
import { checkSpec } from '../src/spec/check.js';
import type { Spec } from '../src/spec/types.js';
import { spawnService } from '../test/support/service.js';
import { buildBare } from './bare.js';
import { openStage, realOcs, type Stage, sampleOn } from './batch-stage.js';
import { chosenSides, Figures, secondsOf } from './figures.js';

const BOTS = 50;
const MANY_BOTS = 500;
const IN_FLIGHT = 8;
const COHORT_LENGTHS = [3, 3, 2, 2];
const ROWS_A_BOT = COHORT_LENGTHS.reduce((sum, length) => sum + length);
const SAMPLE_MS = 1000;
const SIDES = ['serial', 'floor', 'batch', 'large'];

/** Of one bot, on average. */
interface Measurement {
  seconds: number;
  requests: number;
}

interface WorkerCost {
  cpuSeconds: number;
  peakBytes: number;
}

function sheetOf(bots: number): Uint8Array {
  const rows = Array.from({ length: bots }, (_, bot) =>
    COHORT_LENGTHS.flatMap((length, cohort) =>
      Array.from({ length }, (_, row) => `bot-${bot},C${bot}X${cohort},te00${row + 1},${row < length - 1 ? 2 : ''}`),
    ),
  );
  return Buffer.from(['bot,cohort_id,next_interview,frequency_days', ...rows.flat()].join('\n'));
}

async function specsOf(sheet: Uint8Array, stage: Stage): Promise<Spec[]> {
  return onboardSpecs(await readSheet(sheet, 'cohorts.csv'), { template: checkSpec(sampleOn(stage)).spec }).specs;
}

/** `work` gives the seconds that count. */
async function measured(stage: Stage, bots: number, work: () => Promise<number>): Promise<Measurement> {
  const measurement = { seconds: (await work()) / bots, requests: stage.ocsRequests() / bots };
  const published = await stage.publishedBots();
  if (published !== bots) throw new Error(`OCS has published ${published} bots of ${bots}.`);
  return measurement;
}

async function bare(inFlight: number): Promise<Measurement> {
  const stage = await openStage();
  const specs = await specsOf(sheetOf(BOTS), stage);
  const settings = loadSettings(stage.env, fileURLToPath(new URL('.', import.meta.url)));
  return measured(stage, BOTS, () => buildBare(settings, specs, inFlight)).finally(stage.close);
}

async function batch(bots: number): Promise<Measurement & WorkerCost & { hqRequests: number }> {
  const stage = await openStage();
  const home = mkdtempSync(join(tmpdir(), 'botwright-batch-'));
  const { BOTWRIGHT_TEMPORAL_BIN, BOTWRIGHT_CACHE, BOTWRIGHT_TEMPORAL_DOWNLOAD_URL } = process.env;
  const own = { BOTWRIGHT_HOME: home, BOTWRIGHT_TEMPORAL_BIN, BOTWRIGHT_CACHE, BOTWRIGHT_TEMPORAL_DOWNLOAD_URL };
  const settings = loadSettings({ ...stage.env, ...own }, home);
  const toClose: (() => unknown)[] = [stage.close, () => rmSync(home, { recursive: true, force: true, maxRetries: 5 })];
  try {
    const { jobs, temporal, close } = await openEngine(settings, createLog(settings, 'error'));
    toClose.unshift(close);
    const env = { ...stage.env, TEMPORAL_ADDRESS: temporal.nativeOptions.address };
    const worker = await spawnService(['worker', '--metrics-port', '0'], env);
    toClose.unshift(() => worker.stop('SIGKILL'));
    const sheet = sheetOf(bots);
    const cost = await watchCost(worker.said);
    toClose.unshift(cost.stop);

    const onboard = async (): Promise<void> => {
      const { id } = await jobs.onboard(await specsOf(sheet, stage));
      const job = await jobs.wait(id);
      if (job.status !== 'succeeded') throw new Error(`The batch ended so: ${JSON.stringify({ ...job, bots: [] })}`);
    };
    const measurement = await measured(stage, bots, () => secondsOf(onboard));
    if (stage.hqRows() !== bots * ROWS_A_BOT) throw new Error(`HQ holds ${stage.hqRows()} rows for ${bots} bots.`);
    const { cpuSeconds, peakBytes } = await cost.read();
    return { ...measurement, cpuSeconds: cpuSeconds / bots, peakBytes, hqRequests: stage.hqRequests() / bots };
  } finally {
    for (const close of toClose) await close();
  }
}

/** From the worker's own metrics, which cover all of its process: the workflow thread and Temporal's core too. */
async function watchCost({ url, token }: { url: string; token: string }) {
  let peakBytes = 0;
  const sample = async (): Promise<number> => {
    const { body } = await request(`${url}/metrics`, { headers: { authorization: `Bearer ${token}` } });
    const text = await body.text();
    const metric = (name: string): number => Number(new RegExp(`^process_${name} (.+)$`, 'm').exec(text)?.[1]);
    peakBytes = Math.max(peakBytes, metric('resident_memory_bytes'));
    return metric('cpu_seconds_total');
  };
  const atStart = await sample();
  const timer = setInterval(() => sample().catch(() => undefined), SAMPLE_MS);
  return {
    read: async (): Promise<WorkerCost> => ({ cpuSeconds: (await sample()) - atStart, peakBytes }),
    stop: () => clearInterval(timer),
  };
}

export async function run(): Promise<boolean> {
  const sides = chosenSides(SIDES, realOcs ? SIDES.filter((side) => side !== 'large') : SIDES);
  const figures = new Figures();
  console.log(`  On ${realOcs ? 'a real OCS' : 'the sandbox, with 150 ms added to each request'}`);
  const take = async <T extends Measurement>(side: string, name: string, bots: number, measure: () => Promise<T>) => {
    if (!sides.includes(side)) return undefined;
    const taken = await measure();
    figures.show(`${bots} bots, ${name}`, taken.seconds * bots, 's');
    if (side === 'serial' || side === 'floor') figures.show('  OCS requests a bot', taken.requests);
    else figures.atMost('  OCS requests a bot', taken.requests, 24);
    return taken;
  };
  const showCosts = ({ hqRequests, cpuSeconds }: WorkerCost & { hqRequests: number }): void => {
    figures.show('  HQ requests a bot', hqRequests);
    figures.show("  the worker's CPU time a bot", cpuSeconds * 1000, 'ms');
  };

  const serial = await take('serial', 'bare requests, one at a time', BOTS, () => bare(1));
  const takeFloor = (name: string) => take('floor', name, BOTS, () => bare(IN_FLIGHT));
  const floor = await takeFloor(`bare requests, ${IN_FLIGHT} at a time (the floor)`);
  const small = await take('batch', `${BOTS * ROWS_A_BOT} rows, as a batch`, BOTS, () => batch(BOTS));
  if (small) showCosts(small);
  if (small && floor) {
    const again = (realOcs && (await takeFloor('the floor again'))) || floor;
    figures.atMost("the batch's time, to the floor's", (2 * small.seconds) / (floor.seconds + again.seconds), 1.6, '×');
  }
  if (small && serial) {
    const [name, ratio] = ["the batch's speed, to one at a time", serial.seconds / small.seconds];
    // How much a real OCS gains from requests side by side depends on its cores.
    if (realOcs) figures.show(name, ratio, '×');
    else figures.atLeast(name, ratio, 4, '×');
  }
  const large = await take('large', `${MANY_BOTS * ROWS_A_BOT} rows, as a batch`, MANY_BOTS, () => batch(MANY_BOTS));
  if (large) showCosts(large);
  if (large) figures.atMost("  the worker's peak memory", large.peakBytes / 1e6, 600, 'MB');
  if (large && small) figures.atMost(`  time a bot, to that at ${BOTS}`, large.seconds / small.seconds, 1.3, '×');
  return figures.allMet;
}
