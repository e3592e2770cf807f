import { writtenFor } from '../../src/blueprint/graph/node-record.js';
import { markerFor, parseMarker, RELEASED } from '../../src/blueprint/marker.js';
import { expiryOf } from '../../src/blueprint/triggers.js';
import type { StoredAction } from '../../src/blueprint/view.js';
import { actionsOf, type BotView, type Version, versionsOfKey } from '../../src/blueprint/view.js';
import { readAction } from '../../src/ocs/actions.js';
import { catalogue, type Named } from '../../src/ocs/catalogue.js';
import {
  chatbotPath,
  chatbotsNamed,
  getChatbot,
  type ListedChatbot,
  listChatbots,
  publicIdOf,
} from '../../src/ocs/chatbots.js';
import { inspect } from '../../src/ocs/inspect.js';
import { type Pipeline, readPipeline, standalonePipelines } from '../../src/ocs/pipelines.js';
import type { Team } from '../../src/ocs/team.js';
import { BotwrightError } from '../../src/problem.js';
import type { Spec } from '../../src/spec/types.js';
import { linkedActionIds } from '../resources/custom-action/plan.js';
import { mayBeOurAction } from '../resources/custom-action/wanted.js';
import type { Existing } from './types.js';

export interface Found {
  id: number;
  listed: ListedChatbot;
  adopted: boolean;
}

/** The spec's bot, or undefined if it is absent. A look-up that cannot tell throws. */
export async function findBot(
  team: Team,
  spec: Pick<Spec, 'key' | 'name' | 'chatbot_id'>,
  notBefore: number,
): Promise<Found | undefined> {
  const all = await listChatbots(team, notBefore);
  const marked = markedBot(all, spec.key);
  if (marked) return marked;
  if (!all.some(isUnclaimed)) return undefined;
  const named = all.some(({ name }) => name === spec.name) ? await chatbotsNamed(team, spec.name) : [];
  const ids = [spec.chatbot_id ?? [], named.map(({ id }) => id), await botsOfParts(team, spec.key, notBefore)];
  for (const id of new Set(ids.flat())) {
    const found = await unpublishedBot(team, spec.key, id);
    if (found) return found;
  }
  return undefined;
}

/** The bot as participants get it, or undefined if it has never been published. It needs only a read-only API key. */
export async function findPublishedBot(
  team: Team,
  key: string,
  notBefore: number,
): Promise<(Found & { published: BotView }) | undefined> {
  const found = markedBot(await listChatbots(team, notBefore), key);
  const published = found && (await inspect(team, found.listed.uuid, 'published'));
  return published && { ...found, published };
}

function markedBot(all: ListedChatbot[], key: string): Found | undefined {
  // OCS's Copy duplicates descriptions and params, but not versions. The list is newest first.
  for (const listed of all.toReversed()) {
    const marker = versionsOfKey(listed.versions, key).at(-1)?.marker;
    if (marker?.bot) return { id: marker.bot, listed, adopted: marker.adopted === true };
  }
  return undefined;
}

export async function botToAdopt(team: Team, id: number): Promise<Found> {
  const listed = await liveChatbot(team, id);
  if (!listed)
    throw aboutId(
      'unknown-reference',
      `The team has no chatbot ${id}, or it is archived.`,
      "Take the number from the chatbot's address.",
    );
  const owner = ownerOf(listed);
  if (owner) throw aboutId('conflict', `Chatbot ${id} belongs to the spec with the key "${owner}".`, 'Use that key.');
  return { id, listed, adopted: true };
}

/** Refuses to make a chatbot where the spec may well mean one that exists. */
export async function checkNoClash(team: Team, spec: Spec, notBefore: number): Promise<void> {
  if (spec.chatbot_id !== undefined) {
    throw aboutId(
      'conflict',
      `Chatbot ${spec.chatbot_id} is not managed by this spec.`,
      'Add --adopt to take it over, or remove chatbot_id to make a new one.',
    );
  }
  if (!(await listChatbots(team, notBefore)).some(({ name }) => name === spec.name)) return;
  const [stranger] = await chatbotsNamed(team, spec.name);
  if (!stranger) return;
  const detail = `The team already has a chatbot named "${spec.name}" that this spec did not make: ${team.link(chatbotPath(stranger.id))}`;
  const remedy = `Choose another name to make a new bot, or add "chatbot_id: ${stranger.id}" and use --adopt to take that one over.`;
  throw new BotwrightError('conflict', detail, { mistakes: [{ pointer: '/name', detail, remedy }] });
}

