import type { Kind } from '../kind.js';
import { none, nothing, removed } from '../kind.js';
import { verifyChannels } from './grade.js';
import { planChannels } from './plan.js';
import { channelMarker, platformName } from './wanted.js';

export const channel: Kind = {
  stage: 'live',
  plan: planChannels,
  // It takes the same role as the chatbot.
  checkAccess: nothing,
  // No version holds a channel.
  grade: none,
  verify: verifyChannels,
  marked: none,

  removal({ existing }) {
    const going = existing?.working.channels.filter(({ name }) => !existing.adopted || channelMarker(name)) ?? [];
    if (going.length === 0) return {};
    return {
      changes: going.map(({ platform }) => removed('channel', platformName(platform))),
      ledger: { channels: true },
    };
  },

  inUse: nothing,
};
