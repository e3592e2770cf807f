import { usesCode } from '../spec/questions.js';
import { uniqueField } from '../spec/rules/channels.js';
import type { AuthProviderSpec, ChannelSpec, Platform, Spec } from '../spec/types.js';
import { BOT_COLUMNS } from './columns.js';

export type BotColumn = (typeof BOT_COLUMNS)[number];
/** What a bot's rows say in the columns that replace fields of a template. */
export type BotValues = Partial<Record<BotColumn, string>>;

/** By the field of a channel or of an auth provider. */
const FIELD_COLUMNS: Record<string, BotColumn> = {
  'channels bot_name': 'connect_bot_name',
  'channels number': 'whatsapp_number',
  'channels token_from': 'telegram_token_from',
  'auth_providers name': 'auth',
  'auth_providers username': 'auth_username',
  'auth_providers secret_from': 'auth_secret_from',
};

/** What a spec has where each column would go. */
export function valuesIn({ name, hq_domain, completion, expiry, channels = [], auth_providers }: Spec): BotValues {
  const auth = completion?.auth ?? expiry?.auth;
  const provider = auth_providers?.find((each) => each.name === auth);
  const ofChannels = channels.flatMap((channel) => {
    const [field, value] = uniqueField(channel) ?? [];
    return field ? [[FIELD_COLUMNS[`channels ${field}`], value]] : [];
  });
  return {
    bot_name: name,
    hq_domain,
    completion_url: completion?.url,
    expiry_url: expiry?.url,
    auth,
    auth_username: provider?.username,
    auth_secret_from: provider?.secret_from,
    ...Object.fromEntries(ofChannels),
  };
}

/** The column that fills this place in a spec, if one does. */
export function columnAt([section, index, field]: (string | number)[]): BotColumn | undefined {
  const name = section === 'name' ? 'bot_name' : index === 'url' ? `${section}_url` : (index ?? section);
  return FIELD_COLUMNS[`${section} ${field}`] ?? BOT_COLUMNS.find((column) => column === name);
}

/** The base, with the sheet's values. What identifies the template's own bot does not pass to the others. */
export function fromTemplate(base: Spec, key: string, values: BotValues): Spec {
  const { chatbot_id: _chatbot, ...shared } = base;
  const spec: Spec = key === base.key ? { ...base } : { ...shared, key, name: `${base.name} (${key})`, cohorts: [] };
  const { bot_name, hq_domain, completion_url, expiry_url, auth } = values;
  spec.name = bot_name ?? spec.name;
  spec.hq_domain = hq_domain ?? spec.hq_domain;
  const blank = { fields: {}, via: usesCode(base) ? 'code' : 'action' } as const;
  if (completion_url) spec.completion = { ...blank, ...base.completion, url: completion_url };
  if (expiry_url) spec.expiry = { ...blank, after: '24h', ...base.expiry, url: expiry_url };
  if (auth && spec.completion) spec.completion = { ...spec.completion, auth };
  if (auth && spec.expiry) spec.expiry = { ...spec.expiry, auth };
  const channels = channelsOf(base, key, values);
  return { ...spec, ...(channels.length > 0 && { channels }), ...providersOf(base, values) };
}

/** Columns that hold a value for which the template has no place, each with what it lacks. */
export function unplaced(base: Spec, values: BotValues): [BotColumn, string][] {
  const has = (platform: Platform): boolean => base.channels?.some((each) => each.platform === platform) ?? false;
  const provider = templateProvider(base, values) ? undefined : 'entry under "auth_providers" for its reports';
  const lacks: Partial<Record<BotColumn, string>> = {
    whatsapp_number: has('whatsapp') ? undefined : 'WhatsApp channel to name the provider',
    auth_username: provider,
    auth_secret_from: provider,
  };
  return BOT_COLUMNS.flatMap((column): [BotColumn, string][] =>
    values[column] && lacks[column] ? [[column, lacks[column]]] : [],
  );
}

/** No two bots may have one name in Connect, so a bot that is given none gets one of its own. */
function channelsOf({ key: own, channels = [] }: Spec, key: string, values: BotValues): ChannelSpec[] {
  const { bot_name, connect_bot_name, whatsapp_number, telegram_token_from } = values;
  const filled = channels.map((channel): ChannelSpec => {
    if (channel.platform === 'whatsapp') return { ...channel, number: whatsapp_number ?? channel.number };
    if (channel.platform === 'telegram') return { ...channel, token_from: telegram_token_from ?? channel.token_from };
    if (channel.platform !== 'commcare_connect') return channel;
    const usual = key === own ? channel.bot_name : (bot_name ?? `${channel.bot_name} (${key})`);
    return { ...channel, bot_name: connect_bot_name ?? usual };
  });
  const lacks = (platform: Platform): boolean => !channels.some((each) => each.platform === platform);
  if (connect_bot_name && lacks('commcare_connect'))
    filled.push({ platform: 'commcare_connect', bot_name: connect_bot_name });
  if (telegram_token_from && lacks('telegram')) filled.push({ platform: 'telegram', token_from: telegram_token_from });
  return filled;
}

function templateProvider(
  { auth_providers = [], completion, expiry }: Spec,
  { auth }: BotValues,
): AuthProviderSpec | undefined {
  const named = (name: string | undefined): AuthProviderSpec | undefined =>
    auth_providers.find((each) => each.name === name);
  return named(auth) ?? named(completion?.auth ?? expiry?.auth);
}

/** Only a row that names a secret gets a provider of its own: one partner's must never be made with another's key. */
function providersOf(base: Spec, values: BotValues): Pick<Spec, 'auth_providers'> {
  const { auth, auth_username, auth_secret_from } = values;
  const model = templateProvider(base, values);
  if (!model || !(auth_secret_from || (auth ?? model.name) === model.name)) return {};
  const own = {
    ...model,
    name: auth ?? model.name,
    secret_from: auth_secret_from ?? model.secret_from,
    ...(auth_username && { username: auth_username }),
  };
  const stays = (each: AuthProviderSpec): boolean =>
    each.name !== own.name && (each !== model || base.actions.some((action) => action.auth === each.name));
  return { auth_providers: [own, ...(base.auth_providers ?? []).filter(stays)] };
}
