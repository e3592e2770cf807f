import { createInterface, type Interface } from 'node:readline';

/** The lines of standard input, one at a time. None is lost, whether it is typed ahead or piped. */
export class Replies {
  readonly #reader: Interface;
  readonly #lines: AsyncIterator<string>;
  #isStopped = false;
  #hasEnded = false;

  constructor(private readonly how: { atTerminal: boolean; skipsEmpty: boolean }) {
    const { atTerminal } = how;
    const output = atTerminal ? process.stderr : undefined;
    this.#reader = createInterface({ input: process.stdin, output, terminal: atTerminal, crlfDelay: Infinity });
    this.#lines = this.#reader[Symbol.asyncIterator]();
    // While it reads a terminal, Ctrl-C is only a key.
    this.#reader.on('SIGINT', () => process.emit('SIGINT'));
    this.#reader.once('close', () => {
      this.#hasEnded = true;
    });
  }

  /** Undefined once the input has ended. */
  async next(): Promise<string | undefined> {
    while (!this.#isStopped) {
      if (this.how.atTerminal && !this.#hasEnded) this.#reader.prompt();
      const { done, value } = await this.#lines.next();
      if (done) this.#isStopped = true;
      else if (this.how.skipsEmpty && value.trim() === '') continue;
      if (this.how.atTerminal) process.stderr.write(done ? '\n\n' : '\n');
      if (!this.#isStopped) return value.replace(/^\ufeff/, '');
    }
    return undefined;
  }

  close(): void {
    this.#isStopped = true;
    this.#reader.close();
  }
}
