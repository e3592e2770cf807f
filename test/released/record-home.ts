// Runs jobs and a watch on an embedded server, and stores its home folder and the watch's Schedule.
import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { Client } from '@temporalio/client';
import { msToTs } from '@temporalio/common';
import { zipSync } from 'fflate';
import { expect, test } from 'vitest';
import {
  checkSpec,
  createLog,
  type Engine,
  loadSettings,
  openEngine,
  Reader,
  type Settings,
  type Started,
} from '../../src/index.js';
import { plain } from '../contract/team.js';
import { runCommand } from '../support/command.js';
import { loadReleased, type ReleasedBot, readRecord } from '../support/released.js';
import { BUNDLE } from '../support/rig.js';
import { embeddedTemporalEnv, scratchFolder } from '../support/temporal.js';
import { type StoredHome, type StoredWatch, USERS_FILE } from './home.js';
import { STUDY, useInterviews } from './interviews.js';
import { RELEASE, store, storeJson } from './store.js';

const CHECKOUT = fileURLToPath(new URL('../..', import.meta.url));
const ATTENDED = { attended: true };

export function recordHome() {
  const { team, load } = useInterviews();

  test('watch', async () => {
    const { engine, ocs } = team.rig;
    const bot = `${RELEASE}/extras`;
    await loadReleased(team.person, bot);
    const { spec } = checkSpec(readRecord<ReleasedBot>(bot).spec);
    await engine.watches.start(spec, { every: '300d', grace: '5m', since: '7d' }, ATTENDED);
    await expect.poll(async () => (await engine.watches.get(spec))?.last_run?.ok, { timeout: 60_000 }).toBe(true);
    const [host, slug] = [new URL(ocs.url).host, engine.settings.ocs?.team];
    const handle = engine.temporal.client.schedule.getHandle(`watch:${host}/${slug}/${spec.key}`);
    const { spec: when, policies, action } = await handle.describe();
    const { workflowType, workflowId = '', args = [], workflowExecutionTimeout } = action;
    storeJson('watches/extras', {
      bot,
      scheduleId: `watch:{host}/{team}/${spec.key}`,
      spec: { intervals: when.intervals },
      policies,
      action: { workflowType, workflowId, args: [...args], workflowExecutionTimeout: Number(workflowExecutionTimeout) },
    } satisfies StoredWatch);
    await handle.delete();
  });

  test('folder', { timeout: 600_000 }, async () => {
    const home = scratchFolder();
    const env: Record<string, string> = { ...team.rig.env, ...embeddedTemporalEnv(home), TEMPORAL_TASK_QUEUE: '' };
    const settings = loadSettings(env, home);
    const run = async (line: string, input?: string) => {
      const ended = await runCommand([...line.split(' '), '--json'], { env, cwd: home, input });
      expect(ended.status, ended.stdout).toBe(0);
      return ended.json();
    };
    const user = { name: 'amina', password: 'ƙofar mata 12' };
    const viewer = { name: 'binta', password: 'kurmi market 7' };
    const copy = await makeCopy(settings);
    const engine = await openEngine(settings, createLog(settings, 'error'));
    let record: StoredHome;
    try {
      await keepForEver(engine);
      await runJobs(engine);
      await run(`passwd ${USERS_FILE} ${user.name}`, user.password);
      await run(`passwd ${USERS_FILE} ${viewer.name} --role viewer`, viewer.password);
      const { OCS_BASE_URL = '', OCS_TEAM_SLUG = '', OCS_USERNAME = '' } = env;
      const [{ jobs }, { watches }] = [await run('jobs'), await run('watch')];
      record = { settings: { OCS_BASE_URL, OCS_TEAM_SLUG, OCS_USERNAME }, user, viewer, copy, jobs, watches };
    } finally {
      await engine.close();
    }
    const copies = readdirSync(join(home, 'interviews')).map((bot) => `interviews/${bot}/sessions.sqlite`);
    // The rest of the folder tells only of this machine: the log, the ports and the supervisor's claim.
    const files = {
      ...Object.fromEntries([USERS_FILE, ...copies].map((file) => [file, readFileSync(join(home, file))])),
      'temporal/temporal.db': anonymous(compacted(home)),
    };
    store('home/home.zip', zipSync(files, { level: 9 }));
    storeJson('home/listed', record);
  });

  async function makeCopy(settings: Settings): Promise<StoredHome['copy']> {
    const bot = await load('coded');
    await Promise.all([bot.begin('completed', { says: STUDY }), bot.begin('midway', { says: STUDY.slice(0, 5) })]);
    const reader = new Reader(settings);
    await reader.results(bot.spec).finally(() => reader.close());
    return { sessions: await bot.store('copied'), chatbot: bot.uuid };
  }

  async function runJobs({ jobs, watches, startWorker }: Engine) {
    const specOf = (key: string) => checkSpec(plain({ key, name: key })).spec;
    const ends = async (job: Promise<Started>, status: string) =>
      expect((await jobs.wait((await job).id)).status).toBe(status);
    const { faults } = team.rig.ocs;
    const worker = await startWorker({ bundle: BUNDLE });
    await ends(jobs.setUp(specOf('kano'), {}, ATTENDED), 'succeeded');
    await ends(jobs.onboard([specOf('sokoto')], {}, ATTENDED), 'succeeded');
    await ends(jobs.remove(specOf('sokoto'), {}, ATTENDED), 'succeeded');
    await ends(jobs.reconcile(specOf('kano'), {}, ATTENDED), 'succeeded');
    faults.inject({ route: 'version.publish', kind: 'forbidden' });
    await ends(jobs.setUp(specOf('undone'), {}, ATTENDED), 'failed');
    for (const route of ['version.publish', 'chatbot.archive'] as const)
      faults.inject({ route, kind: 'forbidden', times: 99 });
    await ends(jobs.setUp(specOf('left-over'), {}, ATTENDED), 'needs_attention');
    faults.clear();
    await watches.start(specOf('kano'), { every: '300d' }, ATTENDED);
    await expect.poll(async () => (await watches.list())[0]?.last_run, { timeout: 60_000 }).toBeTruthy();
    await worker.stop();
    await jobs.setUp(specOf('queued'), {}, ATTENDED);
    await expect.poll(async () => (await jobs.list()).length, { timeout: 60_000 }).toBeGreaterThanOrEqual(7);
  }
}

