import { execFile } from 'node:child_process';
import { createHash } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';

/**
 * An argument that does nothing but show whose server a process is. A pid kept in a file would prove nothing: the
 * system gives pids out again.
 */
export function badgeOf(folder: string): string {
  return `--dynamic-config-value=botwright.home="${createHash('sha256').update(folder).digest('hex').slice(0, 32)}"`;
}

/** Ends a server that outlived its supervisor. Only the holder of the folder's claim may call this. */
export async function endOrphans(folder: string): Promise<void> {
  const signature = ` server start-dev ${badgeOf(folder)} `;
  for (let round = 0; round < 100; round++) {
    const orphans = (await processes()).filter(({ command }) => command.includes(signature));
    if (orphans.length === 0) return;
    for (const { pid } of orphans) {
      try {
        process.kill(pid, 'SIGKILL');
      } catch (error) {
        if ((error as NodeJS.ErrnoException).code !== 'ESRCH') throw error;
      }
    }
    await sleep(100);
  }
  throw new Error('an earlier server of this home does not end');
}

async function processes(): Promise<{ pid: number; command: string }[]> {
  // Windows ends a child with its parent, so it leaves no orphan.
  if (process.platform === 'win32') return [];
  if (process.platform === 'linux') {
    const pids = readdirSync('/proc').filter((entry) => /^\d+$/.test(entry));
    return pids.map((pid) => ({ pid: Number(pid), command: commandOf(pid) }));
  }
  const { stdout } = await promisify(execFile)('/bin/ps', ['-xww', '-o', 'pid=,command='], { maxBuffer: 2 ** 26 });
  return stdout.split('\n').map((line) => ({ pid: Number.parseInt(line, 10), command: line }));
}

/** Every command waits for this, and reading hundreds of tiny files is many times faster without promises. */
function commandOf(pid: string): string {
  try {
    return readFileSync(`/proc/${pid}/cmdline`, 'utf8').replaceAll('\0', ' ');
  } catch {
    return '';
  }
}
