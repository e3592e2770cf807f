// In which fields a spec differs from the one that a bot was last given.
import { isDeepStrictEqual } from 'node:util';
import { channelMarker, fieldsHash, wantedChannel } from '../../activities/resources/channel/wanted.js';
import { actionHash, markedRole, wantedActions } from '../../activities/resources/custom-action/wanted.js';
import { customRole, NO_REFERENCES } from '../blueprint/design.js';
import { type GraphNode, LLM_NODE, nameOf } from '../blueprint/graph/graph.js';
import { customId } from '../blueprint/graph/main-graph.js';
import { nodeRecordOf } from '../blueprint/graph/node-record.js';
import { type OurRouter, ourRouter } from '../blueprint/graph/routing.js';
import { nodeId } from '../blueprint/graph/wiring.js';
import { type Generated, generatedIn } from '../blueprint/import/generated.js';
import { type HeldInterview, interviewsIn, sharedInstructions } from '../blueprint/import/interviews.js';
import { specName } from '../blueprint/import/parts.js';
import { readReport, STATUSES } from '../blueprint/import/reports.js';
import type { HeldBot } from '../blueprint/import/types.js';
import { hashOf, markerFor, withoutMarker } from '../blueprint/marker.js';
import { eventTriggers, expiryOf, signature } from '../blueprint/triggers.js';
import { actionsOf, type BotView, pipelinesOf } from '../blueprint/view.js';
import { conductSettings } from '../interview/form.js';
import { DEFAULT_INSTRUCTIONS } from '../interview/prompts.js';
import { isTaken, type ReportKind, reportFields, reportUrl } from '../interview/report.js';
import { DEFAULT_FALLBACK_MESSAGE } from '../interview/settings.js';
import { BotwrightError } from '../problem.js';
import { seconds } from '../spec/duration.js';
import { hasProbe, isCoded, languagesOf, wordingIn } from '../spec/questions.js';
import { uniqueField } from '../spec/rules/channels.js';
import type { Report, Spec, Wording } from '../spec/types.js';
import type { App } from './app.js';
import { inputOf } from './published.js';

/** By field, whether the version and the spec agree on it. */
type Agreement = Record<string, boolean>;

/** OCS does not hold these. A bot's watch does, and each job gives the watch its spec. */
const OF_WATCH = ['reminder', 'connect', 'hq_domain', 'auth_providers'] as const;

/**
 * Values are compared, and not what is generated from them, so a bot of an earlier release agrees with its spec.
 * Interviews and cohorts are left to the caller.
 */
export async function differingFields(app: App, view: BotView, spec: Spec, since: number): Promise<string[]> {
  const agreement = { ...onVersion(view, spec), ...(await onChannels(app, view, spec, since)) };
  return Object.keys(agreement).filter((field) => !agreement[field]);
}

export async function differingFromWatch(app: App, spec: Spec): Promise<string[]> {
  // It loads Temporal's SDK, which a command does not wait for.
  const watched = await (await import('./reconcile.js')).watchedSpec(app, spec);
  return watched ? OF_WATCH.filter((field) => hashOf(watched[field]) !== hashOf(spec[field])) : [];
}

function onVersion(view: BotView, spec: Spec): Agreement {
  const { key } = spec;
  const router = ourRouter(view.pipeline.graph, key);
  if (!router) return {};
  const actions = actionsOf(view).map((action) => {
    const paths = Object.fromEntries(action.paths.map((path) => [path, {}]));
    return { ...action, name: '', schema: { paths } };
  });
  const auth = new Map(actions.flatMap(({ authId, authName }) => (authId && authName ? [[authId, authName]] : [])));
  const bot: HeldBot = { id: 0, view, main: view.pipeline.graph, actions, auth };
  const nodes = pipelinesOf(view).flatMap(({ graph }) => graph.nodes);
  const { generated, isReleased } = generatedIn(nodes, key);
  const held = interviewsIn(bot, key, router.node);
  const senders = {
    completion: held.find(({ node }) => node.type === LLM_NODE)?.node,
    expiry: nodes.find(({ id }) => id === nodeId('report')),
  };
  const reportOn = (kind: ReportKind): Agreement => {
    const sent = readReport(bot, spec, { kind, generated: generated[kind], sender: senders[kind] });
    return onReport(kind, sent, spec[kind], isReleased);
  };
  return {
    ...onBot(view, router, spec),
    ...onInterviews(held, spec),
    fallback_message: isWordedAlike(spec, generated.fallback_message, spec.fallback_message),
    ...(router.layout.coded?.length ? onConduct(generated, spec) : {}),
    ...reportOn('completion'),
    ...reportOn('expiry'),
    ...onEvents(view, router, spec),
    actions: hasActions(bot, router, spec),
    nodes: hasNodes(view.pipeline.graph.nodes, spec),
    hand_built: hasPrompts(view.pipeline.graph.nodes, spec),
    built_by: isReleased || !spec.built_by,
  };
}

