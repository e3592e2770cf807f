import { versionsOfKey } from '../../src/blueprint/view.js';
import { rememberedKeys } from '../../src/interview/report.js';
import { checkKeyTeam } from '../../src/ocs/catalogue.js';
import { listChannels, type StoredChannel } from '../../src/ocs/channels.js';
import type { Team } from '../../src/ocs/team.js';
import { BotwrightError } from '../../src/problem.js';
import { isObject } from '../../src/spec/plain-json.js';
import { isEnglish, languagesOf } from '../../src/spec/questions.js';
import type { JsonObject, Spec } from '../../src/spec/types.js';
import type { StepContext } from '../context.js';
import { reachWarnings, STARTABLE } from '../resources/channel/grade.js';
import { fieldsOf } from '../resources/channel/wanted.js';
import { serviceById, whatsAppNumber } from '../resources/channel/whatsapp.js';
import type { SurveyInput } from '../types.js';
import { findBot } from './find.js';

/** The call by which HQ starts an interview on one bot. */
export interface Handoff {
  key: string;
  method: 'POST';
  url: string;
  /** The name of the header that holds an OCS API key. */
  header: string;
  /** Each text in angle brackets is a placeholder. */
  body: JsonObject;
  /** What HQ puts in the place of each. */
  placeholders: Record<string, string>;
  warnings: string[];
}

const OPENING = 'Hello. Your next interview is ready. Reply to this message to begin.';
const IDS: Record<string, string> = {
  interview_id: "The id of the interview, which is next_interview in the cohort's schedule",
  cohort_id: "The id of the participant's cohort",
  participant_id: 'The id by which HQ will match the report to the participant',
};
const IDENTIFIERS: Record<string, string> = {
  commcare_connect: "The participant's user name in CommCare Connect",
  telegram: "The id of the participant's Telegram chat",
};

/** Reads the bot's public id and its channels, and writes nothing. */
export async function handoff(context: StepContext, { spec, team: slug }: SurveyInput): Promise<Handoff> {
  const team = context.ocs.team(slug);
  await checkKeyTeam(team);
  const found = await findBot(team, spec, Date.now());
  if (!found || versionsOfKey(found.listed.versions, spec.key).length === 0) {
    const detail = `The bot "${spec.key}" has not been published, so there is nothing for HQ to start.`;
    throw new BotwrightError('not-found', `${detail} Run botwright apply first.`);
  }
  const on = (await listChannels(team, found.id)).filter(({ enabled }) => enabled);
  const platform = STARTABLE.find((each) => on.some((channel) => channel.platform === each)) ?? 'commcare_connect';
  const { data, placeholders } = dataOf(spec);
  const languages = languagesOf(spec);
  const isTranslated = languages.length > 1;
  if (isTranslated)
    placeholders['<language>'] =
      `One of ${languages.join(', ')}. If HQ does not know it, leave it out: the bot then asks`;
  return {
    key: spec.key,
    method: 'POST',
    url: `${context.ocs.baseUrl}/api/trigger_bot`,
    header: 'X-api-key',
    body: {
      experiment: found.listed.uuid,
      platform,
      identifier: '<identifier>',
      start_new_session: true,
      message_text: OPENING,
      // The router reads the first. Only the second stays true of this Session once the next interview has begun.
      participant_data: isTranslated ? { ...data, language: '<language>' } : data,
      session_data: data,
    },
    placeholders: { '<identifier>': await identifierOn(team, platform, on), ...placeholders },
    warnings: [
      ...reachWarnings(on, spec),
      ...(languages.every(isEnglish)
        ? []
        : ["OCS sends message_text as it stands, so HQ should write it in the participant's language."]),
      ...(spec.router.data_source === 'temp_state'
        ? ["HQ cannot set temp_state: one of the spec's nodes must copy the route there."]
        : []),
    ],
  };
}

async function identifierOn(team: Team, platform: string, channels: StoredChannel[]): Promise<string> {
  const whatsApp = platform === 'whatsapp' && channels.find((each) => each.platform === platform);
  if (!whatsApp) return IDENTIFIERS[platform] ?? `The participant's id on ${platform}`;
  const service = await serviceById(team, fieldsOf(whatsApp).messaging_provider ?? '', Date.now()).catch(
    (error: unknown) => {
      // Only a Team Admin may list the providers.
      if (error instanceof BotwrightError && error.code === 'permission') return undefined;
      throw error;
    },
  );
  return `The participant's phone number, written as ${whatsAppNumber(service)}`;
}

/** The three ids, the router's key if it is another, and whatever else the reports take from participant data. */
function dataOf(spec: Spec): { data: JsonObject; placeholders: Handoff['placeholders'] } {
  const data: JsonObject = {};
  const placeholders: Handoff['placeholders'] = {};
  for (const key of new Set([...Object.keys(IDS), spec.router.route_key, ...rememberedKeys(spec)])) {
    const name = key === spec.router.route_key ? 'interview_id' : key;
    placeholders[`<${name}>`] = IDS[name] ?? 'A value that the reports send back';
    put(data, key.split('.'), `<${name}>`);
  }
  return { data, placeholders };
}

function put(data: JsonObject, [first = '', ...rest]: string[], value: string): void {
  const held = Object.hasOwn(data, first) ? data[first] : undefined;
  const inner = isObject(held) ? held : {};
  if (rest.length > 0) put(inner, rest, value);
  data[first] = rest.length > 0 ? inner : value;
}
