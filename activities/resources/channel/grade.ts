import type { StoredChannel } from '../../../src/ocs/channels.js';
import { listChannels } from '../../../src/ocs/channels.js';
import { BotwrightError } from '../../../src/problem.js';
import type { Spec } from '../../../src/spec/types.js';
import type { Existing } from '../../bot/types.js';
import type { Subject, Verified } from '../kind.js';
import type { Point } from '../point.js';
import { point } from '../point.js';
import { checkFlag, differs } from './plan.js';
import { PLATFORM_NAMES, platformName, wantedChannel } from './wanted.js';

/** The platforms on which HQ can start an interview, the likeliest first. */
export const STARTABLE = ['commcare_connect', 'whatsapp', 'telegram', 'facebook', 'sureadhere', 'slack', 'email'];

export async function verifyChannels({
  context,
  team,
  spec,
  existing,
  notBefore,
}: Subject & { existing: Existing }): Promise<Verified> {
  const { channels = [] } = spec;
  const flag = await faultOf(() => checkFlag(team, spec, notBefore).then(() => false));
  if (flag) return { points: [point(`${PLATFORM_NAMES.commcare_connect} channel`, flag)] };
  const stored = existing.working.channels.length > 0 ? await listChannels(team, existing.ref.id) : [];
  const points: Point[] = [];
  const notes: string[] = [];
  for (const [index, channel] of channels.entries()) {
    const [current, twin] = stored.filter(({ platform }) => platform === channel.platform);
    const unread = channel.platform === 'telegram' && !context.secret(channel.token_from) && channel.token_from;
    if (unread) notes.push(`The Telegram token was not compared: ${unread} is not set.`);
    const compare = async (held: StoredChannel): Promise<string | false> =>
      differs(held, await wantedChannel(context, team, channel, index, notBefore)) && 'It differs from the spec.';
    points.push(
      point(
        `${platformName(channel.platform)} channel`,
        !current && 'There is none.',
        twin && 'There is more than one.',
        current?.enabled === false && 'It is switched off.',
        current && !unread && (await faultOf(() => compare(current))),
      ),
    );
  }
  return {
    points,
    notes,
    warnings: reachWarnings(
      stored.filter(({ enabled }) => enabled),
      spec,
    ),
  };
}

/** Why HQ could not start an interview on a bot that has only these channels on, if it could not. */
export function reachWarnings(channels: { platform: string }[], spec: Spec): string[] {
  if (channels.some(({ platform }) => STARTABLE.includes(platform))) return [];
  const cause =
    channels.length === 0
      ? 'Nobody can reach this bot: it has no channel that is on, so HQ cannot start an interview.'
      : 'HQ cannot start an interview on this bot: its only channel is the embedded widget.';
  const isNamed = spec.channels?.some(({ platform }) => STARTABLE.includes(platform));
  return [
    `${cause} ${isNamed ? 'Apply the spec.' : 'Name one under "channels" in the spec, such as commcare_connect.'}`,
  ];
}

/** A name that the team no longer has fails one point, and not the whole check. */
async function faultOf(check: () => Promise<string | false | undefined>): Promise<string | false> {
  try {
    return (await check()) ?? false;
  } catch (error) {
    if (!(error instanceof BotwrightError) || error.code !== 'unknown-reference') throw error;
    return [error.message, error.facts.mistakes?.[0]?.remedy].filter(Boolean).join(' ');
  }
}