/** A channel that the spec lacks stays. Ours has a hash of its fields in its name, and a change to any other is drift. */
async function onChannels(app: App, view: BotView, spec: Spec, since: number): Promise<Agreement> {
  const agreement: Agreement = {};
  for (const [index, channel] of (spec.channels ?? []).entries()) {
    const held = view.channels.find(({ platform }) => platform === channel.platform);
    const hash = channelMarker(held?.name ?? '')?.hash;
    if (!held) agreement.channels = false;
    if (!hash) continue;
    const wanted = await app
      .read((context) => wantedChannel(context, context.ocs.team(inputOf(app, spec).team), channel, index, since))
      .catch((error: unknown) => {
        // A secret or a password that only the workers have.
        if (!(error instanceof BotwrightError) || error.retryable) throw error;
      });
    agreement[`channels.${uniqueField(channel)?.[0] ?? 'allowed_domains'}`] =
      !wanted || fieldsHash(wanted.fields) === hash;
  }
  return agreement;
}

function onBot(view: BotView, { node, nodeRecord }: OurRouter, spec: Spec): Agreement {
  const description = spec.description ?? (nodeRecord.marker.adopted ? view.description : '');
  const models = pipelinesOf(view).flatMap(({ models }) =>
    models.map(({ provider, name }) => hashOf({ provider, name })),
  );
  const { route_key, data_source = 'participant_data' } = node.params;
  return {
    name: view.name === spec.name,
    description: withoutMarker(view.description) === withoutMarker(description),
    // A spec that names no model leaves the bot its own.
    model: !spec.model || models.length === 0 || models.includes(hashOf(spec.model)),
    router: route_key === spec.router.route_key && data_source === spec.router.data_source,
  };
}

function onInterviews(held: HeldInterview[], spec: Spec): Agreement {
  const instructed = held.filter(({ node, interview }) => node.type === LLM_NODE || hasProbe(interview));
  const [given, wanted] = [sharedInstructions(instructed), spec.instructions].map(
    (text) => text?.trim() || DEFAULT_INSTRUCTIONS,
  );
  return {
    conducted_by: !held.some(({ node, interview }) => node.type === LLM_NODE && isCoded(spec, interview)),
    instructions: instructed.length === 0 || given === wanted,
  };
}

function isWordedAlike(spec: Spec, held: Wording | undefined, wanted: Wording = DEFAULT_FALLBACK_MESSAGE): boolean {
  return held === undefined || languagesOf(spec).every((code) => wordingIn(held, code) === wordingIn(wanted, code));
}

function onConduct(generated: Generated, spec: Spec): Agreement {
  const wanted = conductSettings(spec);
  const has = (...names: (keyof Generated)[]): boolean =>
    names.every((name) => isDeepStrictEqual(generated[name] ?? null, wanted[name]));
  const languages = generated.languages?.map(({ name }) => name);
  if (!isDeepStrictEqual(languages, languagesOf(spec))) return { languages: false };
  return {
    consent: has('consent'),
    stop_words: has('stop_words'),
    messages: has('notices', 'sentences', 'words'),
    reading_time: has('reading_seconds'),
  };
}

