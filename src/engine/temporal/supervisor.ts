/*
 * The program that holds a home's server: `supervisor FOLDER BINARY`. It runs apart from every command, so that
 * Ctrl-C leaves the server up for the undo, and it ends the server when its last user has gone.
 */
import { randomUUID } from 'node:crypto';
import { createServer, type Socket } from 'node:net';
import { stakeClaim } from './claim.js';
import { endOrphans } from './orphans.js';
import { choosePorts, listen } from './ports.js';
import { greeting, type News, type ServerFacts } from './protocol.js';
import { NO_NEWS_FLAG, type ServerProcess, spawnServer } from './server-process.js';

/** A port can be taken between our choosing it and the server's binding it. */
const START_ATTEMPTS = 3;

class Supervisor {
  readonly #folder: string;
  readonly #binary: string;
  readonly #id = randomUUID();
  readonly #users = new Set<Socket>();
  #server?: ServerProcess;
  #news?: News;
  #stopping = false;

  constructor(folder: string, binary: string) {
    this.#folder = folder;
    this.#binary = binary;
  }

  async run(): Promise<void> {
    const listener = createServer({ allowHalfOpen: true }, (socket) => this.#admit(socket));
    const port = await listen(listener);
    if (!(await stakeClaim(this.#folder, { id: this.#id, pid: process.pid, port }))) process.exit(0);
    await endOrphans(this.#folder);

    // The command that started us counts as a user until it has connected or died: either closes this channel.
    process.once('disconnect', () => this.#stopIfUnused());
    process.send?.('claimed', () => undefined);
    this.#stopIfUnused();
    for (const signal of ['SIGTERM', 'SIGINT', 'SIGHUP']) process.on(signal, () => void this.#stop());

    try {
      this.#announce({ ready: await this.#start(START_ATTEMPTS) });
      await this.#server?.exited;
    } catch (error) {
      if (!this.#stopping) this.#announce({ failed: (error as Error).message });
      // Its starter may not have connected yet, and must hear why.
      if (process.connected) await new Promise((resolve) => process.once('disconnect', resolve));
    }
    await this.#stop();
  }

  async #start(attempts: number, flags: string[] = [NO_NEWS_FLAG]): Promise<ServerFacts> {
    const ports = await choosePorts(this.#folder);
    if (this.#stopping) throw new Error('it is no longer needed');
    const server = spawnServer(this.#binary, this.#folder, ports, flags);
    this.#server = server;
    try {
      await server.ready;
    } catch (error) {
      const { message } = error as Error;
      // Asking the CLI for its flags beforehand would slow every command's start.
      if (flags.length > 0 && message.includes(`unknown flag: ${NO_NEWS_FLAG}`)) return this.#start(attempts, []);
      if (attempts === 1 || !/\bbind\b|can't set .*port/.test(message)) throw error;
      await server.stop();
      return this.#start(attempts - 1, flags);
    }
    const [address, uiUrl] = [`127.0.0.1:${ports.grpc}`, `http://127.0.0.1:${ports.ui}`];
    return { address, uiUrl, supervisorPid: process.pid, serverPid: server.pid ?? 0 };
  }

  #admit(socket: Socket): void {
    const leave = (): void => {
      this.#users.delete(socket);
      this.#stopIfUnused();
      // The last user's connection stays open until we exit, which tells it that the server has.
      if (!this.#stopping) socket.destroy();
    };
    socket.on('end', leave).on('error', leave).resume();
    socket.write(`${greeting(this.#folder, this.#id)}\n`);
    // One who comes too late waits for our exit, and starts the next supervisor.
    if (this.#stopping) return;
    this.#users.add(socket);
    if (this.#news) socket.write(`${JSON.stringify(this.#news)}\n`);
  }

  #announce(news: News): void {
    this.#news = news;
    for (const user of this.#users) user.write(`${JSON.stringify(news)}\n`);
  }

  #stopIfUnused(): void {
    if (this.#users.size === 0 && !process.connected) void this.#stop();
  }

  async #stop(): Promise<void> {
    this.#stopping = true;
    await this.#server?.stop();
    process.exit(0);
  }
}

const [folder = '', binary = ''] = process.argv.slice(2);
new Supervisor(folder, binary).run().catch((error: Error) => {
  process.send?.({ failed: error.message }, () => process.exit(1));
});
