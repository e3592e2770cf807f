import type { Mistake } from '../../problem.js';
import { quote, repeats } from '../findings.js';
import type { ChannelSpec, Spec } from '../types.js';
import type { Context } from './context.js';

export function checkChannels({ draft, findings }: Context): void {
  const platforms = (draft.channels ?? []).map((channel) => channel?.platform);
  for (const { index, first } of repeats(platforms)) {
    const detail = `Channel ${first + 1} is on ${platforms[index]} too, and OCS allows a bot one channel on each platform.`;
    findings.refuse(['channels', index, 'platform'], detail, 'Remove one.');
  }
}

/** The field of a channel that OCS lets only one chatbot have. */
export function uniqueField(channel: ChannelSpec): [field: string, value: string] | undefined {
  if (channel.platform === 'commcare_connect') return ['bot_name', channel.bot_name];
  if (channel.platform === 'whatsapp') return ['number', channel.number];
  return channel.platform === 'telegram' ? ['token_from', channel.token_from] : undefined;
}

/** For the specs of one batch, in turn: the channels of this one that an earlier one in `owners` has already. */
export function claimChannels({ key, channels = [] }: Spec, owners: Map<string, string>): Mistake[] {
  return channels.flatMap((channel, index) => {
    const [field, value] = uniqueField(channel) ?? [];
    if (field === undefined) return [];
    const owner = owners.get(`${field} ${value}`) ?? key;
    owners.set(`${field} ${value}`, owner);
    if (owner === key) return [];
    return {
      pointer: `/channels/${index}/${field}`,
      detail: `The bots ${quote(owner)} and ${quote(key)} both have a ${channel.platform} channel with the ${field} ${quote(value)}.`,
      remedy: `Give each bot its own ${field}.`,
    };
  });
}
