/*
 * How fast the webhook takes jobs, against a bare Temporal client that starts the same workflows.
 *
 * Each side sends 1,000 submissions, 50 at a time: 500 specs, each twice, in one scattered order. The webhook is a real
 * `botwright serve`, sent JSON with a bearer token and an Idempotency-Key, and logging as it does by default. The
 * baseline is `client.workflow.start` in this process, with the checked spec as input and the key as the workflow id;
 * for a duplicate it takes Temporal's refusal and asks no more.
 *
 * Both sides are measured twice over. With the jobs running, `serve` has its own worker and the baseline a `botwright
 * worker`, building bots in a sandbox OCS. With no worker on either side, what is left is the cost of the front door.
 *
 * Every measurement has a new Temporal server and new processes, and a warm-up of other specs. The sides take turns to
 * go first, and the ratio is the median of the rounds'. Jobs are counted by asking Temporal.
 */
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { type Client, WorkflowExecutionAlreadyStartedError } from '@temporalio/client';
import { Pool } from 'undici';
import { openTemporal } from '../src/engine/temporal/index.js';
import { createLog } from '../src/log.js';
import { loadSettings } from '../src/settings/index.js';
import { checkJobInput } from '../src/spec/check.js';
import { type SpawnedService, spawnService } from '../test/support/service.js';
import { kano } from '../test/support/specs.js';
import { Figures, median } from './figures.js';

const JOBS = 500;
const WARM_UP_JOBS = 100;
const AT_ONCE = 50;
const ROUNDS = 3;
const TOKEN = 'token-for-the-benchmark';
const TASK_QUEUE = 'load';

interface Submission {
  key: string;
  json: string;
  input: unknown;
}

interface Measurement {
  perSecond: number;
  jobs: number;
  /** Answers other than 202. */
  refused: number;
}

/** Gives whether the submission was taken. */
type Send = (submission: Submission) => Promise<boolean>;

function submissions(prefix: string, jobs: number): Submission[] {
  const sample = kano();
  // A stride that shares no factor with the length visits every place once.
  return Array.from({ length: 2 * jobs }, (_, place) => {
    const key = `${prefix}-${Math.floor(((place * 617) % (2 * jobs)) / 2)}`;
    const given = { ...sample, key, name: key };
    const { spec, options } = checkJobInput(given);
    return { key, json: JSON.stringify(given), input: { ...spec, options } };
  });
}

function bare({ workflow }: Client): Send {
  return async ({ key, input }) => {
    const options = { workflowId: key, taskQueue: TASK_QUEUE, args: [input] };
    await workflow.start('setUpBot', { ...options, workflowIdReusePolicy: 'REJECT_DUPLICATE' }).catch((error) => {
      if (!(error instanceof WorkflowExecutionAlreadyStartedError)) throw error;
    });
    return true;
  };
}

function overHttp(pool: Pool): Send {
  return async ({ key, json }) => {
    const headers = { authorization: `Bearer ${TOKEN}`, 'content-type': 'application/json', 'idempotency-key': key };
    const { statusCode, body } = await pool.request({ method: 'POST', path: '/v1/bots', headers, body: json });
    await body.json();
    return statusCode === 202;
  };
}

/** Gives how many were refused. */
async function sendAll(all: Submission[], send: Send): Promise<number> {
  const queue = all.values();
  let refused = 0;
  const sender = async (): Promise<void> => {
    for (const submission of queue) if (!(await send(submission))) refused++;
  };
  await Promise.all(Array.from({ length: AT_ONCE }, sender));
  return refused;
}

/** Temporal's listing lags, so this waits until it has stood still for two seconds. */
async function countJobs({ workflow }: Client): Promise<number> {
  for (let last = -1; ; await sleep(2000)) {
    const { count } = await workflow.count("WorkflowType = 'setUpBot'");
    if (count === last) return count;
    last = count;
  }
}

