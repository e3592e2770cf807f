// Reads an earlier version, and makes sure that the team still has all that it needs.
import { byId, type Graph, type GraphNode, listParam, nameOf } from '../../src/blueprint/graph/graph.js';
import { nodeRecordOf, withLayout } from '../../src/blueprint/graph/node-record.js';
import { ourRouter } from '../../src/blueprint/graph/routing.js';
import { markerFor } from '../../src/blueprint/marker.js';
import { describeTrigger, expiryOf, type Trigger } from '../../src/blueprint/triggers.js';
import { actionsOf, type BotView, pipelinesOf, type StoredAction } from '../../src/blueprint/view.js';
import { partsOf } from '../../src/interview/code-node.js';
import { readAction } from '../../src/ocs/actions.js';
import { authProviders } from '../../src/ocs/auth-providers.js';
import { catalogue } from '../../src/ocs/catalogue.js';
import { inspect } from '../../src/ocs/inspect.js';
import { readPipeline, standalonePipelines } from '../../src/ocs/pipelines.js';
import type { Team } from '../../src/ocs/team.js';
import { BotwrightError } from '../../src/problem.js';
import { isObject } from '../../src/spec/plain-json.js';
import type { Existing } from '../bot/types.js';
import { madeProviders } from '../resources/auth-provider/wanted.js';
import { isManaged, startsNothing } from '../resources/event/diff.js';
import { deprecatedText } from '../resources/model/wanted.js';
import { interviewAt } from './parts.js';

/** A version as the Working Version must hold it. Its interviews still have the ids of frozen Source Material. */
export interface EarlierVersion {
  view: BotView;
  main: Graph;
  expiry?: Graph;
  /** Those that are to be switched on. */
  triggers: Trigger[];
  /** Botwright's own. */
  actions: StoredAction[];
}

/** A version holds the id of a frozen copy of these, which a Working Version cannot use. */
const FROZEN_PARAMS = ['source_material_id', 'assistant_id'];

export async function readEarlier(
  team: Team,
  key: string,
  existing: Existing,
  number: number,
): Promise<EarlierVersion> {
  const view = await viewOf(team, key, existing, number);
  const expiryId = view.triggers.find(({ starts }) => starts === expiryOf(key))?.pipeline?.id;
  const [frozen, expiry] = await Promise.all([
    readPipeline(team, view.pipeline.id),
    expiryId === undefined ? undefined : readPipeline(team, expiryId),
  ]);
  const lacks: string[] = [];
  const main = { ...frozen.graph, nodes: frozen.graph.nodes.map((node) => thawed(node, view, existing, key, lacks)) };
  const nodes = [...main.nodes, ...(expiry?.graph.nodes ?? [])];
  const [triggers, actions] = await Promise.all([
    triggersOf(team, view, key, lacks),
    actionsFor(team, view, nodes, key, lacks),
    checkProviders(team, nodes, key, lacks),
  ]);
  for (const { models } of pipelinesOf(view))
    lacks.push(...models.filter(({ deprecated }) => deprecated).map(({ name }) => deprecatedText(name)));
  if (lacks.length === 0) return { view, main, expiry: expiry?.graph, triggers, actions };

  const details = [...new Set(lacks)].sort();
  const remedy = "Choose another version, or apply that version's spec, which makes what is missing.";
  throw new BotwrightError('conflict', `Version ${number} would not work now. ${details.join(' ')} ${remedy}`);
}

async function viewOf(team: Team, key: string, existing: Existing, number: number): Promise<BotView> {
  const { versions, adopted, ref } = existing;
  const view = versions.some((each) => each.number === number) ? await inspect(team, ref.uuid, number) : undefined;
  if (view && (adopted || ourRouter(view.pipeline.graph, key))) return view;
  const others = versions.map((each) => each.number).filter((each) => each !== number && (adopted || each > 1));
  const detail = view
    ? `Version ${number} has none of the bot's interviews${number === 1 ? ': it is the placeholder that OCS makes' : ''}.`
    : `The bot has no version ${number}, or it is archived.`;
  const mistakes = [{ parameter: 'to', detail, remedy: `Its latest versions are ${others.slice(-10).join(', ')}.` }];
  throw new BotwrightError('invalid-input', `The rollback has no version to go back to. ${detail}`, { mistakes });
}

