import { isDeepStrictEqual } from 'node:util';
import { withNewMarker } from '../../../src/blueprint/marker.js';
import type { BotRef, Version } from '../../../src/blueprint/view.js';
import { versionsOfKey } from '../../../src/blueprint/view.js';
import type { Leftover } from '../../../src/job.js';
import type { StoredChannel } from '../../../src/ocs/channels.js';
import { channelForm, createChannel, deleteChannel, editChannel, listChannels } from '../../../src/ocs/channels.js';
import { chatbotPath, getChatbot } from '../../../src/ocs/chatbots.js';
import type { Team } from '../../../src/ocs/team.js';
import { describeVersion } from '../../../src/ocs/versions.js';
import { BotwrightError } from '../../../src/problem.js';
import type { ChannelSpec } from '../../../src/spec/types.js';
import type { ChannelBefore } from '../../bot/snapshot.js';
import { unpack } from '../../bot/snapshot.js';
import type { StepContext } from '../../context.js';
import type { Ledger, Undone } from '../../types.js';
import { orLeftover } from '../leftovers.js';
import { inSpecTerms } from '../spec-terms.js';
import { hasOtherToken, isAsWanted, unavailable } from './plan.js';
import type { WantedChannel } from './wanted.js';
import { channelMarker, channelName, fieldsHash, fieldsOf, platformName, TOKEN, wantedChannel } from './wanted.js';

export interface ChannelWork {
  team: string;
  key: string;
  job: string;
  bot: BotRef;
  channels: ChannelSpec[];
  /** The chatbot is new, and nothing has been sent yet that could have given it a channel. */
  bare?: boolean;
}

const TAKEN = /already being used/i;
const SPEC_FIELDS: Record<string, string> = {
  commcare_connect_bot_name: 'bot_name',
  allowed_domains: 'allowed_domains',
  messaging_provider: 'provider',
  number: 'number',
  [TOKEN]: 'token_from',
};

/** Makes or edits the spec's channels, but replaces no token. Gives what people must be told. */
export async function addChannels(context: StepContext, work: ChannelWork): Promise<string[]> {
  const team = context.ocs.team(work.team);
  const { bot, job } = work;
  const wanted = await wantedChannels(context, team, work);
  const stored = work.bare && !context.retry ? [] : await listChannels(team, bot.id);
  const notes: (string | undefined)[] = [];
  for (const each of wanted) {
    const [current, ...twins] = stored.filter(({ platform }) => platform === each.platform);
    if (!current) notes.push(await create(team, work, each));
    else if (!isAsWanted(current, each) && !hasOtherToken(current, each))
      notes.push(await edit(team, work, current, each));
    // OCS's check for a second channel takes no lock.
    for (const { id, name } of twins) if (channelMarker(name)?.job === job) await deleteChannel(team, bot.id, id);
  }
  const after = await listChannels(team, bot.id);
  for (const each of wanted) checkStored(after, each);
  await record(team, work);
  return notes.filter((note) => note !== undefined);
}

/** The old token is in no history and so cannot be put back. This is therefore the job's last write that can fail. */
export async function replaceChannelToken(context: StepContext, work: ChannelWork): Promise<string[]> {
  const team = context.ocs.team(work.team);
  const wanted = (await wantedChannels(context, team, work)).find(({ platform }) => platform === 'telegram');
  const current = (await listChannels(team, work.bot.id)).find(({ platform }) => platform === 'telegram');
  if (!wanted || !current) throw new BotwrightError('conflict', 'Someone has just deleted the Telegram channel.');
  const note = isAsWanted(current, wanted) ? undefined : await edit(team, work, current, wanted);
  return note ? [note] : [];
}

/** Puts back the channels that the job edited, and deletes those that it made. For `destroy`, deletes ours. */
export async function removeChannels(context: StepContext, ledger: Ledger): Promise<Undone> {
  const { bot, job, anyJob, discard } = ledger;
  const team = context.ocs.team(ledger.team);
  const listed = bot && (await getChatbot(team, bot.uuid));
  if (!bot || !listed) return { leftovers: [] };
  const edited = unpack(ledger.snapshot).channels ?? [];
  const what = (name: string): Omit<Leftover, 'reason'> => ({
    resource: 'channel',
    name,
    url: team.link(chatbotPath(bot.id)),
  });
  const leftovers: Leftover[] = [];
  const unread = await orLeftover(what('its channels'), async () => {
    for (const current of await listChannels(team, bot.id)) {
      const before = edited.find(({ id }) => id === current.id);
      const marker = channelMarker(current.name);
      if (!before && !discard && !(anyJob ? marker : marker?.job === job)) continue;
      const undo = (): Promise<void> =>
        before ? restore(team, bot, current, before) : deleteChannel(team, bot.id, current.id);
      leftovers.push(...(await orLeftover(what(platformName(current.platform)), undo)));
    }
    if (!discard && !anyJob) await restoreRecord(team, ledger, listed.versions);
  }).catch((error: unknown) => {
    // Once the team has lost the flag for Connect, OCS cannot draw the chatbot's page.
    if (discard && error instanceof BotwrightError && error.facts.status === 500) return [];
    throw error;
  });
  // Archiving the chatbot deletes whatever channel is still there. Deleting it first only clears its webhook too.
  return { leftovers: discard ? [] : [...unread, ...leftovers] };
}

