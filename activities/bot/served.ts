import { type Conduct, conductIn } from '../../src/blueprint/graph/conduct.js';
import { extraInterviews } from '../../src/blueprint/graph/main-graph.js';
import { interviewId, ourRouter } from '../../src/blueprint/graph/routing.js';
import { generatedIn } from '../../src/blueprint/import/generated.js';
import { markerFor } from '../../src/blueprint/marker.js';
import { expiryOf } from '../../src/blueprint/triggers.js';
import type { BotView, LinkedAction } from '../../src/blueprint/view.js';
import { listChannels } from '../../src/ocs/channels.js';
import { chatbotPath } from '../../src/ocs/chatbots.js';
import type { Team } from '../../src/ocs/team.js';
import type { Interview, Spec } from '../../src/spec/types.js';
import { STARTABLE } from '../resources/channel/grade.js';
import { platformName } from '../resources/channel/wanted.js';
import { findPublishedBot } from './find.js';

/** The interviews of a Published Version, and how they are held. */
interface Held {
  /** Those that came from a sheet too. */
  interviews: Interview[];
  /** The ids of those that code conducts. */
  coded: string[];
  conduct?: Conduct;
}

/** What participants get of a bot now. */
export interface Served extends Held {
  url: string;
  /** The number of the Published Version. */
  version: number;
  channels: { name: string; enabled: boolean }[];
  /** Whether HQ can start an interview on it. */
  live: boolean;
  /** Whether it tells HQ of a completion. */
  completes: boolean;
  /** After how long a silence an interview expires, if it does. */
  expirySeconds?: number;
}

/** What the API alone tells of a Published Version. */
export interface Published extends Held {
  view: BotView;
}

export async function readPublished(team: Team, spec: Spec, notBefore: number): Promise<Published | undefined> {
  const { published } = (await findPublishedBot(team, spec.key, notBefore)) ?? {};
  return published && { view: published, ...heldBy(published, spec) };
}

/** Undefined if the bot has never been published. The team's chatbots are listed anew unless that was done since `notBefore`. */
export async function readServed(team: Team, spec: Spec, notBefore: number): Promise<Served | undefined> {
  const found = await findPublishedBot(team, spec.key, notBefore);
  if (!found) return undefined;
  const { id, published } = found;
  // Only a channel's own form says whether it is on.
  const channels = published.channels.length > 0 ? await listChannels(team, id) : [];
  const timeout = published.triggers.find(({ starts, active }) => active && starts === expiryOf(spec.key))?.when;
  const isCompletion = ({ description }: LinkedAction): boolean =>
    markerFor(spec.key, description)?.role === 'completion';
  const { completion } = generatedIn(published.pipeline.graph.nodes, spec.key).generated;
  return {
    url: team.link(chatbotPath(id)),
    version: published.version,
    ...heldBy(published, spec),
    channels: channels.map(({ platform, enabled }) => ({ name: platformName(platform), enabled })),
    live: channels.some(({ platform, enabled }) => enabled && STARTABLE.includes(platform)),
    completes: completion !== undefined || published.pipeline.actions.some(isCompletion),
    ...(timeout?.kind === 'timeout' && { expirySeconds: timeout.delay }),
  };
}

function heldBy({ pipeline: { graph, materials } }: BotView, spec: Spec): Held {
  const interviews = extraInterviews(graph, { spec: { ...spec, interviews: [] } }).map((interview) => {
    const background = materials.find(({ node }) => node === interviewId(interview.id))?.text;
    return background ? { ...interview, background } : interview;
  });
  return { interviews, coded: ourRouter(graph, spec.key)?.layout.coded ?? [], conduct: conductIn(graph) };
}
