import { link, readdir, readFile, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { type Claim, claimSchema, dial, type Line, parseJson } from './protocol.js';

/*
 * One supervisor a home, with no lock to go stale. Claims are numbered files and the highest counts. A successor
 * never replaces a dead claim, which two could do at once: it creates the next number, which only one can.
 */

/** Connects to the supervisor of this folder, if one is alive. */
export async function dialHolder(folder: string): Promise<Line | undefined> {
  return dialNumber(folder, await highest(folder));
}

/** Makes `claim` the folder's supervisor, unless another is. */
export async function stakeClaim(folder: string, claim: Claim): Promise<boolean> {
  const last = await highest(folder);
  const holder = await dialNumber(folder, last);
  if (holder) {
    holder.socket.destroy();
    return false;
  }
  // A link appears whole, so no rival ever reads half a claim and takes it for dead.
  const draft = join(folder, `draft-${claim.id}`);
  await writeFile(draft, JSON.stringify(claim));
  try {
    await link(draft, pathOf(folder, last + 1));
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'EEXIST') return false;
    throw error;
  } finally {
    await rm(draft);
  }
  // A slow starter can get a number that has since been used and cleared away.
  const others = (await numbers(folder)).filter((number) => number !== last + 1);
  if (others.some((number) => number > last)) return false;
  await Promise.all(others.map((number) => rm(pathOf(folder, number), { force: true })));
  return true;
}

async function dialNumber(folder: string, number: number): Promise<Line | undefined> {
  const text = await readFile(pathOf(folder, number), 'utf8').catch((error: NodeJS.ErrnoException) => {
    if (error.code !== 'ENOENT') throw error;
    return undefined;
  });
  const claim = parseJson(claimSchema, text);
  return claim && dial(folder, claim);
}

async function numbers(folder: string): Promise<number[]> {
  return (await readdir(folder)).flatMap((name) => /^supervisor-(\d+)\.json$/.exec(name)?.[1] ?? []).map(Number);
}

async function highest(folder: string): Promise<number> {
  return Math.max(0, ...(await numbers(folder)));
}

function pathOf(folder: string, number: number): string {
  return join(folder, `supervisor-${number}.json`);
}
