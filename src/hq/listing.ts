import { addAbortListener } from 'node:events';
import { isDeepStrictEqual } from 'node:util';
import { z } from 'zod';
import { SharedRead } from '../http/shared-read.js';
import { BotwrightError } from '../problem.js';
import type { Api } from './api.js';

const PAGE_SIZE = 1000;
const OVERLAP_SHARE = 0.05;
/** A list that will not hold still is given up after this many requests a page. */
const PATIENCE = 10;

/** One resource's whole list in each domain. Callers who ask together share a reading that began after they asked. */
export class Listings<T extends { id: string }> {
  readonly #open = new Map<string, { read: SharedRead<T[]>; askers: number }>();

  constructor(
    private readonly api: Api,
    private readonly signal?: () => AbortSignal | undefined,
  ) {}

  async all(domain: string, resource: string, item: z.ZodType<T>): Promise<readonly T[]> {
    const signal = this.signal?.();
    signal?.throwIfAborted();
    const load = (): Promise<T[]> => readEveryPage(this.api, domain, resource, item);
    const open = this.#open.get(domain) ?? { read: new SharedRead(load), askers: 0 };
    this.#open.set(domain, open);
    open.askers += 1;
    const reading = open.read.get().finally(() => {
      open.askers -= 1;
      if (open.askers === 0) this.#open.delete(domain);
    });
    return new Promise((resolve, reject) => {
      const listener = signal && addAbortListener(signal, () => reject(signal.reason));
      reading.then(resolve, reject).finally(() => listener?.[Symbol.dispose]());
    });
  }
}

/**
 * HQ pages by offset and promises no order, so when someone removes or moves a row that we have passed, one that we have
 * not slips behind the offset, and would be taken for absent. Hence pages overlap: a page counts only if it starts on a
 * row already passed, and otherwise we step back. The total then catches an order that changes between requests.
 */
async function readEveryPage<T extends { id: string }>(
  api: Api,
  domain: string,
  resource: string,
  item: z.ZodType<T>,
): Promise<T[]> {
  const pageSchema = z.object({
    meta: z.object({ limit: z.int().positive(), total_count: z.int().nonnegative() }),
    objects: z.array(item),
  });
  const found = new Map<string, T>();
  const passed = new Map<string, T>();
  let fewest = Number.POSITIVE_INFINITY;
  let offset = 0;
  let allowed = 1;
  for (let requests = 0; requests < allowed; requests += 1) {
    const query = `${resource}?limit=${PAGE_SIZE}&offset=${offset}`;
    const { meta, objects } = await api.read({ method: 'GET', domain, resource: query, shared: true }, pageSchema);
    if (requests === 0) allowed = PATIENCE * (Math.ceil(meta.total_count / meta.limit) + 1);
    fewest = Math.min(fewest, meta.total_count);
    for (const each of objects) found.set(each.id, each);

    const overlap = Math.min(Math.ceil(meta.limit * OVERLAP_SHARE), meta.limit - 1);
    const [first] = objects;
    // By content too, since a row that was changed may have moved ahead of us.
    if (offset > 0 && overlap > 0 && !(first && isDeepStrictEqual(passed.get(first.id), first))) {
      offset = Math.max(0, offset - (meta.limit - overlap));
      continue;
    }
    for (const each of objects) passed.set(each.id, each);
    if (objects.length >= meta.limit || offset + objects.length < meta.total_count) {
      offset += Math.max(1, objects.length - overlap);
    } else if (found.size >= fewest) {
      return [...found.values()];
    } else {
      offset = 0;
      passed.clear();
    }
  }
  throw new BotwrightError(
    'unavailable',
    `HQ's list ${resource} in the domain ${domain} kept changing as it was read.`,
  );
}
