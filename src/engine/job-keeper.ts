import { spawn } from 'node:child_process';
import type { Writable } from 'node:stream';
import { fileURLToPath } from 'node:url';
import type { Log } from '../log.js';
import type { Jobs } from './jobs.js';

/**
 * Sees that jobs outlive this process. Temporal keeps them in any case, but with no other worker they would stand
 * still, half done, until someone next ran a command.
 */
export class JobKeeper {
  readonly #log: Log;
  readonly #ends = new Map<string, Promise<void>>();
  #finisher?: Writable;

  constructor(log: Log) {
    this.#log = log;
  }

  /** Resolves once the job has ended. If Temporal stops answering it never does, and the next call asks anew. */
  keep(jobs: Jobs, id: string): Promise<void> {
    const known = this.#ends.get(id);
    if (known) return known;
    this.#tell(`+${id}`);
    const ended = new Promise<void>((resolve) => {
      jobs
        .wait(id)
        .then(() => resolve(this.#tell(`-${id}`)))
        .catch((error: unknown) => this.#log.debug({ err: error, job: id }, 'Lost sight of a job'))
        .finally(() => this.#ends.delete(id));
    });
    this.#ends.set(id, ended);
    return ended;
  }

  #tell(line: string): void {
    this.#finisher ??= this.#startFinisher();
    this.#finisher.write(`${line}\n`);
  }

  #startFinisher(): Writable {
    const program = fileURLToPath(new URL('finisher.js', import.meta.url));
    // Detached, as a client may end our whole process group.
    const child = spawn(process.execPath, [program], {
      detached: true,
      stdio: ['pipe', 'ignore', 'ignore'],
      windowsHide: true,
    });
    const lost = (error: Error): void =>
      this.#log.error({ err: error }, 'Jobs that outlive this process will wait for the next Temporal worker');
    child.on('error', lost).unref();
    return child.stdin.on('error', lost);
  }
}
