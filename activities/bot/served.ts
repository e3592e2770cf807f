import { extraInterviews } from '../../src/blueprint/graph/main-graph.js';
import { interviewId } from '../../src/blueprint/graph/routing.js';
import { versionsOfKey } from '../../src/blueprint/view.js';
import { listChannels } from '../../src/ocs/channels.js';
import { chatbotPath } from '../../src/ocs/chatbots.js';
import { inspect } from '../../src/ocs/inspect.js';
import type { Interview, Spec } from '../../src/spec/types.js';
import type { StepContext } from '../context.js';
import { STARTABLE } from '../resources/channel/grade.js';
import { platformName } from '../resources/channel/wanted.js';
import { findBot } from './find.js';

/** What participants get of a bot now. */
export interface Served {
  url: string;
  /** The number of the Published Version. */
  version: number;
  /** Those that came from a sheet too. */
  interviews: Interview[];
  channels: { name: string; enabled: boolean }[];
  /** Whether HQ can start an interview on it. */
  live: boolean;
}

/** Undefined if the bot has never been published. The team's chatbots are listed anew unless that was done since `notBefore`. */
export async function served(
  context: StepContext,
  { spec, team: slug }: { spec: Spec; team: string },
  notBefore: number,
): Promise<Served | undefined> {
  const team = context.ocs.team(slug);
  const found = await findBot(team, spec, notBefore);
  if (!found || versionsOfKey(found.listed.versions, spec.key).length === 0) return undefined;
  const published = await inspect(team, found.listed.uuid, 'published');
  if (!published) return undefined;
  // Only a channel's own form says whether it is on.
  const channels = published.channels.length > 0 ? await listChannels(team, found.id) : [];
  const { graph, materials } = published.pipeline;
  const withBackground = (interview: Interview): Interview => {
    const background = materials.find(({ node }) => node === interviewId(interview.id))?.text;
    return background ? { ...interview, background } : interview;
  };
  return {
    url: team.link(chatbotPath(found.id)),
    version: published.version,
    interviews: extraInterviews(graph, { spec: { ...spec, interviews: [] } }).map(withBackground),
    channels: channels.map(({ platform, enabled }) => ({ name: platformName(platform), enabled })),
    live: channels.some(({ platform, enabled }) => enabled && STARTABLE.includes(platform)),
  };
}
