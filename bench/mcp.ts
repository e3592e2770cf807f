/*
 * How soon the MCP server is ready. Each run starts the built `botwright mcp` with no settings, and ends when it has
 * answered `initialize` and `tools/list`. The baseline is a whole run of `botwright validate` on the sample. The two
 * take turns, and the figures are medians.
 */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { tmpdir } from 'node:os';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
import { MAIN } from '../test/support/command.js';
import { Figures, median } from './figures.js';

const SAMPLE = fileURLToPath(new URL('../examples/kano.yaml', import.meta.url));
const TIMED_RUNS = 21;
const BARE = { env: {}, cwd: tmpdir() };
const HELLO = { protocolVersion: '2025-06-18', capabilities: {}, clientInfo: { name: 'bench', version: '1' } };

async function timeValidate(): Promise<number> {
  const start = performance.now();
  const [status] = await once(spawn(process.execPath, [MAIN, 'validate', SAMPLE], BARE), 'exit');
  if (status !== 0) throw new Error('validate failed');
  return performance.now() - start;
}

async function timeServer(): Promise<{ ms: number; bytes: number }> {
  const start = performance.now();
  const server = spawn(process.execPath, [MAIN, 'mcp'], BARE);
  const answers = createInterface({ input: server.stdout })[Symbol.asyncIterator]();
  const send = (message: object): boolean => server.stdin.write(`${JSON.stringify({ jsonrpc: '2.0', ...message })}\n`);
  send({ id: 1, method: 'initialize', params: HELLO });
  await answers.next();
  send({ method: 'notifications/initialized' });
  send({ id: 2, method: 'tools/list' });
  const list = String((await answers.next()).value);
  const ms = performance.now() - start;
  if (!list.includes('"apply_bot"')) throw new Error(`The server listed no tools: ${list}`);
  server.stdin.end();
  await once(server, 'exit');
  return { ms, bytes: Buffer.byteLength(list) };
}

export async function run(): Promise<boolean> {
  const runs: { validate: number; ms: number; bytes: number }[] = [];
  while (runs.length < TIMED_RUNS) runs.push({ validate: await timeValidate(), ...(await timeServer()) });
  const [validate, server] = [median(runs.map((each) => each.validate)), median(runs.map(({ ms }) => ms))];
  const figures = new Figures();
  figures.show('validate', validate, 'ms');
  figures.show('mcp, until it has listed its tools', server, 'ms');
  figures.atMost('mcp, as a ratio', server / validate, 3, '×');
  figures.show('the list of tools', (runs[0]?.bytes ?? 0) / 1000, 'KB');
  return figures.allMet;
}
