import { spawn } from 'node:child_process';
import { closeSync, openSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { badgeOf } from './orphans.js';
import type { Ports } from './ports.js';

const START_TIMEOUT_MS = 60_000;
/** How soon the server sees a new namespace, retention or search attribute: before a first job can need it. */
export const NAMESPACE_REFRESH_MS = 500;

const DYNAMIC_CONFIG = {
  'system.namespaceCacheRefreshInterval': `${NAMESPACE_REFRESH_MS}ms`,
  'frontend.enableServerVersionCheck': false,
  // Nobody reads this server's metrics, and it would keep a set for the queue of every Temporal worker it has met.
  'metrics.breakdownByTaskQueue': false,
  'metrics.breakdownByPartition': false,
  'metrics.breakdownByBuildID': false,
  // One machine gains nothing from partitions, and pays for forwarding between them.
  'matching.numTaskqueueReadPartitions': 1,
  'matching.numTaskqueueWritePartitions': 1,
  // These limits keep a cluster's tenants apart. Here they would only refuse the one user's batch.
  'frontend.rps': 100_000,
  'frontend.namespaceRPS': 100_000,
  'frontend.namespaceRPS.visibility': 1000,
  // A bot's lock, and a repeated job, start again under one id, which is otherwise allowed once a second.
  'history.workflowIdReuseMinimalInterval': '0s',
  // Allows for clocks that differ between hosts, and otherwise makes every pause last at least a second.
  'history.timerProcessorMaxTimeShift': '50ms',
  // With that, timers are read several times a second, and the server takes their reader for stuck. It then hands that
  // second's timers to another reader, which under load gets a turn only minutes later. A step's retry is such a timer.
  'history.queueReaderStuckCriticalAttempts': 0,
  // At the usual 20, each step waits up to 50 ms to be handed out, and its result as long again.
  'history.transferProcessorMaxPollRPS': 100,
  // A watch deletes runs that ended well before. With this check each waits for the last, and a frequent watch outruns them.
  'history.transferProcessorEnsureCloseBeforeDelete': false,
};

/** What a CLI must have, to be started as below. */
export const NEEDED_FLAGS = [
  '--ip',
  '--port',
  '--ui-port',
  '--db-filename',
  '--sqlite-pragma',
  '--dynamic-config-value',
];
/** A CLI without it has a UI from before the news feed, so it can do without. */
export const NO_NEWS_FLAG = '--ui-disable-news-fetch';

export interface ServerProcess {
  pid: number | undefined;
  /** Rejects with the server's own last words if it ends first. */
  ready: Promise<void>;
  exited: Promise<void>;
  stop(): Promise<void>;
}

export function spawnServer(binary: string, folder: string, ports: Ports, flags: string[]): ServerProcess {
  const logFile = join(folder, 'server.log');
  const log = openSync(logFile, 'w');
  const child = spawn(binary, [...argumentsOf(folder, ports), ...flags], {
    cwd: folder,
    stdio: ['ignore', 'pipe', log],
    windowsHide: true,
  });
  closeSync(log);

  const ended = new Promise<string>((resolve) => {
    child.once('error', (error) => resolve(error.message));
    child.once('exit', (code, signal) => resolve(`it ended with ${signal ?? `status ${code}`}`));
  });
  // An open port could be anyone's. The server prints its address only once it is serving there.
  const ready = new Promise<void>((resolve, reject) => {
    const fail = (how: string): void => reject(new Error(`${how}. ${logFile} ends: ${lastWords(logFile)}`));
    const timer = setTimeout(() => fail('it was not ready in time'), START_TIMEOUT_MS);
    let output = '';
    child.stdout?.on('data', (chunk: Buffer) => {
      output = output.slice(-100) + chunk.toString();
      if (!output.includes(`:${ports.ui}`)) return;
      clearTimeout(timer);
      resolve();
    });
    void ended.then(fail);
  });
  const exited = ended.then(() => undefined);

  // The database is safe from a kill at any moment, and an orderly stop would keep the user waiting for a second.
  function stop(): Promise<void> {
    child.kill('SIGKILL');
    return exited;
  }
  return { pid: child.pid, ready, exited, stop };
}

function argumentsOf(folder: string, ports: Ports): string[] {
  return [
    ...['server', 'start-dev', badgeOf(folder)],
    ...['--ip=127.0.0.1', `--port=${ports.grpc}`, `--ui-port=${ports.ui}`],
    // Relative, as SQLite limits a path's length and reads `?` and `#` in it as parts of a URL.
    '--db-filename=temporal.db',
    // A power cut can lose the last commits, which is safe: every step looks before it writes.
    ...['--sqlite-pragma=journal_mode=WAL', '--sqlite-pragma=synchronous=NORMAL'],
    // The server has one connection, and all its work waits while a checkpoint syncs. This is 40 MB, in place of 4.
    '--sqlite-pragma=wal_autocheckpoint=10000',
    ...Object.entries(DYNAMIC_CONFIG).map(([key, value]) => `--dynamic-config-value=${key}=${JSON.stringify(value)}`),
  ];
}

function lastWords(logFile: string): string {
  try {
    return readFileSync(logFile, 'utf8').trim().slice(-600) || '(nothing)';
  } catch {
    return '(it cannot be read)';
  }
}
