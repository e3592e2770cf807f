import { brotliDecompressSync } from 'node:zlib';
import type { Rig } from './rig.js';

/** All the text in a job's history, with its payloads decoded and its snapshots unpacked. */
export async function storedText({ engine }: Rig, id: string, runId?: string): Promise<string> {
  const texts: string[] = [];
  const walk = (value: unknown) => {
    if (typeof value === 'string') texts.push(value);
    else if (value instanceof Uint8Array) texts.push(Buffer.from(value).toString());
    else if (value && typeof value === 'object') Object.values(value).forEach(walk);
  };
  walk(await engine.temporal.client.workflow.getHandle(id, runId).fetchHistory());
  const packed = [...texts.join().matchAll(/"snapshot":"([^"]+)"/g)];
  return [...texts, ...packed.map(([, text = '']) => brotliDecompressSync(Buffer.from(text, 'base64')))].join('\n');
}