function thawed(node: GraphNode, view: BotView, existing: Existing, key: string, lacks: string[]): GraphNode {
  if (interviewAt(view, node.id, key) !== undefined) return node;
  const params = { ...node.params };
  for (const name of FROZEN_PARAMS.filter((each) => params[each])) {
    params[name] = byId(existing.main.nodes).get(node.id)?.params[name] ?? null;
    if (!params[name]) lacks.push(`The node "${nameOf(node)}" needs a ${name}, which the Working Version has lost.`);
  }
  // The providers that later jobs made are still there, and `destroy` must still find them.
  const providers = madeProviders(existing, key);
  return withLayout({ ...node, params }, key, { providers: providers.length > 0 ? providers : undefined });
}

/** OCS switches an event in all versions at once, so one of people's that is off stays so. */
async function triggersOf(team: Team, view: BotView, key: string, lacks: string[]): Promise<Trigger[]> {
  const signatures = ourRouter(view.pipeline.graph, key)?.layout.events ?? [];
  const wanted = view.triggers.filter((each) => each.active || isManaged(each, { key, signatures, foreign: [] }));
  const startsTheirs = ({ starts }: Trigger): boolean => starts !== undefined && starts !== expiryOf(key);
  const pipelines = wanted.some(startsTheirs) ? await standalonePipelines(team) : [];
  return wanted.map(({ when, action, params, starts }) => {
    const trigger = { when, action, params, ...(starts !== undefined && { starts }) };
    const id = pipelines.find(({ name }) => name === starts)?.id;
    if (startsNothing(trigger) || (startsTheirs(trigger) && id === undefined))
      lacks.push(`The pipeline that its "${describeTrigger(trigger)}" starts was deleted or renamed.`);
    return id === undefined ? trigger : { ...trigger, params: { ...params, pipeline_id: id } };
  });
}

async function actionsFor(
  team: Team,
  view: BotView,
  nodes: GraphNode[],
  key: string,
  lacks: string[],
): Promise<StoredAction[]> {
  const links = nodes.flatMap((node) => [
    ...listParam(node, 'custom_actions'),
    ...(nodeRecordOf(node, key)?.written.links ?? []),
  ]);
  const offered = links.length > 0 ? (await catalogue(team)).operations : [];
  for (const link of links.filter((each) => !offered.some((op) => `${op.actionId}:${op.operation}` === each)))
    lacks.push(`It calls the Custom Action Operation ${link}, which was deleted or switched off.`);
  const linked = actionsOf(view).filter(({ description }) => markerFor(key, description));
  const ids = new Set([...(markerFor(key, view.versionDescription)?.actions ?? []), ...linked.map(({ id }) => id)]);
  const read = await Promise.all([...ids].map((id) => readAction(team, id)));
  return read.filter((action): action is StoredAction => markerFor(key, action?.description) !== undefined);
}

/** A Code Node names its auth provider, so OCS does not notice when that goes. */
async function checkProviders(team: Team, nodes: GraphNode[], key: string, lacks: string[]): Promise<void> {
  const names = nodes.filter((node) => nodeRecordOf(node, key)).flatMap(({ params }) => authNamesIn(params.code));
  const known = names.length > 0 ? await authProviders(team) : [];
  for (const name of names.filter((each) => !known.some((provider) => provider.name === each)))
    lacks.push(`Its reports need the auth provider "${name}", which was deleted or renamed.`);
}

function authNamesIn(code: unknown): string[] {
  const { settings, program } = partsOf(String(code ?? ''));
  const named = [settings.completion, settings.expiry].map((report) => isObject(report) && report.auth);
  // As releases up to 0.2.0 wrote it.
  const released = /http\.post\(url, json=body, auth="([^"\\]*)"/.exec(program)?.[1];
  return [...named, released].filter((name) => typeof name === 'string');
}
