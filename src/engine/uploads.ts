import { promisify } from 'node:util';
import { gunzip, gzip } from 'node:zlib';
import { z } from 'zod';
import { storeSpecs } from '../../activities/batch/pages.js';
import { PAGE_BYTES } from '../requests/pages.js';
import type { Engine } from './engine.js';
import { itemsOf } from './job-facts.js';

// A checked sheet waits in Temporal for its confirmation, as a batch's specs do. So any process can show it or start
// it, also after a restart, and its id comes from its content.

const partsSchema = z.array(z.object({ key: z.literal('upload'), part: z.string() }));

export async function storeUpload({ temporal, settings }: Engine, upload: object): Promise<string> {
  const text = (await promisify(gzip)(JSON.stringify(upload))).toString('base64');
  const parts = Array.from({ length: Math.ceil(text.length / PAGE_BYTES) }, (_, index) => ({
    key: 'upload',
    part: text.slice(index * PAGE_BYTES, (index + 1) * PAGE_BYTES),
  }));
  return (await storeSpecs(temporal.client, settings.temporal.taskQueue, parts)).replace('page:', '');
}

/** Undefined if there is none, or Temporal has forgotten it. */
export async function findUpload<T>({ temporal }: Engine, id: string): Promise<T | undefined> {
  const { data: parts } = partsSchema.safeParse(await itemsOf(temporal, `page:${id}`));
  if (!parts) return undefined;
  const packed = Buffer.from(parts.map(({ part }) => part).join(''), 'base64');
  return JSON.parse((await promisify(gunzip)(packed)).toString());
}
