/*
 * What watches cost while there is nothing to send: OCS's API allowance, and Temporal's database.
 *
 * On the sandbox, 100 bots that code conducts have 20 open interviews each, half of them answered. Every bot is watched.
 * Once each has had its first run, the API requests of one more run of each are counted. That is 15 minutes' worth, and
 * the busiest five of those minutes are worked out from the Schedules' own offsets.
 *
 * A run's cost in the database does not depend on how many bots there are or how often they run. So ten of the watches
 * then run every ten seconds, and the embedded server's growth over 150 runs is scaled to 100 bots for 30 days. That
 * errs high, as it counts timers that last only hours. It needs the `sqlite3` command.
 */
import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { parse } from 'yaml';
import { watchIdOf } from '../activities/sessions/schedule.js';
import { openEngine } from '../src/engine/engine.js';
import { createLog } from '../src/log.js';
import { CONNECT, type Sandbox, startSandbox, startSandboxHq } from '../src/sandbox/index.js';
import { loadSettings } from '../src/settings/index.js';
import { checkSpec } from '../src/spec/check.js';
import type { Spec } from '../src/spec/types.js';
import { BUNDLE, UNHINDERED } from '../test/support/rig.js';
import { Figures } from './figures.js';

const OPEN_EACH = 20;
const ALLOWANCE = 2000;
const [EVERY_MS, WINDOW_MS] = [15 * 60_000, 5 * 60_000];
const RUNS_IN_30_DAYS = 100 * 30 * 96;
/** Temporal clears its finished tasks away every half minute. */
const CLEARING_MS = 40_000;
/** A run must end before the next is due, since a Schedule also stores each turn that it skips. */
const HURRIED = { bots: 10, every: '10s', firstRuns: 45, runs: 150 };

function specsOf(count: number, hq: string): Spec[] {
  const text = readFileSync(new URL('../examples/kano.yaml', import.meta.url), 'utf8');
  const sample = { ...parse(text.replaceAll('https://hq.example.org', hq)), conducted_by: 'code' };
  return Array.from({ length: count }, (_, n) => {
    const channels = [{ platform: CONNECT, bot_name: `Bot ${n}` }];
    return checkSpec({ ...sample, key: `bot-${n}`, name: `Bot ${n}`, channels }).spec;
  });
}

async function openInterviews(ocs: Sandbox, interview_id: string): Promise<void> {
  for (const { uuid } of ocs.state.team.chatbots.values()) {
    for (let n = 0; n < OPEN_EACH; n++) {
      const [participant, ids] = [ocs.participant(uuid), { interview_id, cohort_id: 'c', participant_id: `p${n}` }];
      await participant.start(ids, ids);
      if (n % 2 === 0) await participant.say('Hello');
    }
  }
}

function databaseBytes(home: string): number {
  const query =
    'SELECT (page_count - freelist_count) * page_size FROM pragma_page_count, pragma_freelist_count, pragma_page_size';
  return Number(execFileSync('sqlite3', ['-readonly', join(home, 'temporal', 'temporal.db'), query]));
}

export async function run(bots = 100): Promise<boolean> {
  const figures = new Figures();
  const home = mkdtempSync(join(tmpdir(), 'botwright-watch-'));
  const [ocs, hq] = await Promise.all([startSandbox(UNHINDERED), startSandboxHq()]);
  const settings = loadSettings({ ...process.env, ...ocs.env, ...hq.env, BOTWRIGHT_HOME: home }, home);
  const engine = await openEngine(settings, createLog(settings, 'error'));
  const seen = { runs: 0, findings: 0 };
  const untilRuns = async (runs: number): Promise<void> => {
    while (seen.runs < runs) await sleep(100);
  };
  try {
    await engine.startWorker({
      bundle: BUNDLE,
      onWatched(_, findings) {
        seen.runs += 1;
        seen.findings += findings.length;
      },
    });
    const specs = specsOf(bots, hq.url);
    const { status } = await engine.jobs.wait((await engine.jobs.onboard(specs, {}, { attended: true })).id);
    if (status !== 'succeeded') throw new Error(`The bots were not set up: ${status}.`);
    await openInterviews(ocs, specs[0]?.interviews[0]?.id ?? '');
    figures.show('watched bots', bots);
    figures.show('open interviews', ocs.state.team.sessions.size);

    // One after another, as runs that overlapped would share requests.
    const [phases, attended] = [[] as number[], { attended: true }];
    const scheduleOf = ({ key }: Spec) =>
      engine.temporal.client.schedule.getHandle(watchIdOf(ocs.url, ocs.state.team.slug, key));
    for (const spec of specs) {
      await engine.watches.start(spec, {}, attended);
      await scheduleOf(spec).pause();
      phases.push((await scheduleOf(spec).describe()).spec.intervals?.[0]?.offset ?? 0);
    }
    await untilRuns(bots);
    const [from, before] = [ocs.requests.length, seen.runs];
    for (const [index, spec] of specs.entries()) {
      await scheduleOf(spec).trigger('BUFFER_ONE');
      await untilRuns(before + index + 1);
    }
    const each = ocs.requests.slice(from).filter(({ path }) => path.startsWith('/api/')).length / bots;
    const inWindow = (n: number): number => phases.filter((at) => Math.floor(at / WINDOW_MS) === n).length;
    const busiest = Math.max(...Array.from({ length: EVERY_MS / WINDOW_MS }, (_, n) => inWindow(n)));
    figures.atMost('API requests for a run', each, 10);
    figures.show('of the allowance, on average', (100 * each * bots * WINDOW_MS) / EVERY_MS / ALLOWANCE, '%');
    figures.atMost('of the allowance, in the busiest five minutes', (100 * each * busiest) / ALLOWANCE, 25, '%');

    const hurried = specs.slice(0, HURRIED.bots);
    const sizeAfter = async (runs: number): Promise<{ bytes: number; runs: number }> => {
      for (const spec of hurried) await engine.watches.start(spec, { every: HURRIED.every }, attended);
      await untilRuns(seen.runs + runs);
      for (const spec of hurried) await scheduleOf(spec).pause();
      await sleep(CLEARING_MS);
      return { bytes: databaseBytes(home), runs: seen.runs };
    };
    const [start, end] = [await sizeAfter(HURRIED.firstRuns), await sizeAfter(HURRIED.runs)];
    const bytesEach = (end.bytes - start.bytes) / (end.runs - start.runs);
    figures.show("Temporal's database, for a run", bytesEach / 1000, 'KB');
    figures.atMost('  with 100 bots, after 30 days', (start.bytes + bytesEach * RUNS_IN_30_DAYS) / 1e9, 2, 'GB');
    figures.exactly('findings', seen.findings, 0);
  } finally {
    await engine.close();
    await Promise.all([ocs.close(), hq.close()]);
    rmSync(home, { recursive: true, force: true, maxRetries: 5 });
  }
  return figures.allMet;
}
