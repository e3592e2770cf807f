// OCS cannot list the Sessions in which a turn has run, but it can list those that have a tag. So whoever changes a Session
// gives it a tag with the day's date, in UTC and by OCS's clock. Other machines and later releases read these names.
import { dayOf } from '../spec/text/phrases.js';

/** `chat`: the bot ran in the Session, as `tag_session` in python/session.py tells. `note`: Botwright wrote to it. */
export type Change = 'chat' | 'note';

const DAY_MS = 24 * 60 * 60_000;
/** A tag is given just before its change, and perhaps by another of OCS's machines. */
const SLACK_MS = 60 * 60_000;

export function tagPrefix(change: Change): string {
  return `botwright-${change}-`;
}

export function tagOf(change: Change, time: number): string {
  return tagPrefix(change) + dayOf(time);
}

/** One of these is on every Session that has changed so between the two times. */
export function tagsBetween(change: Change, from: number, to: number): string[] {
  const [first, last] = [Math.floor((from - SLACK_MS) / DAY_MS), Math.floor((to + SLACK_MS) / DAY_MS)];
  return Array.from({ length: last - first + 1 }, (_, index) => tagOf(change, (first + index) * DAY_MS));
}