/** Otherwise the server would delete the finished jobs when the record is opened more than 30 days from now. */
async function keepForEver({ temporal: { client } }: Engine) {
  const config = { workflowExecutionRetentionTtl: msToTs('36500 days') };
  await client.workflowService.updateNamespace({ namespace: 'default', config });
  // The server's services each learn of it at their next refresh.
  await sleep(5000);
  const system = new Client({ connection: client.connection, namespace: 'temporal-system' });
  // Its sweeps would be overdue, and run at once. A server that finds none starts them anew.
  for await (const { workflowId } of system.workflow.list({ query: 'ExecutionStatus = "Running"' }))
    await system.workflow.getHandle(workflowId).terminate();
}

/** The database in one file. Its write-ahead log is many times as large. */
function compacted(home: string): Buffer {
  const script = `import sqlite3; sqlite3.connect('temporal/temporal.db').execute("VACUUM INTO 'compact.db'")`;
  execFileSync('python3', ['-c', script], { cwd: home });
  return readFileSync(join(home, 'compact.db'));
}

/** Without this machine's name and paths. What replaces a text is as long as it, so that the database stays sound. */
function anonymous(bytes: Buffer): Buffer {
  const blank = (text: string) => text.replace(/[^/@\d]/g, 'x');
  const text = bytes.toString('latin1').replaceAll(CHECKOUT, blank);
  // In the names of workers, of the server's own, and of their task queues.
  const named = new RegExp(`(?<=\\d\\d@|system@)${hostname()}|${hostname()}(?=:[\\da-f]{8}-)`, 'g');
  return Buffer.from(text.replace(named, blank), 'latin1');
}
