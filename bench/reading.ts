// `npm run bench -- reading`: how long `results --json` takes with no local copy, and with one.
//
// It needs a real OCS (BOTWRIGHT_TEST_OCS=1 and OCS_*) that already holds the Sessions, since its API cannot date them.
// BOTWRIGHT_BENCH_BOTS names two spec files, with a comma between. docs/benchmarks.md says what their bots must hold.
//
// Each command is a new process, timed from start to exit. The baseline is one too: it asks for pages of 1,500, one at a
// time, and parses each. A later read is the median of five, and its clock is put on by 11 minutes each time, so that it
// reads its share of old Sessions again as a watch would. The larger bot's copy is kept in BOTWRIGHT_HOME, if that is
// set, so that only one run need make it. BOTWRIGHT_BENCH_SIDES may be `first`, `later` or both.
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { MAIN } from '../test/support/command.js';
import { realOcs } from '../test/support/rig.js';
import { chosenSides, Figures, median } from './figures.js';
import { timed } from './study.js';

const LATER_READS = 5;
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

export async function run(): Promise<boolean> {
  const [small, large] = (process.env.BOTWRIGHT_BENCH_BOTS ?? '').split(',').map((file) => resolve(file));
  if (!realOcs || !small || !large) {
    console.log('  Not measured: it needs a real OCS, and BOTWRIGHT_BENCH_BOTS.');
    return true;
  }
  const [figures, sides] = [new Figures(), chosenSides(['first', 'later'])];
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
    if (!sides.includes('later')) return figures.allMet;

    await results(large, { BOTWRIGHT_HOME: kept });
    const turns = [];
    for (let turn = 1; turn <= LATER_READS; turn++) {
      const few = await results(small, { BOTWRIGHT_HOME: folder }, 11 * turn);
      const many = await results(large, { BOTWRIGHT_HOME: kept }, 11 * turn);
      turns.push({ few: few.seconds, many: many.seconds, requests: Math.max(few.requests, many.requests) });
    }
    const later = median(turns.map(({ few }) => few));
    figures.show('a later read', later, 's');
    figures.atMost('as a share of the first', later / first.seconds, 0.1);
    figures.atMost('its requests, for either bot', Math.max(...turns.map(({ requests }) => requests)), 10);
    figures.show(`a later read of ${shown().interviews.length}`, median(turns.map(({ many }) => many)), 's');
    figures.atMost('as a ratio to the smaller', median(turns.map(({ few, many }) => many / few)), 3, '×');
  } finally {
    rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
  }
  return figures.allMet;
}
