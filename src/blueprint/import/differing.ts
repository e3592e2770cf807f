// In which fields a spec differs from the one that a version was built from.
import { isDeepStrictEqual } from 'node:util';
import { conductSettings } from '../../interview/form.js';
import { DEFAULT_INSTRUCTIONS } from '../../interview/prompts.js';
import { isTaken, type ReportKind, reportFields, reportUrl } from '../../interview/report.js';
import { DEFAULT_FALLBACK_MESSAGE } from '../../interview/settings.js';
import { seconds } from '../../spec/duration.js';
import { isObject } from '../../spec/plain-json.js';
import { hasProbe, isCoded, languagesOf, wordingIn } from '../../spec/questions.js';
import type { Report, Spec, Wording } from '../../spec/types.js';
import { customRole, NO_REFERENCES } from '../design.js';
import { type GraphNode, LLM_NODE } from '../graph/graph.js';
import { customId } from '../graph/main-graph.js';
import { nodeRecordOf } from '../graph/node-record.js';
import { type OurRouter, ourRouter } from '../graph/routing.js';
import { nodeId } from '../graph/wiring.js';
import { markerFor, withoutMarker } from '../marker.js';
import { eventTriggers, expiryOf, signature } from '../triggers.js';
import { actionsOf, type BotView, pipelinesOf } from '../view.js';
import { type Generated, generatedIn } from './generated.js';
import { type HeldInterview, interviewsIn, sharedInstructions } from './interviews.js';
import { readReport, STATUSES } from './reports.js';
import type { HeldBot } from './types.js';

/** By field, whether the version and the spec agree on it. */
type Agreement = Record<string, boolean>;

/**
 * Values are compared, and not what is generated from them, so a bot of an earlier release agrees with its spec.
 * Interviews and cohorts are left to the caller. So is what OCS's inspection does not show, such as a channel's settings.
 */
export function differingFields(view: BotView, spec: Spec): string[] {
  const { key } = spec;
  const router = ourRouter(view.pipeline.graph, key);
  if (!router) return [];
  const actions = actionsOf(view).map((action) => {
    const paths = Object.fromEntries(action.paths.map((path) => [path, {}]));
    return { ...action, name: '', schema: { paths } };
  });
  const bot: HeldBot = { id: 0, view, main: view.pipeline.graph, actions, auth: new Map() };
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
  const agreement: Agreement = {
    ...onBot(view, router, spec),
    ...onInterviews(held, spec),
    fallback_message: isWordedAlike(spec, generated.fallback_message, spec.fallback_message),
    ...(router.layout.coded?.length ? onConduct(generated, spec) : {}),
    ...reportOn('completion'),
    ...reportOn('expiry'),
    ...onEvents(view, router, spec),
    actions: hasActions(view, spec),
    nodes: hasNodes(view.pipeline.graph.nodes, spec),
  };
  return Object.keys(agreement).filter((field) => !agreement[field]);
}

function onBot(view: BotView, { node, nodeRecord }: OurRouter, spec: Spec): Agreement {
  const description = spec.description ?? (nodeRecord.marker.adopted ? view.description : '');
  const models = pipelinesOf(view).flatMap(({ models }) => models.map(({ name }) => name));
  const { route_key, data_source = 'participant_data' } = node.params;
  return {
    name: view.name === spec.name,
    description: withoutMarker(view.description) === withoutMarker(description),
    // A spec that names no model leaves the bot its own.
    model: !spec.model || models.length === 0 || models.includes(spec.model.name),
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
  const isByCode = held.via === 'code' && wanted.via === 'code';
  // The computed fields, and the statuses that count by default, differ between releases.
  return {
    [`${kind}.url`]: alike(reportUrl),
    [`${kind}.via`]: held.via === wanted.via,
    [`${kind}.fields`]: alike((report) => reportFields(report, kind).filter(([, source]) => !('computed' in source))),
    [`${kind}.auth`]: !isByCode || held.auth === wanted.auth,
    [`${kind}.accept`]: !isByCode || isReleased || alike((report) => STATUSES.filter((each) => isTaken(report, each))),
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

/** Whether the spec has each action of its own that the version calls, at the same address. */
function hasActions(view: BotView, { key, actions }: Spec): boolean {
  return actionsOf(view).every(({ description, serverUrl, paths }) => {
    const role = markerFor(key, description)?.role;
    if (!role?.startsWith(customRole(''))) return true;
    const action = actions.find(({ name }) => customRole(name) === role);
    const offered = isObject(action?.schema.paths) ? action.schema.paths : {};
    const isThere = action && new URL(action.server_url).origin === new URL(serverUrl).origin;
    return isThere && paths.every((path) => path in offered);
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
