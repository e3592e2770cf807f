import { expect } from 'vitest';
import type { Rig } from '../support/rig.js';

/** Ways through the workflows, each on a rig of its own. A name begins its histories' file names, so no two may share one. */
export type Paths = Record<string, (rig: Rig) => Promise<unknown>>;

export async function ends(job: Promise<{ status: string }>, status: string) {
  expect((await job).status).toBe(status);
}