/** Reads all that OCS holds of a bot. */
export async function readBot(
  team: Team,
  key: string,
  { id, listed, adopted }: Found,
  notBefore: number,
): Promise<Existing & { mainPipeline: Pipeline }> {
  const [working, published] = await Promise.all([inspect(team, listed.uuid), inspect(team, listed.uuid, 'published')]);
  if (!working) throw new BotwrightError('unavailable', 'The chatbot was archived while it was being read.');
  const ref = { id, uuid: listed.uuid, pipelineId: working.pipeline.id };
  const expiryId = await findExpiryPipeline(team, key, id, working, notBefore);
  const [mainPipeline, expiry] = await Promise.all([
    readPipeline(team, ref.pipelineId),
    expiryId === undefined ? undefined : readPipeline(team, expiryId),
  ]);
  const main = mainPipeline.graph;
  // An action that only old versions use is left alone, so it need not be read.
  const versioned = neededByVersions(listed.versions, key).actions;
  const candidates = (await actionCandidates(team, key, notBefore)).filter((each) => !versioned.includes(each));
  const linked = linkedActionIds([main, expiry?.graph], key);
  const unlinked = markerFor(key, published?.versionDescription)?.actions ?? [];
  const read = await Promise.all(
    [...new Set([...linked, ...unlinked, ...candidates])].map((each) => readAction(team, each)),
  );
  const actions = read.filter((action): action is StoredAction => markerFor(key, action?.description)?.bot === id);
  return {
    ref,
    adopted,
    versions: listed.versions,
    working,
    published,
    main,
    mainPipeline,
    expiry: expiry && { id: expiry.id, name: expiry.name, graph: expiry.graph },
    actions,
  };
}

export function neededByVersions(versions: Version[], key: string): { actions: number[]; pipelines: number[] } {
  const markers = versions.flatMap(({ description }) => markerFor(key, description) ?? []);
  return {
    actions: markers.flatMap(({ actions }) => actions ?? []),
    pipelines: markers.flatMap(({ expiry }) => expiry ?? []),
  };
}

/** The actions that a version links, in any of its pipelines. */
export function actionsUsedBy(view: BotView | undefined): number[] {
  return view ? actionsOf(view).map(({ id }) => id) : [];
}

/**
 * Both versions of each of people's copies of the bot, which share its actions and expiry pipeline. A copy has no
 * marked version, and is newer than its original.
 */
export async function copiesOf(team: Team, key: string, original?: string, newerOnly = true): Promise<BotView[]> {
  const all = await listChatbots(team);
  const own = all.findIndex(({ uuid }) => uuid === original);
  const others = all.filter(
    (listed, index) => isUnclaimed(listed) && (own < 0 || (newerOnly ? index < own : index !== own)),
  );
  const views = await Promise.all(
    others.map(async ({ uuid }) => {
      const working = await inspect(team, uuid);
      if (!working || writtenFor(working.pipeline.graph, key) === undefined) return [];
      return [working, (await inspect(team, uuid, 'published')) ?? working];
    }),
  );
  return views.flat();
}

function ownerOf({ versions }: ListedChatbot): string | undefined {
  const marker = versions.map(({ description }) => parseMarker(description)).findLast(Boolean);
  return marker?.role === RELEASED ? undefined : marker?.key;
}

function isUnclaimed(listed: ListedChatbot): boolean {
  return ownerOf(listed) === undefined;
}

async function findExpiryPipeline(
  team: Team,
  key: string,
  bot: number,
  working: BotView,
  notBefore: number,
): Promise<number | undefined> {
  const started = working.triggers.find(({ starts }) => starts === expiryOf(key))?.pipeline;
  const isOurs = ({ name }: Named): boolean => markerFor(key, name)?.bot === bot;
  return (started ?? (await standalonePipelines(team, notBefore)).find(isOurs))?.id;
}

async function actionCandidates(team: Team, key: string, notBefore: number): Promise<number[]> {
  const { operations } = await catalogue(team, notBefore);
  return [...new Set(operations.filter(({ label }) => mayBeOurAction(label, key)).map(({ actionId }) => actionId))];
}

/** A bot that was never published and has been renamed is still named by its actions and its expiry pipeline. */
async function botsOfParts(team: Team, key: string, notBefore: number): Promise<number[]> {
  const actions = await Promise.all((await actionCandidates(team, key, notBefore)).map((id) => readAction(team, id)));
  const pipelines = await standalonePipelines(team, notBefore);
  const texts = [...actions.map((action) => action?.description), ...pipelines.map(({ name }) => name)];
  return texts.flatMap((text) => markerFor(key, text)?.bot ?? []);
}

async function unpublishedBot(team: Team, key: string, id: number): Promise<Found | undefined> {
  const listed = await liveChatbot(team, id);
  const working = listed && (await inspect(team, listed.uuid));
  const marker = markerFor(key, working?.description);
  if (!listed || !working || !marker) return undefined;
  const isCopy = (writtenFor(working.pipeline.graph, key) ?? id) !== id;
  return isCopy ? undefined : { id, listed, adopted: marker.adopted === true };
}

export async function liveChatbot(team: Team, id: number): Promise<ListedChatbot | undefined> {
  const uuid = await team.unlessGone(() => publicIdOf(team, id));
  return uuid ? getChatbot(team, uuid) : undefined;
}

function aboutId(code: 'conflict' | 'unknown-reference', detail: string, remedy: string): BotwrightError {
  return new BotwrightError(code, detail, { mistakes: [{ pointer: '/chatbot_id', detail, remedy }] });
}
