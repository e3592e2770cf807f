import { userInfo } from 'node:os';
import type { Settings } from './index.js';

/** Who a job or a decision is put down to, unless a server knows its user. */
export function accountName({ startedBy }: Pick<Settings, 'startedBy'>): string {
  try {
    return startedBy || userInfo().username;
  } catch {
    // A container may run under a number that has no name.
    return `user ${process.getuid?.() ?? 'unknown'}`;
  }
}
