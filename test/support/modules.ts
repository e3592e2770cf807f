import { mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { runCommand } from './command.js';

/** Temporal's SDK and gRPC, the HTTP client, and our own code that runs jobs. */
export const WORKER_CODE = /\/node_modules\/(@temporalio|@grpc|undici)\/|\/dist\/(activities|workflows|src\/engine)\//;

/** The files that a command loads, from V8's own coverage, which sees both ES and CommonJS modules. */
export async function modulesOf(args: string[]): Promise<string[]> {
  const folder = mkdtempSync(join(tmpdir(), 'botwright-modules-'));
  try {
    const { status, stderr } = await runCommand(args, { env: { NODE_V8_COVERAGE: folder } });
    if (status !== 0) throw new Error(`botwright ${args.join(' ')} failed: ${stderr}`);
    return readdirSync(folder)
      .flatMap((file) => JSON.parse(readFileSync(join(folder, file), 'utf8')).result as { url: string }[])
      .map(({ url }) => url)
      .filter((url) => url.startsWith('file:'));
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
