import type { Change } from '../job.js';
import { BotwrightError } from '../problem.js';
import { hashOf } from './marker.js';

/** A plan, as a person is shown it. */
interface Shown {
  changes: Change[];
  confirmations: string[];
}

const MOST_TOLD = 5;
export const CONFIRMED_POINTER = '/options/confirmed';

/** For a job's option `confirmed`. */
export function confirmedIn({ changes, confirmations }: Shown): string[] {
  return [...changes.map(idOf), ...confirmations.map((each) => hashOf(each))];
}

/** A job may find less to do than was confirmed, as when another bot of its batch has made what both need. Never more. */
export function checkConfirmed({ changes, confirmations }: Shown, confirmed: string[]): void {
  const known = new Set(confirmed);
  const others = [
    ...changes
      .filter((change) => !known.has(idOf(change)))
      .map(({ action, resource, name }) => `It would ${action} the ${resource.replace('_', ' ')} "${name}".`),
    ...confirmations.filter((each) => !known.has(hashOf(each))),
  ];
  if (others.length === 0) return;
  const detail = 'Something changed after this was confirmed, and the job would have done what nobody was shown.';
  throw new BotwrightError('conflict', `${detail} ${others.slice(0, MOST_TOLD).join(' ')}`, {
    mistakes: [{ pointer: CONFIRMED_POINTER, detail, remedy: 'Begin again, to see what would change now.' }],
  });
}

/** What is made follows from the spec. For a schedule or a wording that is replaced, it also matters what was there. */
function idOf({ action, resource, name, diff }: Change): string {
  const isRead = resource === 'schedule' || resource === 'source_material' || isInterview({ resource, name });
  return hashOf([action, resource, resource === 'version' ? '' : name, isRead && action !== 'create' && diff]);
}

export function isInterview({ resource, name }: Pick<Change, 'resource' | 'name'>): boolean {
  return resource === 'node' && name.startsWith('interview-');
}
