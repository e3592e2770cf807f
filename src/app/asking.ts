import type { ReadProgress } from '../ocs/asker.js';

export { asking, type ReadProgress } from '../ocs/asker.js';

export function readText({ key, read, total }: ReadProgress): string {
  return `${key}: read ${read.toLocaleString('en')} of ${total.toLocaleString('en')} Sessions`;
}

/** For someone who is kept waiting by the team's API allowance. */
export function waitText(until: number): string {
  const time = new Date(Math.ceil(until / 1000) * 1000).toISOString().slice(11, 19);
  return `Waiting until ${time} UTC, to leave the rest of the team's API requests to HQ.`;
}
