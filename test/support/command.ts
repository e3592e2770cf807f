import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { realpathSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { stripVTControlCharacters } from 'node:util';
import { badgeOf } from '../../src/engine/temporal/orphans.js';

/** The built command, as a user runs it. */
export const MAIN = fileURLToPath(new URL('../../dist/src/cli/main.js', import.meta.url));

/**
 * A test's command ends before optimised code repays its compiling, which takes a sixth of its processor time. Benchmarks
 * run it as a user does.
 */
export const NODE_FLAGS = process.env.VITEST
  ? ['--no-opt', '--min-semi-space-size=16', '--max-semi-space-size=64']
  : [];

export interface CommandOptions {
  env?: Record<string, string>;
  /** The default has no `.env` of a developer's. */
  cwd?: string;
  /** All of standard input. */
  input?: string;
  /** Run it in a pseudo-terminal, whose whole screen comes as `stdout`. It needs Python. */
  terminal?: boolean;
  /** Flags for Node. */
  node?: string[];
  /** Another build's command. */
  main?: string;
}

const FOREIGN = /^(OCS_|HQ_|CONNECT_|TEMPORAL_|FORCE_COLOR|(HTTPS?|NO)_PROXY$|BOTWRIGHT_(?!TEMPORAL_|CACHE$))/i;
const PTY = `
import fcntl, os, pty, struct, sys, termios
pid, master = pty.fork()
if pid == 0:
    fcntl.ioctl(0, termios.TIOCSWINSZ, struct.pack('HHHH', 50, 160, 0, 0))
    os.execv(sys.argv[1], sys.argv[1:])
try:
    pty._copy(master)
except OSError:
    pass
sys.exit(os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1]))
`;

/** Starts `botwright`, with none of the developer's own settings. */
export function startCommand(
  args: string[],
  { env, cwd = tmpdir(), input = '', terminal, node = [], main = MAIN }: CommandOptions = {},
) {
  const inherited = Object.fromEntries(Object.entries(process.env).filter(([name]) => !FOREIGN.test(name)));
  const options = { cwd, env: { ...inherited, ...(terminal && { TERM: 'xterm' }), ...env } };
  const line = [...NODE_FLAGS, ...node, main, ...args];
  const child = terminal
    ? spawn('python3', ['-c', PTY, process.execPath, ...line], options)
    : spawn(process.execPath, line, options);
  const output = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr'] as const) {
    child[name].setEncoding('utf8').on('data', (text: string) => {
      output[name] += text;
    });
  }
  child.stdin.on('error', () => undefined);
  if (!terminal) child.stdin.end(input);
  let over = false;
  const ended = once(child, 'close').then(([status, signal]) => {
    over = true;
    return { status: status as number | null, signal, ...output, json: () => JSON.parse(output.stdout) };
  });
  return {
    child,
    output,
    ended,
    /** Resolves once it has printed this, on either stream. */
    async says(wanted: string | RegExp) {
      for (; ; await sleep(20)) {
        const text = stripVTControlCharacters(output.stdout + output.stderr);
        if (typeof wanted === 'string' ? text.includes(wanted) : wanted.test(text)) return;
        if (over) throw new Error(`The command ended without saying ${wanted}:\n${text}`);
      }
    },
    stop(signal: NodeJS.Signals = 'SIGTERM') {
      child.kill(signal);
      return ended;
    },
  };
}

export function runCommand(args: string[], options?: CommandOptions) {
  return startCommand(args, options).ended;
}

export type RunningCommand = ReturnType<typeof startCommand>;

/** The ids of a home's embedded server and of its supervisor, if they are running. */
export function serverPids(home: string) {
  const badge = badgeOf(realpathSync(join(home, 'temporal')));
  return execFileSync('ps', ['-Aww', '-o', 'pid=,ppid=,command='], { encoding: 'utf8' })
    .split('\n')
    .filter((line) => line.includes(badge))
    .flatMap((line) => line.trim().split(/\s+/, 2).map(Number));
}

/** SIGKILL for a command, its supervisor and its server at once. */
export async function killWithServer(command: RunningCommand, home: string) {
  const [server, supervisor, ...more] = serverPids(home);
  // An orphan's parent would be some other process.
  if (!server || !supervisor || supervisor === 1 || more.length > 0) throw new Error(`${home} has not one server.`);
  command.child.kill('SIGKILL');
  for (const pid of [supervisor, server]) process.kill(pid, 'SIGKILL');
  await command.ended;
}
