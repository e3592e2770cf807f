// Values in participant data and session state, read as python/data.py reads them.
import { isObject } from '../spec/plain-json.js';
import type { Json, JsonObject } from '../spec/types.js';

/** The ids that a report carries. One that is not known is empty. */
export interface Ids {
  interview_id: string;
  cohort_id: string;
  participant_id: string;
}

/** The router ignores case. */
export function sameRoute(a: string, b: string): boolean {
  return a.toUpperCase() === b.toUpperCase();
}

/** If the data has no `interview_id`, the bot reports the route key's value. */
export function idsIn(data: Json | undefined, route = ''): Ids {
  return {
    interview_id: textAt(data, 'interview_id') || route,
    cohort_id: textAt(data, 'cohort_id'),
    participant_id: textAt(data, 'participant_id'),
  };
}

/** Two participants may share a phone. A cohort or a participant that one side does not know is no difference. */
export function isSame(a: Ids, b: Ids): boolean {
  const agree = (key: keyof Ids): boolean => !a[key] || !b[key] || sameRoute(a[key], b[key]);
  const sameInterview = a.interview_id !== '' && sameRoute(a.interview_id, b.interview_id);
  return sameInterview && agree('cohort_id') && agree('participant_id');
}

export function filled(ids: Ids, others: Ids): Ids {
  return {
    interview_id: ids.interview_id || others.interview_id,
    cohort_id: ids.cohort_id || others.cohort_id,
    participant_id: ids.participant_id || others.participant_id,
  };
}

export function isWithdrawn(data: JsonObject): boolean {
  return textAt(data, 'interview_withdrawn_at') !== '';
}

/** An interview, as far as `completed_interviews` tells one from another. */
export interface Named {
  ids: Ids;
  route: string;
}

export function hasCompleted(data: JsonObject, interview: Named): boolean {
  return completedBy(data, interview.ids).includes(listedName(interview));
}

/** Participant data as `remember_completed` in python/participant.py leaves it. */
export function withCompleted(data: JsonObject, interview: Named): JsonObject {
  const kept = isObject(data.completed_interviews) ? data.completed_interviews : {};
  const names = [...new Set([...completedBy(data, interview.ids), listedName(interview)])].sort();
  return { ...data, completed_interviews: { ...kept, [interview.ids.participant_id]: names } };
}

function completedBy(data: JsonObject, { participant_id }: Ids): Json[] {
  const names = child(data.completed_interviews, participant_id);
  return Array.isArray(names) ? names : [];
}

function listedName({ ids, route }: Named): string {
  return `${ids.cohort_id} ${route || ids.interview_id}`.toUpperCase();
}

/** A key's value as the bot sends it: as text, and empty if it is missing. A dot reaches into an object. */
export function textAt(data: Json | undefined, key: string): string {
  const value = child(data, key) ?? (key.includes('.') ? key.split('.').reduce(child, data) : undefined);
  if (value === undefined || value === null) return '';
  return typeof value === 'string' ? value : asPythonWrites(value);
}

export function child(parent: Json | undefined, key: string): Json | undefined {
  return parent && typeof parent === 'object' && Object.hasOwn(parent, key) ? (parent as JsonObject)[key] : undefined;
}

/** `json.dumps` puts a space after each comma and colon. */
function asPythonWrites(value: Json): string {
  if (Array.isArray(value)) return `[${value.map(asPythonWrites).join(', ')}]`;
  if (value === null || typeof value !== 'object') return JSON.stringify(value);
  const pairs = Object.entries(value).map(([key, inner]) => `${JSON.stringify(key)}: ${asPythonWrites(inner)}`);
  return `{${pairs.join(', ')}}`;
}

/** The route key's value as the router reads it. */
export function routeIn(data: JsonObject, routeKey: string): string {
  return String(routeKey.split('.').reduce<Json | undefined>(child, data) ?? '');
}

export function withRoute(data: JsonObject, routeKey: string, route: string): JsonObject {
  const put = (parent: Json | undefined, [key, ...rest]: string[]): Json => {
    if (key === undefined) return route;
    const value = put(child(parent, key), rest);
    if (Array.isArray(parent)) return parent.map((each, index) => (String(index) === key ? value : each));
    return { ...(typeof parent === 'object' && parent), [key]: value };
  };
  return put(data, routeKey.split('.')) as JsonObject;
}
