import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { chmod, mkdtemp, rm, writeFile } from 'node:fs/promises';
import { type AddressInfo, connect, createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { onTestFinished, vi } from 'vitest';

const INSTALL = 'apt-get install apache2-bin lighttpd python3-httpbin python3-requests curl openssl';

export function installed(program: string) {
  if (!existsSync(program)) throw new Error(`${program} is missing. Run: ${INSTALL}`);
  return program;
}

async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await new Promise((done) => server.close(done));
  return port;
}

/** Runs a real server on loopback, from a folder of its own, for the length of one test. */
export async function runServer(
  program: string,
  setUp: (folder: string, port: number) => { args: string[]; files?: Record<string, string> },
) {
  installed(program);
  const [folder, port] = [await mkdtemp(join(tmpdir(), 'interop-')), await freePort()];
  // Started by root, Apache serves as another user.
  await chmod(folder, 0o755);
  const { args, files = {} } = setUp(folder, port);
  for (const [name, content] of Object.entries(files)) await writeFile(join(folder, name), content);
  const child = spawn(program, args, { cwd: folder, stdio: ['ignore', 'ignore', 'pipe'] });
  let log = '';
  child.stderr.on('data', (chunk) => {
    log += chunk;
  });
  const ended = once(child, 'close');
  onTestFinished(async () => {
    child.kill();
    await ended;
    await rm(folder, { recursive: true });
  });
  await vi.waitUntil(async () => {
    if (child.exitCode !== null) throw new Error(`${program} did not start (it needs: ${INSTALL}):\n${log}`);
    const socket = connect(port, '127.0.0.1');
    return once(socket, 'connect').then(
      () => socket.destroy(),
      () => false,
    );
  }, 30_000);
  return `http://127.0.0.1:${port}`;
}
