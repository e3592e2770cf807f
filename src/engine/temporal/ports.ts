import { once } from 'node:events';
import { readFile, writeFile } from 'node:fs/promises';
import { type AddressInfo, createServer, type Server } from 'node:net';
import { join } from 'node:path';
import { z } from 'zod';
import { parseJson } from './protocol.js';

const port = z.int().min(1).max(65_535);
const portsSchema = z.object({ grpc: port, ui: port });
export type Ports = z.infer<typeof portsSchema>;

/** Listens on loopback, and gives the port. */
export async function listen(server: Server, wanted = 0): Promise<number> {
  await once(server.listen(wanted, '127.0.0.1'), 'listening');
  return (server.address() as AddressInfo).port;
}

/** The ports of the last run where they are free: links to the UI keep working, and running workers reconnect. */
export async function choosePorts(folder: string): Promise<Ports> {
  const file = join(folder, 'ports.json');
  const last = parseJson(portsSchema, await readFile(file, 'utf8').catch(() => undefined));
  const [forUi, forGrpc] = [createServer(), createServer()];
  const take = (server: Server, wanted?: number): Promise<number> => listen(server, wanted).catch(() => listen(server));
  const ports = { ui: await take(forUi, last?.ui), grpc: await take(forGrpc, last?.grpc) };
  for (const server of [forUi, forGrpc]) server.close();
  if (ports.ui !== last?.ui || ports.grpc !== last.grpc) await writeFile(file, JSON.stringify(ports));
  return ports;
}
