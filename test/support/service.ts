import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
import { MAIN, NODE_FLAGS } from './command.js';

/** Runs a command that stays up, with these settings and no others, and waits for the line that says it is ready. */
export async function spawnService(args: string[], env: Record<string, string>) {
  const child = spawn(process.execPath, [...NODE_FLAGS, MAIN, ...args, '--json'], {
    // A folder with no .env.
    cwd: fileURLToPath(new URL('.', import.meta.url)),
    env: { PATH: process.env.PATH, BOTWRIGHT_TEMPORAL_DOWNLOAD_URL: 'off', ...env },
    stdio: ['ignore', 'pipe', 'pipe'],
  });
  let log = '';
  child.stderr.setEncoding('utf8').on('data', (chunk) => {
    log += chunk;
  });
  const exited = once(child, 'close').then(([code, signal]) => code ?? signal);
  const [line] = await Promise.race([once(createInterface(child.stdout), 'line'), exited.then(() => [])]);
  const said = line && JSON.parse(line);
  if (!said || said.type) throw new Error(`${args[0]} did not start: ${line}\n${log}`);
  return {
    said,
    pid: child.pid,
    log: () => log,
    /** Gives the exit status. */
    stop(signal: NodeJS.Signals = 'SIGTERM') {
      child.kill(signal);
      return exited;
    },
  };
}

export type SpawnedService = Awaited<ReturnType<typeof spawnService>>;
