import { hashOf } from '../../../src/blueprint/marker.js';
import type { StoredChannel } from '../../../src/ocs/channels.js';
import { messagingProviders } from '../../../src/ocs/channels.js';
import { single } from '../../../src/ocs/html.js';
import type { Team } from '../../../src/ocs/team.js';
import type { Mistake } from '../../../src/problem.js';
import type { ChannelSpec, Platform } from '../../../src/spec/types.js';
import type { StepContext } from '../../context.js';
import type { Use } from '../names.js';
import { explainNotInTeam, pick, unknownReferences } from '../names.js';
import { requireSecret } from '../secrets.js';
import { serviceOf } from './whatsapp.js';

export const PLATFORM_NAMES: Record<Platform, string> = {
  commcare_connect: 'CommCare Connect',
  embedded_widget: 'embedded widget',
  whatsapp: 'WhatsApp',
  telegram: 'Telegram',
};

/** The fields of a channel's form that a spec decides, in a form that compares. */
export type ChannelFields = Record<string, string>;

export interface WantedChannel {
  platform: Platform;
  /** Where the spec describes it. */
  pointer: string;
  fields: ChannelFields;
}

/** OCS names each chat after the participant and the channel, in 128 characters. The usual marker would not fit. */
const MARKER = /^botwright-v1-(\w+)-(\w+)$/;
export const TOKEN = 'bot_token';

export function channelName(job: string, fields: ChannelFields): string {
  return `botwright-v1-${job}-${fieldsHash(fields)}`;
}

export function channelMarker(name: string): { job: string; hash: string } | undefined {
  const [, job, hash] = MARKER.exec(name) ?? [];
  return job && hash ? { job, hash } : undefined;
}

export function fieldsHash(fields: ChannelFields): string {
  return hashOf(fields).slice(0, 6);
}

export function platformName(platform: string): string {
  return PLATFORM_NAMES[platform as Platform] ?? platform;
}

/** Reads a Telegram token, so the result must stay inside the activity. Throws if the spec names what is not there. */
export async function wantedChannel(
  context: StepContext,
  team: Team,
  channel: ChannelSpec,
  index: number,
  notBefore: number,
): Promise<WantedChannel> {
  const pointer = `/channels/${index}`;
  const wanted = (fields: ChannelFields): WantedChannel => ({ platform: channel.platform, pointer, fields });
  switch (channel.platform) {
    case 'commcare_connect':
      return wanted({ commcare_connect_bot_name: channel.bot_name });
    case 'embedded_widget':
      return wanted(domainFields(channel.allowed_domains));
    case 'telegram':
      return wanted({ [TOKEN]: requireSecret(context, channel.token_from, `${pointer}/token_from`).reveal() });
    case 'whatsapp': {
      const id = await providerId(team, { pointer: `${pointer}/provider`, name: channel.provider }, notBefore);
      return wanted({ messaging_provider: String(id), number: channel.number });
    }
  }
}

export function fieldsOf({ platform, form }: StoredChannel): ChannelFields {
  const only = (...names: string[]): ChannelFields =>
    Object.fromEntries(names.map((name) => [name, single(form, name)]));
  if (platform === 'commcare_connect') return only('commcare_connect_bot_name');
  if (platform === 'whatsapp') return only('messaging_provider', 'number');
  if (platform === 'telegram') return only(TOKEN);
  return domainFields(single(form, 'allow_all_domains') ? ['*'] : single(form, 'allowed_domains').split(/\s+/));
}

function domainFields(domains: string[]): ChannelFields {
  const all = domains.includes('*');
  return { allow_all_domains: all ? 'on' : '', allowed_domains: all ? '' : domains.filter(Boolean).sort().join('\n') };
}

async function providerId(team: Team, use: Use, notBefore: number): Promise<number> {
  const providers = await explainNotInTeam(team, messagingProviders(team, notBefore));
  const mistakes: Mistake[] = [];
  const found = pick('WhatsApp provider', providers.filter(serviceOf), use, mistakes);
  if (found) return found.id;
  const who = `A Team Admin manages messaging providers (Twilio, Turn.io or Meta) at ${team.link('/team/')}`;
  throw unknownReferences(mistakes.map((mistake) => ({ ...mistake, remedy: `${mistake.remedy} ${who}` })));
}
