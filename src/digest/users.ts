import type { Secret } from '../secret.js';
import type { HashName } from './core.js';

/** A password, or the hash of `name:realm:password` in hex. */
export type UserSecret = { password: Secret } | { ha1: Secret };

/** Where the verifier looks its users up. */
export interface UserStore {
  readonly realm: string;
  /** The hashes that it can check. No other is offered. */
  readonly hashes: readonly HashName[];
  find(username: string, hash: HashName): Promise<UserSecret | undefined>;
}

export const ROLES = ['viewer', 'manager'] as const;
export type Role = (typeof ROLES)[number];

/** Users who each have a role. */
export interface Users extends UserStore {
  roleOf(username: string): Promise<Role | undefined>;
}
