import { notInSpec } from '../../../src/blueprint/import/hand-built.js';
import { listChannels, messagingProviders, type StoredChannel } from '../../../src/ocs/channels.js';
import type { Team } from '../../../src/ocs/team.js';
import type { Mistake } from '../../../src/problem.js';
import type { Secret } from '../../../src/secret.js';
import type { ChannelSpec } from '../../../src/spec/types.js';
import { explainNotInTeam } from '../names.js';
import { fieldsOf, platformName, TOKEN } from './wanted.js';

/** A bot's channels as a spec gives them, and a remark on each that it cannot. No token leaves this file. */
export async function readChannelSpecs(
  team: Team,
  botId: number,
  secrets: ReadonlyMap<string, Secret>,
): Promise<{ specs: ChannelSpec[]; remarks: Mistake[] }> {
  const all = { specs: [] as ChannelSpec[], remarks: [] as Mistake[] };
  for (const channel of await listChannels(team, botId)) {
    const spec = channel.enabled ? await specOf(team, channel, secrets) : 'it is switched off';
    if (typeof spec !== 'string') all.specs.push(spec);
    else all.remarks.push(notInSpec(`the ${platformName(channel.platform)} channel, as ${spec}`));
  }
  return all;
}

/** Or why there is none. */
async function specOf(
  team: Team,
  channel: StoredChannel,
  secrets: ReadonlyMap<string, Secret>,
): Promise<ChannelSpec | string> {
  const { platform } = channel;
  const fields = fieldsOf(channel);
  switch (platform) {
    case 'commcare_connect':
      return { platform, bot_name: fields.commcare_connect_bot_name ?? '' };
    case 'embedded_widget':
      return {
        platform,
        allowed_domains: fields.allow_all_domains ? ['*'] : (fields.allowed_domains ?? '').split('\n'),
      };
    case 'whatsapp': {
      const providers = await explainNotInTeam(team, messagingProviders(team, Date.now()));
      const provider = providers.find(({ id }) => String(id) === fields.messaging_provider);
      return provider ? { platform, provider: provider.name, number: fields.number ?? '' } : 'its provider is gone';
    }
    case 'telegram': {
      const [name] = [...secrets].find(([, secret]) => secret.reveal() === fields[TOKEN]) ?? [];
      return name ? { platform, token_from: name } : 'no BOTWRIGHT_SECRET_* setting holds its token';
    }
    default:
      return 'a spec has no such platform';
  }
}
