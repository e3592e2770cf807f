import { markerFor, parseMarker, withoutMarker } from '../../src/blueprint/marker.js';
import type { BotView, Version } from '../../src/blueprint/view.js';
import { chatbotPath } from '../../src/ocs/chatbots.js';
import { inspect } from '../../src/ocs/inspect.js';
import type { Team } from '../../src/ocs/team.js';
import { type TabledVersion, versionTable } from '../../src/ocs/versions.js';
import { BotwrightError } from '../../src/problem.js';
import { DEFAULT_VERSIONS, type History, type HistoryQuery, type PastVersion } from '../../src/requests/history.js';
import { findPublishedBot } from '../bot/find.js';
import { wordingChanges } from './wording.js';

/** The words that a job puts before its marker. */
const OUR_WORDS = /^(Published by Botwright\.|Rolled back to version \d+ by Botwright\.)/;

export function notPublished(key: string): BotwrightError {
  return new BotwrightError('not-found', `The team has no published bot with the key "${key}". Apply its spec first.`);
}

/** OCS holds all of it, so it outlasts Temporal's jobs. Only a page, which needs a sign-in, lists archived versions. */
export async function readHistory(
  team: Team,
  key: string,
  { limit = DEFAULT_VERSIONS, before = Number.POSITIVE_INFINITY }: HistoryQuery,
  canSignIn: boolean,
): Promise<History> {
  const found = await findPublishedBot(team, key, Date.now());
  if (!found) throw notPublished(key);
  const { id, listed, adopted, published } = found;
  const tabled = canSignIn ? await versionTable(team, id) : [];
  const byNumber = new Map<number, Version & Partial<TabledVersion>>(tabled.map((row) => [row.number, row]));
  for (const version of listed.versions) byNumber.set(version.number, { ...byNumber.get(version.number), ...version });
  const older = [...byNumber.values()].filter(({ number }) => number < before).sort((a, b) => b.number - a.number);

  const isPlaceholder = (number: number): boolean => number === 1 && !adopted;
  const readable = listed.versions.map(({ number }) => number).filter((number) => !isPlaceholder(number));
  const views = new Map<number, Promise<BotView | undefined>>([[published.version, Promise.resolve(published)]]);
  const viewOf = (number: number | undefined): Promise<BotView | undefined> | undefined => {
    if (number === undefined || !readable.includes(number)) return undefined;
    if (!views.has(number)) views.set(number, inspect(team, listed.uuid, number));
    return views.get(number);
  };

  const entryOf = async (version: Version & Partial<TabledVersion>): Promise<PastVersion> => {
    const { number, description } = version;
    const marker = markerFor(key, description);
    const [view, previous] = await Promise.all([viewOf(number), viewOf(readable.findLast((each) => each < number))]);
    const status = view ? 'earlier' : isPlaceholder(number) ? 'placeholder' : 'archived';
    const at = marker?.at ?? version.createdAt;
    return {
      version: number,
      status: number === published.version ? 'published' : status,
      by_hand: !parseMarker(description) && !isPlaceholder(number),
      description: withoutMarker(description).replace(OUR_WORDS, '').trim(),
      started_by: marker?.by ?? null,
      source: marker?.source ?? null,
      created_at: at === undefined ? null : new Date(at).toISOString(),
      restores: marker?.restores ?? null,
      compared_with: (view && previous?.version) ?? null,
      changes: view ? wordingChanges(previous, view, key) : status === 'placeholder' ? [] : null,
    };
  };

  const versions = await Promise.all(older.slice(0, limit).map(entryOf));
  return {
    key,
    chatbot_id: id,
    url: team.link(`${chatbotPath(id)}#versions`),
    versions,
    next_before: older.length > limit ? (versions.at(-1)?.version ?? null) : null,
    notes: canSignIn
      ? []
      : ['With only an API key, OCS shows no archived versions, and no time but those that Botwright recorded.'],
  };
}
