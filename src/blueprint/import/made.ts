import { RELEASED } from '../../interview/released/index.js';
import { DEFAULT_FALLBACK_MESSAGE } from '../../interview/settings.js';
import { usesCode } from '../../spec/questions.js';
import { specSchema } from '../../spec/schema.js';
import type { Report, Spec } from '../../spec/types.js';
import type { References } from '../design.js';
import { byId, type GraphNode, LLM_NODE } from '../graph/graph.js';
import { nodeRecordOf } from '../graph/node-record.js';
import { type OurRouter, STATE_ID } from '../graph/routing.js';
import { nodeId } from '../graph/wiring.js';
import { markerFor, withoutMarker } from '../marker.js';
import { expiryOf, inWords, signature } from '../triggers.js';
import type { StoredAction } from '../view.js';
import { codeOf, generatedIn } from './generated.js';
import { handBuiltEntries, routerOf } from './hand-built.js';
import { conductOf, conductorOf, interviewsIn, sharedInstructions } from './interviews.js';
import { actionSpecs, eventSpec, nodeSpecs, specName } from './parts.js';
import { readReport } from './reports.js';
import type { HeldBot, WrittenSpec } from './types.js';

/** The model of the bot's interviews, with its names if the team has just one of each. */
export interface HeldModel {
  ids?: References['model'];
  named?: Spec['model'];
}

/** The spec that would build this bot, which Botwright made or has adopted. OCS holds no more of a spec than this. */
export function specOfMade(bot: HeldBot, key: string, router: OurRouter, model: HeldModel): WrittenSpec {
  const { main, view } = bot;
  const { layout } = router;
  const adopted = router.nodeRecord.marker.adopted === true;
  const held = interviewsIn(bot, key, router.node);
  const nodes = byId([...main.nodes, ...(bot.expiry?.nodes ?? [])]);
  const [state, report] = [STATE_ID, nodeId('report')].map((id) => nodes.get(id));
  const { generated, isReleased } = generatedIn([...nodes.values()], key);

  const frame: Spec = {
    key,
    name: view.name,
    router: specSchema.shape.router.parse(routerOf(router.node)),
    conducted_by: conductorOf(held, state),
    interviews: held.map(({ interview }) => interview),
    ...{ actions: [], events: [], nodes: [], cohorts: [] },
  };
  const timeout = view.triggers.find(({ starts }) => starts === expiryOf(key))?.when;
  const asBuiltBy = (built_by: Spec['built_by']): Spec => {
    const spec = { ...frame, built_by, fallback_message: generated.fallback_message };
    const sender = held.find(({ node, intact }) => intact && node.type === LLM_NODE)?.node;
    const completion = readReport(bot, spec, { kind: 'completion', generated: generated.completion, sender });
    const expiry = readReport(bot, spec, { kind: 'expiry', generated: generated.expiry, sender: report });
    if (!expiry || timeout?.kind !== 'timeout') return { ...spec, completion };
    return { ...spec, completion, expiry: { ...expiry, after: inWords(timeout.delay) } };
  };
  const spec = isReleased && state ? ofClosestRelease(asBuiltBy, nodes, adopted) : asBuiltBy(undefined);
  const { messages, ...conduct } = usesCode(spec) ? conductOf(generated) : {};
  const linking = main.nodes.map((node) => ({
    node: specName(node, key),
    links: nodeRecordOf(node, key)?.written.links ?? [],
  }));
  const isPrompted = (node: GraphNode): boolean => nodeRecordOf(node, key)?.written.keys.includes('prompt') === true;
  const isOurs = (trigger: (typeof view.triggers)[number]): boolean =>
    layout.events.includes(signature(trigger)) && trigger.starts !== expiryOf(key);
  return {
    key,
    name: view.name,
    description: withoutMarker(view.description) || undefined,
    chatbot_id: adopted ? bot.id : undefined,
    built_by: spec.built_by,
    conducted_by: spec.conducted_by,
    ...conduct,
    model: model.named,
    instructions: sharedInstructions(held.filter(({ intact }) => intact)),
    fallback_message: spec.fallback_message === DEFAULT_FALLBACK_MESSAGE ? undefined : spec.fallback_message,
    router: routerOf(router.node),
    interviews: spec.interviews,
    hand_built: layout.inherited && handBuiltEntries(main, key, router.node, isPrompted),
    completion: shortened(spec.completion, spec),
    expiry: shortened(spec.expiry, spec),
    actions: actionSpecs(namedActions(bot, key, router), linking, bot),
    events: view.triggers.filter(isOurs).map(eventSpec),
    nodes: nodeSpecs(main, key, router, model.ids),
    messages,
  };
}

/** The spec as of the release whose Python the bot has most of. */
function ofClosestRelease(
  asBuiltBy: (release: Spec['built_by']) => Spec,
  nodes: Map<string, GraphNode>,
  adopted: boolean,
): Spec {
  const graded = RELEASED.map(({ release, content }) => {
    const spec = asBuiltBy(release);
    const built = [{ name: 'state', content: content.state(spec) }, ...content.expiry(spec, adopted)];
    const same = built.filter(({ name, content }) => content.params.code === codeOf(nodes.get(nodeId(name))));
    return { spec, same: same.length };
  });
  return graded.reduce((best, each) => (each.same > best.same ? each : best)).spec;
}

/** Each of the spec's own actions, with its name there. One of ours stands in for the person's that it has replaced. */
function namedActions({ actions }: HeldBot, key: string, { layout }: OurRouter): [string, StoredAction][] {
  const named = actions.flatMap((action): [string, StoredAction][] => {
    const inherited = layout.inherited?.actions.find(({ id }) => id === action.id)?.name;
    const isOurs = markerFor(key, action.description)?.role?.startsWith('custom:');
    const name = isOurs ? action.name.slice(`${key} `.length).replace(/ #[0-9a-f]{8}$/, '') : inherited;
    return name === undefined ? [] : [[name, action]];
  });
  return named.filter(([name], index) => named.findIndex(([other]) => other === name) === index);
}

function shortened(report: Report | undefined, spec: Spec): object | undefined {
  if (!report) return undefined;
  const { via, fields, ...rest } = report;
  return {
    ...rest,
    via: usesCode(spec) ? undefined : via,
    fields: Object.keys(fields).length > 0 ? fields : undefined,
  };
}
