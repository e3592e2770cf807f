import type { GraphNode } from '../../../src/blueprint/graph/graph.js';
import { markersIn, nodeRecordOf } from '../../../src/blueprint/graph/node-record.js';
import type { Marker } from '../../../src/blueprint/marker.js';
import { markerFor, parseMarker } from '../../../src/blueprint/marker.js';
import type { BotView, Version } from '../../../src/blueprint/view.js';
import { actionsOf, pipelinesOf, versionsOfKey } from '../../../src/blueprint/view.js';
import { authProviderUsers } from '../../../src/ocs/auth-providers.js';
import type { Named } from '../../../src/ocs/catalogue.js';
import type { ListedChatbot } from '../../../src/ocs/chatbots.js';
import { listChatbots } from '../../../src/ocs/chatbots.js';
import { inspect } from '../../../src/ocs/inspect.js';
import { readPipeline, standalonePipelines } from '../../../src/ocs/pipelines.js';
import type { Team } from '../../../src/ocs/team.js';
import { mayBeOurAction } from '../custom-action/wanted.js';

/** Something that uses an auth provider, or may. */
export interface User {
  name: string;
  /** If it is another bot of Botwright's: the version whose marker can take over the record that we made the provider. */
  heir?: Version & { marker: Marker };
}

/** `auth=` with anything but `None` or one plain string: the name is then worked out as the code runs. */
const COMPUTED_AUTH = /\bauth\s*=(?!\s*(None|"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*')\s*[,)])/;
/** Our own Python takes the name from the bot's settings, which the same node spells out. */
const AUTH_FROM_SETTINGS = 'auth=report["auth"]';

/**
 * The first user that can be found. Only a scan of every live version and standalone pipeline shows the Code Nodes.
 * `leaving` is a bot whose own parts do not count, as they are about to go.
 */
export async function findUser(
  team: Team,
  provider: Named,
  leaving?: { key: string; uuid?: string },
): Promise<User | undefined> {
  const isLeaving = (text: string): boolean => leaving !== undefined && markerFor(leaving.key, text) !== undefined;
  const chatbots = await listChatbots(team);
  // Ours first, so that an heir is found if there is one.
  for (const listed of chatbots.toSorted((a, b) => Number(!heirOf(a)) - Number(!heirOf(b)))) {
    const own = listed.uuid === leaving?.uuid ? leaving.key : undefined;
    const versions = [undefined, ...listed.versions.map(({ number }) => number)];
    const views = await Promise.all(versions.map((version) => inspect(team, listed.uuid, version)));
    if (views.some((view) => view && uses(view, provider, own)))
      return { name: `the chatbot "${listed.name}"`, heir: own === undefined ? heirOf(listed) : undefined };
  }
  for (const { id, name } of (await standalonePipelines(team)).filter((each) => !isLeaving(each.name))) {
    const pipeline = await team.unlessGone(() => readPipeline(team, id));
    if (pipeline?.graph.nodes.some((node) => mayName(node, provider.name))) return { name: `the pipeline "${name}"` };
  }
  const holder = (await authProviderUsers(team, provider.id)).find(
    (name) => !(leaving && mayBeOurAction(name, leaving.key)),
  );
  return holder === undefined ? undefined : { name: `"${holder}"` };
}

export function staysText({ name }: Named, user: User): string {
  return `The auth provider "${name}" stays, as ${user.name} may use it.`;
}

function heirOf({ versions }: ListedChatbot): User['heir'] {
  const key = versions.map(({ description }) => parseMarker(description)?.key).findLast(Boolean);
  return key ? versionsOfKey(versions, key).at(-1) : undefined;
}

/** With `key`, that key's nodes and actions do not count. */
function uses(view: BotView, provider: Named, key?: string): boolean {
  const nodes = pipelinesOf(view).flatMap(({ graph }) => graph.nodes);
  return (
    nodes.some((node) => !(key && nodeRecordOf(node, key)) && mayName(node, provider.name)) ||
    actionsOf(view).some(({ authId, description }) => authId === provider.id && !(key && markerFor(key, description)))
  );
}

function mayName(node: GraphNode, name: string): boolean {
  const code = node.type === 'CodeNode' ? String(node.params.code ?? '') : '';
  const unescaped = code.replace(/\\u([\da-f]{4})/gi, (_, hex) => String.fromCharCode(Number.parseInt(hex, 16)));
  const spellings = [JSON.stringify(name), `"${name}"`, `'${name}'`, `'${name.replaceAll("'", "\\'")}'`];
  if (spellings.some((spelling) => code.includes(spelling) || unescaped.includes(spelling))) return true;
  const isOurs = markersIn({ nodes: [node], edges: [] }).length > 0;
  return code.includes('http') && COMPUTED_AUTH.test(isOurs ? code.replaceAll(AUTH_FROM_SETTINGS, '') : code);
}