function wantedChannels(context: StepContext, team: Team, { channels }: ChannelWork): Promise<WantedChannel[]> {
  return Promise.all(channels.map((channel, index) => wantedChannel(context, team, channel, index, Date.now())));
}

async function create(team: Team, { bot, job }: ChannelWork, wanted: WantedChannel): Promise<string | undefined> {
  const { platform, fields } = wanted;
  try {
    const blank = await channelForm(team, bot.id, platform);
    if (!blank) throw unavailable(wanted);
    const form = { ...blank, ...fields, platform, name: channelName(job, fields), enabled: 'on' };
    return await explained(createChannel(team, bot.id, form), wanted);
  } catch (error) {
    if (!(error instanceof BotwrightError) || error.retryable) throw error;
    // OCS refuses a second channel, and an earlier attempt's may have landed just now.
    if ((await listChannels(team, bot.id)).some((each) => each.platform === platform)) return undefined;
    throw error;
  }
}

/** A channel that a person made keeps its name, and so stays theirs. */
function edit(
  team: Team,
  { bot, job }: ChannelWork,
  current: StoredChannel,
  wanted: WantedChannel,
): Promise<string | undefined> {
  const name = channelMarker(current.name) ? channelName(job, wanted.fields) : current.name;
  return explained(editChannel(team, bot.id, current, { ...wanted.fields, name, enabled: 'on' }), wanted);
}

async function restore(team: Team, bot: BotRef, current: StoredChannel, before: ChannelBefore): Promise<void> {
  const { name, enabled, fields, written } = before;
  const now = fieldsOf(current);
  const hasOldFields = isDeepStrictEqual(now, { ...now, ...fields });
  if (hasOldFields && current.name === name && current.enabled === enabled) return;
  if (!hasOldFields && fieldsHash(now) !== written)
    throw new BotwrightError('conflict', 'Someone edited it after the job had written it, so it was not put back.');
  await editChannel(team, bot.id, current, { ...fields, name, enabled: enabled ? 'on' : undefined });
}

function checkStored(stored: StoredChannel[], wanted: WantedChannel): void {
  const current = stored.find(({ platform }) => platform === wanted.platform);
  if (current && (isAsWanted(current, wanted) || hasOtherToken(current, wanted))) return;
  const { [TOKEN]: _, ...held } = current ? fieldsOf(current) : {};
  const found = current ? `it has ${JSON.stringify({ ...held, enabled: current.enabled })}` : 'it is not there';
  const detail = `OCS did not keep the ${platformName(wanted.platform)} channel as the spec has it: ${found}.`;
  const remedy = 'If OCS has only spelt a value its own way, write it that way in the spec.';
  throw new BotwrightError('refused', detail, { mistakes: [{ pointer: wanted.pointer, detail, remedy }] });
}

/** A job that publishes has usually said so in its version's marker already. */
async function record(team: Team, { bot, key, channels }: ChannelWork): Promise<void> {
  const newest = versionsOfKey((await getChatbot(team, bot.uuid))?.versions ?? [], key).at(-1);
  if (!newest || channels.every(({ platform }) => newest.marker.channels?.includes(platform))) return;
  const marker = { ...newest.marker, channels: channels.map(({ platform }) => platform) };
  await describeVersion(team, bot.id, newest.number, withNewMarker(newest.description, marker));
}

async function restoreRecord(team: Team, { bot, snapshot }: Ledger, versions: Version[]): Promise<void> {
  const before = unpack(snapshot).channelRecord;
  const now = versions.find(({ number }) => number === before?.number);
  if (!bot || !before || !now || now.description === before.description) return;
  await describeVersion(team, bot.id, now.number, before.description);
}

/** Points OCS's refusal at the spec, and says who can free a name, number or token that another chatbot has. */
async function explained<T>(write: Promise<T>, { platform, pointer, fields }: WantedChannel): Promise<T> {
  try {
    return await inSpecTerms(write, (field) => (SPEC_FIELDS[field] ? `${pointer}/${SPEC_FIELDS[field]}` : pointer));
  } catch (error) {
    const taken = error instanceof BotwrightError && error.facts.mistakes?.find(({ detail }) => TAKEN.test(detail));
    if (!taken) throw error;
    const what = { commcare_connect: 'bot name', whatsapp: 'number', telegram: 'token', embedded_widget: 'token' }[
      platform
    ];
    // A token is a secret.
    const value = fields.commcare_connect_bot_name ?? fields.number;
    const which =
      value === undefined
        ? `this ${platformName(platform)} ${what}`
        : `the ${platformName(platform)} ${what} ${JSON.stringify(value)}`;
    const detail = `Another chatbot has ${which}. It must be unique across all teams of this OCS.`;
    const remedy = `Use another ${what}, or have that chatbot's team delete its channel. If the team is not yours, the staff who run this OCS can tell you which it is.`;
    throw new BotwrightError('conflict', detail, { mistakes: [{ pointer: taken.pointer, detail, remedy }] });
  }
}
