/*
 * What one command costs. Each is the built `botwright` in a new process, so it starts with no sign-in and no cache.
 *
 * Requests are counted by the sandbox, and a graph's saves are read on their way to it. Time is the median of runs that
 * take turns with `node -e 0`. Memory is the largest resident size that the command reports of itself, and the largest
 * that `ps` shows of its embedded Temporal server and that server's supervisor.
 */
import { execFile, spawnSync } from 'node:child_process';
import { mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { z } from 'zod';
import { forward } from '../src/sandbox/faults/proxy.js';
import { type FaultyServer, serveWithFaults } from '../src/sandbox/faults/serve.js';
import { startSandbox } from '../src/sandbox/index.js';
import { MAIN, startCommand } from '../test/support/command.js';
import { modulesOf, WORKER_CODE } from '../test/support/modules.js';
import { kano } from '../test/support/specs.js';
import { Figures, median } from './figures.js';
import { REPORT_PEAK } from './study.js';

const SAMPLE = fileURLToPath(new URL('../examples/kano.yaml', import.meta.url));
const TIMED_RUNS = 21;

const part = z.object({ update: z.array(z.object({ id: z.string() })), delete: z.array(z.string()) });
const saveSchema = z.object({ nodes: part, edges: part });

interface Cost {
  requests: number;
  writes: number;
  /** Those that were put or deleted, over all saves. */
  nodes: number;
  edges: number;
  commandMb: number;
  serverMb: number;
}

function timeOf(args: string[]): number {
  // Node reads these certificates before it runs anything, which would flatter the ratio.
  const { NODE_EXTRA_CA_CERTS: _, ...env } = process.env;
  const start = performance.now();
  if (spawnSync(process.execPath, args, { env }).status !== 0) throw new Error(`node ${args.join(' ')} failed`);
  return performance.now() - start;
}

/** The supervisor, which has the home in its arguments, and the server, which is its child. */
async function serverKb(home: string): Promise<number> {
  const { stdout } = await promisify(execFile)('ps', ['-A', '-ww', '-o', 'pid=,ppid=,rss=,args=']);
  const rows = stdout.split('\n').map((line) => ({ line, cells: line.trim().split(/\s+/) }));
  const supervisor = rows.find(({ line }) => line.includes('supervisor.js') && line.includes(home))?.cells[0];
  return rows
    .filter(({ cells: [pid, parent] }) => supervisor !== undefined && (pid === supervisor || parent === supervisor))
    .reduce((sum, { cells }) => sum + Number(cells[2]), 0);
}

/** Gives `use` a way to apply specs to one empty sandbox. */
async function withSandbox<T>(use: (apply: (spec: object) => Promise<Cost>) => Promise<T>): Promise<T> {
  const home = realpathSync(mkdtempSync(join(tmpdir(), 'botwright-cost-')));
  const sandbox = await startSandbox();
  const saves: z.infer<typeof saveSchema>[] = [];
  const ocs: FaultyServer = await serveWithFaults(0, {}, (request) => {
    if (request.method === 'PATCH') saves.push(saveSchema.parse(JSON.parse(request.body.toString())));
    return forward(new URL(sandbox.url), request);
  });
  const sent = (kind: 'nodes' | 'edges'): number =>
    saves.reduce((sum, save) => sum + save[kind].update.length + save[kind].delete.length, 0);

  async function apply(spec: object): Promise<Cost> {
    writeFileSync(join(home, 'spec.json'), JSON.stringify(spec));
    saves.length = sandbox.requests.length = 0;
    const env = { ...sandbox.env, OCS_BASE_URL: ocs.url, BOTWRIGHT_HOME: home };
    const { child, ended } = startCommand(['apply', 'spec.json'], { env, cwd: home, node: ['--import', REPORT_PEAK] });
    let kb = 0;
    for (; child.exitCode === null && child.signalCode === null; await sleep(100))
      kb = Math.max(kb, await serverKb(home));
    const { status, stdout, stderr } = await ended;
    if (status !== 0 || kb === 0) throw new Error(`apply failed, or its server was not seen:\n${stdout}${stderr}`);
    return {
      requests: sandbox.requests.length,
      writes: sandbox.requests.filter(({ writes }) => writes).length,
      nodes: sent('nodes'),
      edges: sent('edges'),
      commandMb: Number(/^peak (\d+)$/m.exec(stderr)?.[1]) / 1024,
      serverMb: kb / 1024,
    };
  }

  try {
    return await use(apply);
  } finally {
    await Promise.all([ocs.close(), sandbox.close()]);
    rmSync(home, { recursive: true, force: true, maxRetries: 5 });
  }
}

function botOf(interviews: number): object {
  const interview = (_: unknown, index: number): object => ({
    id: `te${index + 1}`,
    questions: [`What happened on visit ${index + 1}?`, 'What made it hard?'],
  });
  return kano({ interviews: Array.from({ length: interviews }, interview) });
}

export async function run(): Promise<boolean> {
  const figures = new Figures();

  const runs = Array.from({ length: TIMED_RUNS }, () => ({
    bare: timeOf(['-e', '0']),
    validate: timeOf([MAIN, 'validate', SAMPLE]),
  }));
  const [bare, validate] = [median(runs.map((each) => each.bare)), median(runs.map((each) => each.validate))];
  const loaded = await modulesOf(['validate', SAMPLE]);
  figures.show('node -e 0', bare, 'ms');
  figures.show('validate', validate, 'ms');
  figures.atMost('validate, as a ratio', validate / bare, 8, '×');
  figures.show('validate: files loaded', loaded.length);
  figures.exactly('validate: of them, worker code', loaded.filter((url) => WORKER_CODE.test(url)).length, 0);

  await withSandbox(async (apply) => {
    const [cold, repeat] = [await apply(kano()), await apply(kano())];
    figures.atMost('the sample from cold: OCS requests', cold.requests, 36);
    figures.atMost('the sample again: OCS requests', repeat.requests, 12);
    figures.exactly('the sample again: writes', repeat.writes, 0);
    figures.atMost('apply: memory', cold.commandMb, 500, 'MB');
    figures.show('apply: memory, with its embedded server', cold.commandMb + cold.serverMb, 'MB');
  });

  await withSandbox(async (apply) => {
    const [whole, added] = [await apply(botOf(100)), await apply(botOf(101))];
    figures.atMost('a bot of 100 interviews: memory', whole.commandMb, 500, 'MB');
    figures.atMost('one interview more: OCS requests', added.requests, 20);
    figures.exactly('one interview more: nodes sent (it and the router)', added.nodes, 2);
    figures.exactly('one interview more: edges sent (to it and from it)', added.edges, 2);
  });
  return figures.allMet;
}
