import type { Role } from '../digest/users.js';
import { BotwrightError } from '../problem.js';

export type { Role };

/**
 * The options of a route that a viewer may use: it changes nothing, and gives no answer or transcript. A route without
 * them is for managers alone.
 */
export const FOR_VIEWERS = { config: { viewers: true } };

export class RoleError extends BotwrightError {
  constructor() {
    super('permission', 'This needs the role manager. A viewer changes nothing, and reads no answers or transcripts.');
  }
}

export function checkRole(role: Role | undefined, route: { viewers?: boolean }): void {
  if (role !== 'manager' && !(role === 'viewer' && route.viewers)) throw new RoleError();
}
