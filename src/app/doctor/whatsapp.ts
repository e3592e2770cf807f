import { findPublishedBot } from '../../../activities/bot/find.js';
import { type WhatsAppService, whatsAppNumber } from '../../../activities/resources/channel/whatsapp.js';
import { listRemoteIds } from '../../ocs/sessions.js';
import type { Team } from '../../ocs/team.js';
import { parseDuration } from '../../spec/duration.js';
import type { Spec } from '../../spec/types.js';
import type { Checks, Finding } from './checks.js';

/** For this long after a person's last message, WhatsApp delivers any text. After it, only an approved template. */
const WINDOW_SECONDS = 24 * 3600;

/** What stops an interview on WhatsApp, and no spec can put right. */
export async function checkWhatsApp(
  checks: Checks,
  team: Team,
  spec: Spec,
  service: WhatsAppService,
  since: number,
): Promise<void> {
  await checks.run(`WhatsApp participants of ${spec.key}`, () => identities(team, service));
  checks.add(`WhatsApp messages of ${spec.key}`, templates(spec, service));
  await checks.run(`WhatsApp voice notes of ${spec.key}`, () => voiceNotes(team, spec, since));
}

/**
 * OCS gives a message to the oldest participant whose identifier is the sender's id at Meta or their number. HQ's call
 * matches the identifier alone, so it makes a second participant, whose interview no reply reaches.
 */
async function identities(team: Team, service: WhatsAppService): Promise<Finding> {
  const all = await listRemoteIds(team, 'whatsapp');
  const digits = (number: string): string => number.replace(/^\+/, '');
  const numbers = new Set(all.map(({ remoteId }) => digits(remoteId)));
  const doubles = all.filter(({ identifier, remoteId }) => remoteId === '' && numbers.has(digits(identifier)));
  const send = `HQ must send each number as ${whatsAppNumber(service)}`;
  if (doubles.length > 0) {
    return {
      status: 'warning',
      detail: `OCS has two participants for ${doubles.length} of the team's WhatsApp numbers, so replies from those numbers miss the interview that HQ started.`,
      remedy: `Find them by Remote ID at ${team.link('/participants/participant/')} and have HQ send the identifier of the one that has the Remote ID. For everyone else, ${send}.`,
    };
  }
  if (service === 'turn') return `${send}. No number has two participants.`;
  return {
    status: 'warning',
    detail:
      "OCS knows someone who writes first by Meta's id for them, not by their number. Their replies then miss any interview that HQ starts by number.",
    remedy: `Give out the bot's number only after HQ has started each participant's first interview. ${send}.`,
  };
}

function templates({ reminder }: Spec, service: WhatsAppService): Finding {
  const isLate = (parseDuration(reminder?.after ?? '') ?? 0) >= WINDOW_SECONDS;
  const reminders = isLate ? `the reminder after ${reminder?.after}` : 'a reminder to someone who has not replied';
  const needy = reminder ? `HQ's opening message and ${reminders} need` : "HQ's opening message needs";
  const detail = `WhatsApp delivers only approved templates to someone who has not written in the last 24 hours, so ${needy} one.`;
  const remedy =
    service === 'meta'
      ? 'Have Meta approve a template named new_bot_message, with one variable named bot_message. OCS uses it by itself.'
      : 'OCS sends templates only through a Meta Cloud API provider. Use one, or ask participants in another way to write to the bot once HQ has started their interview.';
  return { status: 'warning', detail, remedy };
}

async function voiceNotes(team: Team, { key }: Spec, since: number): Promise<Finding> {
  const found = await findPublishedBot(team, key, since);
  if (found?.published.settings.voice) return 'The bot has a voice provider, which OCS asks to transcribe them.';
  return {
    status: 'warning',
    detail: 'The bot has no voice provider, so OCS answers a voice note with an error, and it counts as no answer.',
    remedy:
      "Ask participants to type. Or choose an OpenAI, Azure or ElevenLabs voice provider in the Chatbot's settings in OCS, and publish it.",
  };
}
