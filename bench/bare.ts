import { setTimeout as sleep } from 'node:timers/promises';
import { readOffered, resolveReferences } from '../activities/bot/references.js';
import { openClients } from '../activities/clients.js';
import { actionDescription, actionName, wantedActions } from '../activities/resources/custom-action/wanted.js';
import { modelIn } from '../activities/resources/model/wanted.js';
import type { Design, References } from '../src/blueprint/design.js';
import { expiryGraph, expiryName } from '../src/blueprint/graph/expiry-graph.js';
import { blankGraph, type Graph } from '../src/blueprint/graph/graph.js';
import { mainGraph } from '../src/blueprint/graph/main-graph.js';
import { expiryTrigger } from '../src/blueprint/triggers.js';
import { actionForm, createAction } from '../src/ocs/actions.js';
import { catalogue } from '../src/ocs/catalogue.js';
import { chatbotForm, chatbotPath, createChatbot, listChatbots } from '../src/ocs/chatbots.js';
import { CHATBOT_HOME, createTrigger, triggerForm } from '../src/ocs/events.js';
import { inspect } from '../src/ocs/inspect.js';
import { createBlankPipeline, edgeOnWire, nodeOnWire } from '../src/ocs/pipelines.js';
import type { Team } from '../src/ocs/team.js';
import type { Settings } from '../src/settings/index.js';
import type { Spec } from '../src/spec/types.js';
import { secondsOf } from './figures.js';

const MAX_POLLS = 100;

/**
 * The baseline: the bare requests that make these bots in OCS, with nothing checked and nothing durable. Several at a
 * time, all bots go at once through the limit on requests, so that no place under it is ever idle. It gives the seconds
 * of the sign-in and the writes, without those of looking up ids and blank forms, which a script could have built in.
 */
export async function buildBare(settings: Settings, specs: Spec[], inFlight: number): Promise<number> {
  const clients = openClients({ ...settings, tuning: { ...settings.tuning, maxRequests: inFlight, apiShare: 100 } });
  const team = clients.context.ocs.team(settings.ocs?.team ?? '');
  try {
    const signIn = await secondsOf(() => clients.context.ocs.signIn());
    const first = specs[0] as Spec;
    const references = resolveReferences(first, await readOffered(team, first, Date.now()));
    await Promise.all([chatbotForm(team), actionForm(team), triggerForm(team, 0, 'timeout')]);
    const writes = await secondsOf(async () => {
      if (inFlight > 1) await Promise.all(specs.map((spec) => build(team, spec, references)));
      else for (const spec of specs) await build(team, spec, references);
    });
    return signIn + writes;
  } finally {
    await clients.close();
  }
}

/**
 * Twelve requests, and more only while OCS has a version still to make. None waits for one that it does not need, and
 * bots that are built together share the three that list. A graph is sent whole, so no Pipeline is read first.
 */
async function build(team: Team, spec: Spec, references: References): Promise<void> {
  const blank = createBlankPipeline(team);
  const id = await createChatbot(team, { name: spec.name, description: spec.description ?? '' });
  const author = { key: spec.key, job: 'bare', bot: id, adopted: false };
  const listed = async () => (await listChatbots(team)).find(({ name }) => name === spec.name);

  const actions = wantedActions(spec, references).map((action) => ({ action, name: actionName(action, author) }));
  const made = actions.map(({ action, name }) => createAction(team, name, actionDescription(action, author), action));
  const [working, { operations }, expiryId] = await Promise.all([
    listed().then((bot) => inspect(team, bot?.uuid ?? '')),
    Promise.all(made).then(() => catalogue(team)),
    blank,
  ]);
  if (!working) throw new Error('OCS made no chatbot.');
  const idOf = (name: string) => operations.find(({ label }) => label.startsWith(name))?.actionId;
  const design: Design = {
    spec,
    author,
    references: { ...references, model: modelIn(working.pipeline.graph, spec.key) ?? references.model },
    actionIds: Object.fromEntries(actions.map(({ action, name }) => [action.role, idOf(name)])),
    events: [],
    prune: false,
  };
  const hasVersions = (count: number) => async () => (await listed())?.versions.length === count;
  await Promise.all([
    save(team, working.pipeline.id, working.pipeline.name, mainGraph(blankGraph(), design)),
    save(team, expiryId, expiryName(author), expiryGraph(blankGraph(), design)),
    ...expiryTrigger(spec, expiryId).map((trigger) => createTrigger(team, id, trigger)),
    // OCS drops a publish while it is making version 1.
    working.version > 1 || until(hasVersions(1)),
  ]);
  const form = { version_description: 'Published by the baseline.', is_default_version: 'on' };
  await team.submit('the version', `${chatbotPath(id)}versions/create`, form, CHATBOT_HOME);
  await until(hasVersions(2));
}

async function save(team: Team, id: number, name: string, { nodes, edges }: Graph): Promise<void> {
  const body = JSON.stringify({ name, data: { nodes: nodes.map(nodeOnWire), edges: edges.map(edgeOnWire) } });
  const headers = { 'content-type': 'application/json' };
  const { status } = await team.send({ method: 'POST', path: `/pipelines/data/${id}/`, headers, body });
  if (status !== 200) throw new Error(`OCS answered ${status} to a graph.`);
}

async function until(isSo: () => Promise<boolean>): Promise<void> {
  for (let polls = 0; polls < MAX_POLLS; polls++) {
    if (await isSo()) return;
    await sleep(Math.min(150 * 2 ** polls, 3000));
  }
  throw new Error('OCS made no version.');
}
