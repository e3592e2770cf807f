import { connect, type Socket } from 'node:net';
import { createInterface } from 'node:readline';
import { z } from 'zod';

/*
 * A command uses a home's server for as long as it holds a loopback connection to that home's supervisor. The system
 * closes the connection however the command ends, so the count of users is never wrong. Only the supervisor speaks:
 * a greeting, then one line of news.
 */

const serverSchema = z.object({
  address: z.string(),
  uiUrl: z.string(),
  supervisorPid: z.int(),
  serverPid: z.int(),
});
export type ServerFacts = z.infer<typeof serverSchema>;

const newsSchema = z.union([z.object({ ready: serverSchema }), z.object({ failed: z.string() })]);
export type News = z.infer<typeof newsSchema>;

/** Where a supervisor can be reached. */
export const claimSchema = z.object({ id: z.string(), pid: z.int().positive(), port: z.int().min(1).max(65_535) });
export type Claim = z.infer<typeof claimSchema>;

export interface Line {
  socket: Socket;
  /** `undefined` if the supervisor ended first. */
  news: Promise<News | undefined>;
  closed: Promise<void>;
}

const GREETING_TIMEOUT_MS = 15_000;

/** It holds the folder, so that a copy of a home never joins the original's server. */
export function greeting(folder: string, id: string): string {
  return JSON.stringify({ id, folder });
}

/** Connects to a claim's supervisor. `undefined` means that it is gone for certain; doubt is an error. */
export async function dial(folder: string, claim: Claim): Promise<Line | undefined> {
  if (!exists(claim.pid)) return undefined;
  const socket = connect(claim.port, '127.0.0.1');
  const reader = createInterface({ input: socket });
  const lines = reader[Symbol.asyncIterator]();
  let failure: NodeJS.ErrnoException | undefined;
  socket.on('error', (error) => {
    failure = error;
  });
  reader.on('error', () => socket.destroy());
  const closed = new Promise<void>((resolve) => socket.once('close', () => resolve()));
  const nextLine = (): Promise<string | undefined> =>
    Promise.race([lines.next().then(({ value }) => value), closed]).catch(() => undefined);

  const silent = new Error(`process ${claim.pid} holds it and does not answer`);
  const timer = setTimeout(() => socket.destroy(silent), GREETING_TIMEOUT_MS);
  const first = await nextLine();
  clearTimeout(timer);
  if (first === greeting(folder, claim.id)) {
    return { socket, closed, news: nextLine().then((line) => parseJson(newsSchema, line)) };
  }
  socket.destroy();
  if (failure && failure.code !== 'ECONNREFUSED' && failure.code !== 'ECONNRESET') throw failure;
  return undefined;
}

export function parseJson<T>(schema: z.ZodType<T>, text = ''): T | undefined {
  try {
    return schema.parse(JSON.parse(text));
  } catch {
    return undefined;
  }
}

export function exists(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'EPERM';
  }
}
