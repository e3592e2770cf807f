import { type ChildProcess, fork } from 'node:child_process';
import { mkdir, realpath } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { extname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath, pathToFileURL } from 'node:url';
import type { Log } from '../../log.js';
import { BotwrightError } from '../../problem.js';
import type { Settings } from '../../settings/index.js';
import { findBinary } from './binary.js';
import { dialHolder } from './claim.js';
import type { Line, ServerFacts } from './protocol.js';

/** A share in a home's server. */
export interface EmbeddedServer {
  /** These change if the server has to be started again. */
  readonly facts: ServerFacts;
  /** If this was the last share, the server has exited when it resolves. */
  release(): Promise<void>;
}

interface Share {
  line: Line;
  facts: ServerFacts;
}

const JOIN_ATTEMPTS = 20;
const REJOIN_PAUSE_MS = 500;
/** All that the server is told of our environment, which holds secrets and settings meant for a Temporal client. */
const INHERITED = ['PATH', 'HOME', 'TMPDIR', 'TEMP', 'TMP', 'TZ', 'SystemRoot', 'USERPROFILE', 'APPDATA', 'GOGC'];

/**
 * Joins the server of `settings.home`, starting it if need be, and again if it dies while the share is held. `onLaunch`
 * is told once a new server needs nothing more of this process in order to start.
 */
export async function useEmbeddedServer(settings: Settings, log: Log, onLaunch?: () => void): Promise<EmbeddedServer> {
  const folder = await prepareFolder(settings.home);
  const releasing = new AbortController();
  let share = await takeShare(folder, settings, log, onLaunch);

  async function keep(): Promise<void> {
    for (let failures = 0; ; ) {
      await share.line.closed;
      const pause = REJOIN_PAUSE_MS * 2 ** Math.min(failures, 6);
      await sleep(pause, undefined, { signal: releasing.signal, ref: false }).catch(() => undefined);
      if (releasing.signal.aborted) return;
      log.warn('The embedded Temporal server was lost. Starting it again.');
      try {
        const { address } = share.facts;
        share = await takeShare(folder, settings, log);
        failures = 0;
        if (share.facts.address !== address) log.error('Its port was taken. Run this command again to reach it.');
        if (releasing.signal.aborted) leave(share.line);
      } catch (error) {
        failures++;
        log.error({ err: error }, 'The embedded Temporal server did not start.');
      }
    }
  }
  const kept = keep();

  return {
    get facts(): ServerFacts {
      return share.facts;
    },
    release(): Promise<void> {
      releasing.abort();
      leave(share.line);
      return kept;
    },
  };
}

function leave({ socket }: Line): void {
  socket.ref().end();
}

async function prepareFolder(home: string): Promise<string> {
  try {
    await mkdir(join(home, 'temporal'), { recursive: true, mode: 0o700 });
    return await realpath(join(home, 'temporal'));
  } catch (cause) {
    const detail = `The home ${home} cannot be used (${(cause as NodeJS.ErrnoException).code}).`;
    const remedy = 'Set BOTWRIGHT_HOME to a folder that you can write to.';
    throw new BotwrightError('invalid-settings', detail, { mistakes: [{ detail, remedy }], cause });
  }
}

async function takeShare(folder: string, settings: Settings, log: Log, onLaunch?: () => void): Promise<Share> {
  let started: ChildProcess | undefined;
  try {
    for (let attempt = 0; attempt < JOIN_ATTEMPTS; attempt++) {
      const line = await dialHolder(folder);
      if (started?.connected) started.disconnect();
      if (!line) {
        const starting = startSupervisor(folder, await findBinary(settings, log));
        onLaunch?.();
        started = await starting;
        continue;
      }
      const news = await line.news;
      if (news && 'ready' in news) {
        // A command that has nothing else to do may end, which gives the share up too.
        line.socket.unref();
        log.debug(news.ready, 'Joined the embedded Temporal server.');
        return { line, facts: news.ready };
      }
      leave(line);
      await line.closed;
      if (news) throw new Error(news.failed);
    }
    throw new Error('its supervisor keeps ending');
  } catch (cause) {
    if (started?.connected) started.disconnect();
    if (cause instanceof BotwrightError) throw cause;
    const message = `The embedded Temporal server in ${folder} did not start: ${(cause as Error).message}`;
    throw new BotwrightError('unavailable', message, { cause });
  }
}

/** Resolves once the new supervisor has claimed the folder, or has left it to another. */
function startSupervisor(folder: string, binary: string): Promise<ChildProcess> {
  const extension = extname(fileURLToPath(import.meta.url));
  const child = fork(new URL(`supervisor${extension}`, import.meta.url), [folder, binary], {
    // Run from source, as in the tests, it needs a loader.
    execArgv:
      extension === '.ts' ? ['--import', pathToFileURL(createRequire(import.meta.url).resolve('tsx')).href] : [],
    env: Object.fromEntries(INHERITED.map((name) => [name, process.env[name]])),
    cwd: folder,
    detached: true,
    stdio: 'ignore',
  });
  return new Promise<ChildProcess>((resolve, reject) => {
    child.on('error', reject);
    child.once('close', () => resolve(child));
    child.once('message', (message: 'claimed' | { failed: string }) =>
      message === 'claimed' ? resolve(child) : reject(new Error(message.failed)),
    );
  }).finally(() => child.unref());
}