async function measure(side: 'baseline' | 'webhook', working: boolean): Promise<Measurement> {
  const [warmUp, timed] = [submissions('warm', WARM_UP_JOBS), submissions('bot', JOBS)];
  const home = mkdtempSync(join(tmpdir(), 'botwright-load-'));
  const { BOTWRIGHT_TEMPORAL_BIN, BOTWRIGHT_CACHE, BOTWRIGHT_TEMPORAL_DOWNLOAD_URL } = process.env;
  const own = { BOTWRIGHT_HOME: home, BOTWRIGHT_TEMPORAL_BIN, BOTWRIGHT_CACHE, BOTWRIGHT_TEMPORAL_DOWNLOAD_URL };
  const settings = loadSettings(own, home);
  const temporal = await openTemporal(settings, createLog(settings, 'error'));
  const processes: SpawnedService[] = [];
  const start = async (args: string[], env = {}): Promise<SpawnedService> => {
    const started = await spawnService(args, env);
    processes.push(started);
    return started;
  };
  const stopAll = (): Promise<unknown> => Promise.all(processes.map(({ stop }) => stop('SIGKILL')));
  let pool: Pool | undefined;
  try {
    const env = {
      ...(await start(['sandbox', '--port', '0'])).said.env,
      TEMPORAL_ADDRESS: temporal.nativeOptions.address,
      TEMPORAL_TASK_QUEUE: TASK_QUEUE,
      BOTWRIGHT_API_TOKEN: TOKEN,
      BOTWRIGHT_ALLOWED_HOSTS: 'hq.example.org',
    };
    if (side === 'webhook') {
      const serve = await start(['serve', '--port', '0', ...(working ? [] : ['--no-worker'])], env);
      pool = new Pool(serve.said.url, { connections: AT_ONCE });
    } else if (working) await start(['worker'], env);
    const send = pool ? overHttp(pool) : bare(temporal.client);

    const refusedEarly = await sendAll(warmUp, send);
    const began = performance.now();
    const refused = refusedEarly + (await sendAll(timed, send));
    const perSecond = timed.length / ((performance.now() - began) / 1000);
    if (working && !processes.some(({ log }) => log().includes('"Step done"'))) throw new Error('No step was run.');
    await stopAll();
    return { perSecond, refused, jobs: (await countJobs(temporal.client)) - WARM_UP_JOBS };
  } finally {
    await Promise.all([pool?.destroy(), stopAll()]);
    await temporal.close();
    rmSync(home, { recursive: true, force: true, maxRetries: 5 });
  }
}

export async function run(): Promise<boolean> {
  const figures = new Figures();
  for (const working of [true, false]) {
    const taken: Record<'baseline' | 'webhook', Measurement[]> = { baseline: [], webhook: [] };
    for (let round = 0; round < ROUNDS; round++) {
      const sides = ['baseline', 'webhook'] as const;
      for (const side of round % 2 === 0 ? sides : sides.toReversed()) taken[side].push(await measure(side, working));
    }
    const { baseline, webhook } = taken;
    const name = working ? 'jobs running' : 'no worker';
    const ratios = webhook.map(
      ({ perSecond }, round) => (100 * perSecond) / (baseline[round]?.perSecond ?? Number.NaN),
    );
    const worstCount = [...webhook, ...baseline].find(({ jobs }) => jobs !== JOBS)?.jobs ?? JOBS;
    figures.show(`${name}: bare client`, median(baseline.map(({ perSecond }) => perSecond)), '/s');
    figures.show(`${name}: webhook`, median(webhook.map(({ perSecond }) => perSecond)), '/s');
    figures.atLeast(`${name}: webhook to bare client (${ratios.map(Math.round).join(', ')})`, median(ratios), 70, '%');
    figures.exactly(`${name}: jobs from ${2 * JOBS} submissions, worst round`, worstCount, JOBS);
    figures.exactly(
      `${name}: answers other than 202`,
      webhook.reduce((sum, { refused }) => sum + refused, 0),
      0,
    );
  }
  return figures.allMet;
}
