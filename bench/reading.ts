// `npm run bench -- reading`: how long `results --json` takes with no local copy and with one, and how long a
// watch's run takes with one.
//
// It needs a real OCS (BOTWRIGHT_TEST_OCS=1 and OCS_*) that already holds the Sessions, since its API cannot date them.
// BOTWRIGHT_BENCH_BOTS names a spec file, and for the side `large` a second, after a comma. docs/benchmarks.md says what
// their bots must hold.
//
// Each command is a new process, timed from start to exit. The baseline is one too: it asks for pages of 1,500, one at a
// time, and parses each. A later read is the median of five, and its clock is put on by 15 minutes each time, so that one of
// them reads the hour's share of old Sessions again. A watch's run is timed likewise, from the start of
// its workflow to its result, on a worker that is running. The larger bot's copy is kept in BOTWRIGHT_HOME, if that is
// set, so that only one run need make it. BOTWRIGHT_BENCH_SIDES picks some of `first,later,watch,large`.
import { randomUUID } from 'node:crypto';
import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { readBots } from '../src/app/bots.js';
import { openEngine } from '../src/engine/engine.js';
import { createLog } from '../src/log.js';
import { loadSettings } from '../src/settings/index.js';
import { MAIN } from '../test/support/command.js';
import { BUNDLE, realOcs } from '../test/support/rig.js';
import { chosenSides, Figures, median, secondsOf } from './figures.js';
import { timed } from './study.js';

const LATER_READS = 5;
const MINUTES_BETWEEN = 15;
const BARE = `
const { OCS_BASE_URL: ocs, OCS_API_TOKEN: key, BOT } = process.env;
for (let next = ocs + '/api/sessions/?page_size=1500&experiment=' + BOT; next; )
  ({ next } = await (await fetch(next, { headers: { 'x-api-key': key } })).json());
`;
/** Puts the command's clock on, and makes it count its requests. */
const preload = (minutes: number): string => `data:text/javascript,
import { subscribe } from 'node:diagnostics_channel';
const now = Date.now;
Date.now = () => now() + ${minutes * 60_000};
subscribe('undici:request:create', () => console.error('request'));`;

interface Read {
  seconds: number;
  requests: number;
}

/** Runs of a watch, from a home that has the bot's copy. Only requests to the API count against the allowance. */
async function watchRuns(file: string, home: string, fromMinutes: number): Promise<Read[]> {
  const [bot] = await readBots({ paths: [file] });
  const settings = loadSettings({ ...process.env, BOTWRIGHT_HOME: home }, home);
  const engine = await openEngine(settings, createLog(settings, 'error'));
  const [runs, now] = [[] as Read[], Date.now];
  let requests = 0;
  const count = (message: unknown): void => {
    if ((message as { request: { path: string } }).request.path.startsWith('/api/')) requests += 1;
  };
  subscribe('undici:request:create', count);
  try {
    await engine.startWorker({ bundle: BUNDLE });
    for (let turn = 0; turn <= LATER_READS; turn++) {
      Date.now = () => now() + (fromMinutes + MINUTES_BETWEEN * turn) * 60_000;
      requests = 0;
      const how = { taskQueue: settings.temporal.taskQueue, args: [bot?.spec, { attended: true }] };
      // A run that has any finding fails.
      const seconds = await secondsOf(() =>
        engine.temporal.client.workflow.execute('watchBot', { ...how, workflowId: randomUUID() }),
      );
      runs.push({ seconds, requests });
    }
    // A Temporal worker's first run also signs in, and asks whose key it has.
    return runs.slice(1);
  } finally {
    Date.now = now;
    unsubscribe('undici:request:create', count);
    await engine.close();
  }
}

export async function run(): Promise<boolean> {
  const [small, large] = (process.env.BOTWRIGHT_BENCH_BOTS?.split(',') ?? []).map((file) => resolve(file));
  if (!realOcs || !small) {
    console.log('  Not measured: it needs a real OCS, and BOTWRIGHT_BENCH_BOTS.');
    return true;
  }
  const [figures, sides] = [new Figures(), chosenSides(['first', 'later', 'watch', ...(large ? ['large'] : [])])];
  const folder = mkdtempSync(join(tmpdir(), 'botwright-reading-'));
  const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => name.startsWith('OCS_')));
  const kept = resolve(process.env.BOTWRIGHT_HOME ?? folder);
  const results = async (file: string, more: Record<string, string>, minutes = 0) => {
    const args = ['--import', preload(minutes), MAIN, 'results', file, '--json'];
    const { seconds, stderr } = await timed(args, { ...env, ...more }, folder);
    return { seconds, requests: stderr.match(/^request$/gm)?.length ?? Number.NaN };
  };
  const shown = () => JSON.parse(readFileSync(join(folder, 'output'), 'utf8')).bots[0];
  try {
    const first = await results(small, { BOTWRIGHT_HOME: folder });
    const { interviews } = shown();
    figures.show('interviews', interviews.length);
    figures.show('the first read', first.seconds, 's');
    figures.show('its requests', first.requests);
    if (sides.includes('first')) {
      const BOT = /\/e\/([^/]+)/.exec(interviews[0].session_url)?.[1] ?? '';
      const bare = await timed(['--input-type=module', '-e', BARE], { ...env, BOT }, folder);
      figures.show('bare paging', bare.seconds, 's');
      figures.atMost('the first read, as a ratio', first.seconds / bare.seconds, 1.2, '×');
    }
    const judge = (name: string, reads: Read[]): void => {
      const seconds = median(reads.map((each) => each.seconds));
      figures.show(name, seconds, 's');
      figures.atMost('  as a share of the first read', seconds / first.seconds, 0.1);
      figures.atMost('  its API requests, at the most', Math.max(...reads.map(({ requests }) => requests)), 10);
    };

    const larger = sides.includes('large') ? large : undefined;
    if (larger) await results(larger, { BOTWRIGHT_HOME: kept });
    const [few, many] = [[] as Read[], [] as Read[]];
    for (let turn = 1; turn <= LATER_READS && (larger || sides.includes('later')); turn++) {
      few.push(await results(small, { BOTWRIGHT_HOME: folder }, MINUTES_BETWEEN * turn));
      if (larger) many.push(await results(larger, { BOTWRIGHT_HOME: kept }, MINUTES_BETWEEN * turn));
    }
    if (few.length > 0) judge('a later read', few);
    if (larger) {
      const ratios = many.map(({ seconds }, turn) => seconds / (few[turn]?.seconds ?? 0));
      figures.show(`a later read of ${shown().interviews.length}`, median(many.map(({ seconds }) => seconds)), 's');
      figures.atMost('  as a ratio to the smaller', median(ratios), 3, '×');
      figures.atMost('  its API requests, at the most', Math.max(...many.map(({ requests }) => requests)), 10);
    }
    if (sides.includes('watch')) judge("a watch's run", await watchRuns(small, folder, MINUTES_BETWEEN * few.length));
  } finally {
    rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
  }
  return figures.allMet;
}
