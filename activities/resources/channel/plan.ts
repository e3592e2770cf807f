import { isDeepStrictEqual } from 'node:util';
import { fieldsText, textDiff } from '../../../src/blueprint/text-diff.js';
import type { Version } from '../../../src/blueprint/view.js';
import { versionsOfKey } from '../../../src/blueprint/view.js';
import type { Change } from '../../../src/job.js';
import type { StoredChannel } from '../../../src/ocs/channels.js';
import { channelForm, featureFlags, listChannels } from '../../../src/ocs/channels.js';
import type { Team } from '../../../src/ocs/team.js';
import type { BotwrightError } from '../../../src/problem.js';
import type { Spec } from '../../../src/spec/types.js';
import type { Drift } from '../../bot/drift.js';
import type { ChannelBefore } from '../../bot/snapshot.js';
import type { Difference } from '../../bot/types.js';
import type { StepContext } from '../../context.js';
import type { Todo } from '../../types.js';
import type { Subject } from '../kind.js';
import { unknownReferences } from '../names.js';
import { verb } from '../router/plan.js';
import type { ChannelFields, WantedChannel } from './wanted.js';
import { channelMarker, fieldsHash, fieldsOf, platformName, TOKEN, wantedChannel } from './wanted.js';

const CONNECT_FLAG = 'flag_commcare_connect';
const RENAMED = 'Participants who have used the bot already may go on seeing its old name in CommCare Connect.';

export async function planChannels(subject: Subject): Promise<Difference> {
  const { context, team, spec, options, existing, notBefore } = subject;
  const wanted = await checkedChannels(context, team, spec, notBefore);
  if (wanted.length === 0) return { notes: leftAlone(subject) };
  if (!options.publish) return { notes: ['Channels are not made or changed until the bot is published.'] };

  const stored = existing ? await listChannels(team, existing.ref.id) : [];
  const recorded = recordedChannels(existing?.versions ?? [], spec.key);
  const plan = { changes: [] as Change[], drift: [] as Drift[], notes: leftAlone(subject) };
  const before: ChannelBefore[] = [];
  const todo: Partial<Todo> = {};
  for (const each of wanted) {
    const name = platformName(each.platform);
    const current = stored.find(({ platform }) => platform === each.platform);
    if (current && isAsWanted(current, each)) continue;
    const diff = textDiff(
      current ? channelText(fieldsOf(current), current.enabled) : '',
      channelText(each.fields, true),
    );
    plan.changes.push({ action: verb(current), resource: 'channel', name, diff });
    if (current && hasOtherToken(current, each)) todo.channelToken = true;
    else todo.channels = true;
    if (!current) {
      if (existing && !(await channelForm(team, existing.ref.id, each.platform))) throw unavailable(each);
      if (recorded.includes(each.platform)) plan.drift.push({ detail: `The ${name} channel was deleted by hand.` });
      continue;
    }
    plan.drift.push(...driftOf(current, each).map((detail) => ({ detail: `The ${name} channel ${detail}`, diff })));
    if (each.platform === 'commcare_connect' && differs(current, each)) plan.notes.push(RENAMED);
    const { [TOKEN]: _, ...fields } = fieldsOf(current);
    before.push({
      id: current.id,
      name: current.name,
      enabled: current.enabled,
      fields,
      written: fieldsHash(each.fields),
    });
  }
  const newest = versionsOfKey(existing?.versions ?? [], spec.key).at(-1);
  const channelRecord = newest && { number: newest.number, description: newest.description };
  return { ...plan, todo, snapshot: { channels: before, channelRecord } };
}

/** The platforms that the key's newest version says the bot has. Only this can tell a deleted channel from a new one. */
function recordedChannels(versions: Version[], key: string): string[] {
  return versionsOfKey(versions, key).at(-1)?.marker.channels ?? [];
}

export function differs(current: StoredChannel, wanted: WantedChannel): boolean {
  return !isDeepStrictEqual(fieldsOf(current), wanted.fields);
}

export function isAsWanted(current: StoredChannel, wanted: WantedChannel): boolean {
  return current.enabled && !differs(current, wanted);
}

export function hasOtherToken(current: StoredChannel, wanted: WantedChannel): boolean {
  return wanted.platform === 'telegram' && differs(current, wanted);
}

/** The spec's channels. Throws if the team or the settings lack what one of them needs. */
export async function checkedChannels(
  context: StepContext,
  team: Team,
  spec: Spec,
  notBefore: number,
): Promise<WantedChannel[]> {
  await checkFlag(team, spec, notBefore);
  return Promise.all((spec.channels ?? []).map((each, index) => wantedChannel(context, team, each, index, notBefore)));
}

/** Without the flag OCS offers no Connect channel, and cannot draw the page of a chatbot that has one. */
export async function checkFlag(team: Team, { channels = [] }: Spec, notBefore: number): Promise<void> {
  const index = channels.findIndex(({ platform }) => platform === 'commcare_connect');
  if (index < 0 || (await featureFlags(team, notBefore))?.includes(CONNECT_FLAG) !== false) return;
  throw unknownReferences([
    {
      pointer: `/channels/${index}`,
      detail: `The team "${team.slug}" lacks the feature flag ${CONNECT_FLAG}, so OCS offers it no CommCare Connect channel.`,
      remedy: 'Ask the staff who run this OCS to add the team to that flag. Turning it on for everyone does not count.',
    },
  ]);
}

export function unavailable({ platform, pointer }: WantedChannel): BotwrightError {
  const remedy =
    platform === 'commcare_connect'
      ? `Ask the staff who run this OCS to add the team to the flag ${CONNECT_FLAG}, and to set its COMMCARE_CONNECT_SERVER_* settings.`
      : 'Ask the staff who run this OCS.';
  return unknownReferences([{ pointer, detail: `OCS offers this team no ${platformName(platform)} channel.`, remedy }]);
}

function driftOf(current: StoredChannel, wanted: WantedChannel): string[] {
  const marker = channelMarker(current.name);
  const byHand = differs(current, wanted) && marker?.hash !== fieldsHash(fieldsOf(current));
  return [
    ...(current.enabled ? [] : ['was switched off by hand.']),
    ...(byHand ? [marker ? 'was edited by hand.' : 'was made by hand, and differs from the spec.'] : []),
  ];
}

function leftAlone({ spec, existing }: Subject): string[] {
  return (existing?.working.channels ?? [])
    .filter(({ platform, name }) => channelMarker(name) && !spec.channels?.some((each) => each.platform === platform))
    .map(
      ({ platform }) =>
        `The ${platformName(platform)} channel stays, though the spec lacks it. Delete it in OCS if it is to go.`,
    );
}

function channelText(fields: ChannelFields, enabled: boolean): string {
  const shown = Object.entries(fields)
    .filter(([, value]) => value !== '')
    .map(([name, value]) => [name, name === TOKEN ? `[secret ${fieldsHash(fields)}]` : value]);
  return fieldsText({ ...Object.fromEntries(shown), enabled });
}
