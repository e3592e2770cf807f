import type { Role } from '../digest/users.js';
import { BotwrightError } from '../problem.js';

export type { Role };

/**
 * The options of a route that a viewer may use: it changes nothing, and gives no answer or transcript. A route without
 * them is for managers alone.
 */
export const FOR_VIEWERS = { config: { viewers: true } };

/** A refusal of whoever asks, and not of Botwright's own account at another server. */
export class CallerError extends BotwrightError {}

export class RoleError extends CallerError {
  constructor() {
    super('permission', 'This needs the role manager. A viewer changes nothing, and reads no answers or transcripts.');
  }
}

export function isOfOwnAccount(error: BotwrightError): boolean {
  return ['authentication', 'permission'].includes(error.code) && !(error instanceof CallerError);
}

export function checkRole(role: Role | undefined, route: { viewers?: boolean }): void {
  if (role !== 'manager' && !(role === 'viewer' && route.viewers)) throw new RoleError();
}
