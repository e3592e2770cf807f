import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished } from 'vitest';
import { type Engine, openEngine } from '../../src/engine/engine.js';
import type { Job } from '../../src/job.js';
import { createLog } from '../../src/log.js';
import { loadSettings } from '../../src/settings/index.js';
import { checkSpec } from '../../src/spec/check.js';
import { killWithServer, type RunningCommand, serverPids, startCommand } from './command.js';
import { embeddedTemporalEnv, scratchFolder, sharedTemporalEnv } from './temporal.js';

type Env = Record<string, string>;
/** With `to`, the job is a rollback. */
type Options = { rehearse?: boolean; to?: number };

/** Something that runs one job, and can be killed with SIGKILL and started again. */
export interface Killable {
  start(): Promise<void>;
  cancel(): Promise<void>;
  kill(): Promise<void>;
  result(): Promise<Job>;
}

function command(args: string[], env: Env) {
  const running = startCommand(args, { env });
  onTestFinished(async () => void (await running.stop('SIGKILL')));
  return running;
}

async function withJobs<T>(env: Env, use: (jobs: Engine['jobs']) => Promise<T>) {
  const settings = loadSettings(env, scratchFolder());
  const engine = await openEngine(settings, createLog(settings, 'error'));
  return use(engine.jobs).finally(() => engine.close());
}

/** `botwright worker`, on a Temporal server that lives on, and a task queue that no other worker serves. */
export function aWorker(servers: Env, input: unknown, { to, ...options }: Options = {}): Killable {
  const env = { ...servers, ...sharedTemporalEnv() };
  const { spec } = checkSpec(input);
  let worker: RunningCommand;
  let id = '';
  return {
    async start() {
      const how = { attended: true };
      const start = (jobs: Engine['jobs']) =>
        to ? jobs.rollBack(spec, { to, yes: true }, how) : jobs.setUp(spec, { yes: true, ...options }, how);
      id ||= (await withJobs(env, start)).id;
      worker = command(['worker'], env);
    },
    cancel: () => withJobs(env, (jobs) => jobs.cancel(id)),
    kill: async () => void (await worker.stop('SIGKILL')),
    result: () => withJobs(env, (jobs) => jobs.wait(id)),
  };
}

/** `botwright apply`, with its embedded server and that server's supervisor. */
export function aCommand(servers: Env, input: unknown, { to, rehearse }: Options = {}): Killable {
  const home = scratchFolder();
  const file = join(home, 'bot.json');
  writeFileSync(file, JSON.stringify(input));
  const env = { ...servers, ...embeddedTemporalEnv(home) };
  let first: RunningCommand;
  let apply: RunningCommand;
  const id = () => /Job (\S+)/.exec(first.output.stderr)?.[1] ?? '';
  return {
    async start() {
      const verb = to ? ['rollback', '--to', String(to)] : ['apply', ...(rehearse ? ['--rehearse'] : [])];
      apply = command([...verb, file, '--yes', '--json'], env);
      first ??= apply;
    },
    cancel: () => withJobs(env, (jobs) => jobs.cancel(id())),
    kill: () => killWithServer(apply, home),
    async result() {
      const { status, stderr, json } = await apply.ended;
      const job: Job = json();
      expect(job.id).toBe(id());
      expect(stderr).toContain(`Picking up job ${job.id},`);
      expect(status).toBe(job.status === 'succeeded' ? 0 : 1);
      expect(serverPids(home)).toEqual([]);
      return job;
    },
  };
}