function onReport(
  kind: ReportKind,
  held: Report | undefined,
  wanted: Report | undefined,
  isReleased: boolean,
): Agreement {
  if (!held || !wanted) return { [kind]: held === wanted };
  const alike = (of: (report: Report) => unknown): boolean => isDeepStrictEqual(of(held), of(wanted));
  // All that `accept` leaves in a model's prompt is whether an empty reply counts.
  const statuses = held.via === 'code' ? STATUSES : [204];
  // The computed fields, and the statuses that count by default, differ between releases.
  return {
    [`${kind}.url`]: alike(reportUrl),
    [`${kind}.via`]: held.via === wanted.via,
    [`${kind}.fields`]: alike((report) => reportFields(report, kind).filter(([, source]) => !('computed' in source))),
    [`${kind}.auth`]: held.auth === wanted.auth,
    [`${kind}.accept`]: isReleased || alike((report) => statuses.filter((each) => isTaken(report, each))),
  };
}

function onEvents({ triggers }: BotView, { layout }: OurRouter, spec: Spec): Agreement {
  const timeout = triggers.find(({ starts }) => starts === expiryOf(spec.key));
  const held = triggers.filter((each) => each !== timeout).map(signature);
  const wanted = eventTriggers(spec, NO_REFERENCES).map(signature);
  return {
    'expiry.after':
      !spec.expiry || timeout?.when.kind !== 'timeout' || timeout.when.delay === seconds(spec.expiry.after),
    events:
      wanted.every((each) => held.includes(each)) &&
      held.every((each) => wanted.includes(each) || !layout.events.includes(each)),
  };
}

/** Whether the nodes call what the spec links, and each action is as the spec has it. One that none calls does not show. */
function hasActions({ view, main, auth }: HeldBot, { layout }: OurRouter, spec: Spec): boolean {
  const { key } = spec;
  const held = actionsOf(view).map((action) => ({ ...action, marker: markerFor(key, action.description) }));
  const heldAs = (name: string): (typeof held)[number] | undefined =>
    held.find(({ marker }) => marker?.role === markedRole(customRole(name))) ??
    held.find(({ id }) => layout.inherited?.actions.some((each) => each.id === id && each.name === name));
  const reports = held.filter(({ marker }) => marker && !marker.role?.startsWith(customRole(''))).map(({ id }) => id);
  const isLinkedAlike = (node: GraphNode): boolean => {
    const links = nodeRecordOf(node, key)?.written.links.filter((link) => !reports.includes(Number.parseInt(link, 10)));
    const wanted = spec.actions.flatMap(({ name, link }) =>
      link.flatMap(({ operation, nodes }) =>
        nodes.includes(specName(node, key)) ? `${heldAs(name)?.id}:${operation}` : [],
      ),
    );
    return isDeepStrictEqual(new Set(links), new Set(wanted));
  };
  const ids = [...auth].map(([id, name]): [string, number] => [name, id]);
  const isAlike = wantedActions({ ...spec, completion: undefined, expiry: undefined }, { auth: ids }).every(
    (wanted, index) => {
      const action = heldAs(wanted.title);
      if (!action) return true;
      // Of a person's action, the inspection shows no more than this.
      const hash = action.marker?.hash ?? actionHash({ ...wanted, serverUrl: action.serverUrl });
      return action.authName === spec.actions[index]?.auth && hash === actionHash(wanted);
    },
  );
  return isAlike && main.nodes.every(isLinkedAlike);
}

/** Whether people's nodes have the prompts that the spec gives them, and none from a spec besides. */
function hasPrompts(nodes: GraphNode[], { key, hand_built = [] }: Spec): boolean {
  return nodes.every((node) => {
    const { marker, written } = nodeRecordOf(node, key) ?? {};
    const held = marker?.role === 'guest' && written?.keys.includes('prompt') ? node.params.prompt : undefined;
    return held === hand_built.find((entry) => entry.node === nameOf(node))?.prompt;
  });
}

/** Only texts, such as code and prompts, are compared: the inspection shows a resource by its name, and not its id. */
function hasNodes(all: GraphNode[], { key, nodes }: Spec): boolean {
  const held = all.filter((node) => nodeRecordOf(node, key)?.marker.role === 'custom');
  const isHeld = ({ name, type, params }: Spec['nodes'][number]): boolean => {
    const node = held.find(({ id }) => id === customId(name));
    const texts = Object.entries(params).filter(([param]) => typeof node?.params[param] === 'string');
    return node?.type === type && texts.every(([param, text]) => node.params[param] === text);
  };
  return held.length === nodes.length && nodes.every(isHeld);
}
