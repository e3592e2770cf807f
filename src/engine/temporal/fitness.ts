import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { NEEDED_FLAGS } from './server-process.js';

/**
 * Why this Temporal CLI cannot run the embedded server, or nothing if it can. Its own version says little: conda-forge's
 * build calls itself 0.0.0-DEV.
 */
export async function faultOf(file: string, leastServer: string): Promise<string | undefined> {
  const ask = (...args: string[]): Promise<string> =>
    promisify(execFile)(file, args, { timeout: 10_000 }).then(
      ({ stdout }) => stdout,
      () => '',
    );
  const [version, help] = await Promise.all([ask('--version'), ask('server', 'start-dev', '--help')]);
  const server = /\bServer (\d+\.\d+\.\d+)/.exec(version)?.[1];
  if (!server) return 'it does not say which server it has';
  if (server.localeCompare(leastServer, 'en', { numeric: true }) < 0) return `its server is ${server}`;
  const flags = new Set(help.match(/--[\w-]+/g));
  const lacking = NEEDED_FLAGS.filter((flag) => !flags.has(flag));
  return lacking.length > 0 ? `it lacks ${lacking.join(', ')}` : undefined;
}
