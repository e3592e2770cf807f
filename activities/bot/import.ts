import { isTerminal, nameOf } from '../../src/blueprint/graph/graph.js';
import { isOwned, markersIn, nodeRecordOf } from '../../src/blueprint/graph/node-record.js';
import { ourRouter } from '../../src/blueprint/graph/routing.js';
import { notInSpec, specOfHandBuilt } from '../../src/blueprint/import/hand-built.js';
import { type HeldModel, specOfMade } from '../../src/blueprint/import/made.js';
import type { HeldBot, ReadBack } from '../../src/blueprint/import/types.js';
import { markerFor } from '../../src/blueprint/marker.js';
import { type StoredAction, versionsOfKey } from '../../src/blueprint/view.js';
import { authProviders } from '../../src/ocs/auth-providers.js';
import { catalogue, checkKeyTeam, type Named } from '../../src/ocs/catalogue.js';
import { listChatbots } from '../../src/ocs/chatbots.js';
import { inspect } from '../../src/ocs/inspect.js';
import { readPipeline } from '../../src/ocs/pipelines.js';
import type { Team } from '../../src/ocs/team.js';
import { BotwrightError } from '../../src/problem.js';
import type { Secret } from '../../src/secret.js';
import { keyFrom } from '../../src/spec/key.js';
import { readChannelSpecs } from '../resources/channel/import.js';
import { readHandBuiltActions } from '../resources/custom-action/inherited.js';
import { linkedActionIds } from '../resources/custom-action/plan.js';
import { modelIn } from '../resources/model/wanted.js';
import { explainNotInTeam } from '../resources/names.js';
import { liveChatbot, neededByVersions, readBot } from './find.js';
import { manualEditsOf } from './manual-edits.js';
import type { Existing } from './types.js';

export interface ImportInput {
  id: number;
  /** For a bot that has none yet. */
  key?: string;
  /** The `BOTWRIGHT_SECRET_*` settings, among which a Telegram channel's token may be. */
  secrets: ReadonlyMap<string, Secret>;
}

const NOT_IN_OCS = {
  detail:
    'OCS does not hold "reminder", "connect", "hq_domain", "cohorts" or "auth_providers". Add those that you use.',
};

/** Reads a Chatbot's Working Version as a spec, and writes nothing. */
export async function readAsSpec(team: Team, input: ImportInput): Promise<ReadBack & { isManaged: boolean }> {
  const { id } = input;
  const now = Date.now();
  await checkKeyTeam(team);
  const listed = await liveChatbot(team, id);
  const view = listed && (await inspect(team, listed.uuid));
  if (!listed || !view) {
    const detail = `The team "${team.slug}" has no chatbot ${id}, or it is archived.`;
    throw new BotwrightError('unknown-reference', `${detail} Take the number from the chatbot's address in OCS.`);
  }
  const [{ graph: main }, theirs, channels] = await Promise.all([
    readPipeline(team, view.pipeline.id),
    readHandBuiltActions(team, view),
    readChannelSpecs(team, id, input.secrets),
  ]);
  const { key = '', adopted = false } = markersIn(main).find(({ bot }) => bot === id) ?? {};
  const router = ourRouter(main, key);
  if (router && (input.key ?? key) !== key)
    throw new BotwrightError('invalid-input', `Chatbot ${id} already has the key "${key}", and a key cannot change.`);

  const existing = router && (await readBot(team, key, { id, listed, adopted }, now));
  const actions = [...(existing ? inUse(existing, key) : []), ...theirs];
  const providers = actions.some(({ authId }) => authId) ? await explainNotInTeam(team, authProviders(team, now)) : [];
  const auth = new Map(providers.map((provider) => [provider.id, provider.name]));
  const bot: HeldBot = { id, view, main, expiry: existing?.expiry?.graph, actions, auth };
  const { written, remarks } = router
    ? { written: specOfMade(bot, key, router, await modelOf(team, bot, key)), remarks: madeRemarks(bot, key) }
    : specOfHandBuilt(bot, input.key ?? (await freeKey(team, bot)));
  return {
    written: { ...written, channels: channels.specs },
    remarks: [...remarks, ...channels.remarks],
    isManaged: router !== undefined,
  };
}

/** Those that a node links come first. One that none does shows only in the newest version's marker, or in none. */
function inUse({ actions, main, expiry, versions, working }: Existing, key: string): StoredAction[] {
  const hasExpiry = working.triggers.some(({ pipeline }) => pipeline?.id === expiry?.id);
  const linked = linkedActionIds([main, hasExpiry ? expiry?.graph : undefined], key);
  const newest = versionsOfKey(versions, key).at(-1)?.marker.actions ?? [];
  const versioned = neededByVersions(versions, key).actions;
  const unlinked = actions.filter(
    ({ id, description }) =>
      !linked.includes(id) &&
      markerFor(key, description)?.role?.startsWith('custom:') &&
      (newest.includes(id) || !versioned.includes(id)),
  );
  return [...actions.filter(({ id }) => linked.includes(id)), ...unlinked];
}

async function modelOf(team: Team, { main }: HeldBot, key: string): Promise<HeldModel> {
  const ours = main.nodes.filter((node) => isOwned(nodeRecordOf(node, key)));
  const ids = modelIn({ nodes: ours, edges: [] }, key);
  if (!ids) return {};
  const { providers, models } = await catalogue(team);
  const only = <T extends Named>(among: T[], id: number): T | undefined =>
    among.find((each) => each.id === id && !among.some((other) => other !== each && other.name === each.name));
  const provider = only(providers, ids.llm_provider_id);
  const model = only(
    models.filter(({ type }) => type === provider?.type),
    ids.llm_provider_model_id,
  );
  return { ids, named: provider && model && { provider: provider.name, name: model.name } };
}

function madeRemarks({ view, main }: HeldBot, key: string): ReadBack['remarks'] {
  const nodes = main.nodes.filter((node) => !isTerminal(node) && !nodeRecordOf(node, key));
  const events = manualEditsOf(view, key).filter(({ label }) => label.startsWith('event '));
  const byHand = [...nodes.map((node) => `node "${nameOf(node)}"`), ...events.map(({ label }) => label)];
  return [...byHand.map((what) => notInSpec(`the hand-built ${what}`)), NOT_IN_OCS];
}

async function freeKey(team: Team, { id, view }: HeldBot): Promise<string> {
  const key = keyFrom(view.name) || 'chatbot';
  const isTaken = (await listChatbots(team)).some(({ versions }) => versionsOfKey(versions, key).length > 0);
  return isTaken ? keyFrom(`${key.slice(0, 36)} ${id}`) : key;
}
