import { storedText } from '../../activities/resources/source-material/wanted.js';
import { hashOf } from '../blueprint/marker.js';
import { sameRoute } from '../interview/data.js';
import type { Mistake } from '../problem.js';
import type { SheetBot } from '../sheet/index.js';
import type { BotColumn } from '../sheet/template.js';
import { quote } from '../spec/findings.js';
import { isCoded, wordingIn } from '../spec/questions.js';
import { listOf } from '../spec/text/phrases.js';
import type { Interview, Spec } from '../spec/types.js';
import type { App } from './app.js';
import { differingFields, differingFromWatch } from './differing.js';
import { interviewsBeyond, type Published, published, schedules } from './published.js';

/** What a bot has that a sheet does not name, and so must not put back. */
export interface Kept {
  /** The interviews that it has and its spec lacks. */
  interviews: Interview[];
  /** Its spec, with whatever else is kept. */
  spec: Spec;
  warnings: Mistake[];
  mistakes: Mistake[];
  /** What cannot be kept, and so a person must accept first. */
  consequence?: string;
}

type Named = Pick<SheetBot, 'spec' | 'place' | 'otherCohorts' | 'leftToTemplate'>;

export interface KeepOptions {
  since: number;
  /** Whoever gave the sheet did not give this spec, which may be older than the bot. */
  wording: boolean;
  /** They asked for the spec to replace what differs. */
  overwrite: boolean;
}

/** By the field of a template's bot, the columns that can set it. The first is its own. */
const COLUMNS: Record<string, BotColumn[] | undefined> = {
  name: ['bot_name'],
  hq_domain: ['hq_domain'],
  completion: ['completion_url'],
  'completion.url': ['completion_url'],
  'completion.auth': ['auth'],
  expiry: ['expiry_url'],
  'expiry.url': ['expiry_url'],
  'expiry.auth': ['auth'],
  auth_providers: ['auth', 'auth_username', 'auth_secret_from'],
  'channels.bot_name': ['connect_bot_name', 'bot_name'],
  'channels.number': ['whatsapp_number'],
  'channels.token_from': ['telegram_token_from'],
};

/** Undefined if the bot has not been published. */
export async function keptOf(
  app: App,
  named: Named,
  { since, wording, overwrite }: KeepOptions,
): Promise<Kept | undefined> {
  const { spec } = named;
  const bot = await published(app, spec, since);
  if (!bot) return undefined;
  const kept: Kept = { interviews: interviewsBeyond(spec, bot), spec, warnings: [], mistakes: [] };
  if (overwrite) return kept;
  const warn = (what: string): void => {
    const detail = `The bot ${quote(spec.key)} keeps its own ${what}, which differs from its spec.`;
    kept.warnings.push({ ...named.place, detail, remedy: 'To change it, apply the spec.' });
  };

  const interviews = spec.interviews.map((interview) => {
    const own = wording && bot.interviews.find(({ id }) => sameRoute(id, interview.id));
    const background = interview.background && storedText(interview.background);
    if (!own || hashOf(own) === hashOf({ ...interview, background })) return interview;
    warn(`wording of ${quote(own.id)}`);
    return own;
  });
  const { otherCohorts } = named;
  const domain = app.settings.hq && otherCohorts.length > 0 ? spec.hq_domain : undefined;
  const inHq = domain ? await schedules(app, domain, otherCohorts).catch(() => undefined) : [];
  if (!inHq) {
    const detail = `HQ could not be read, so the cohorts of ${quote(spec.key)} that this sheet lacks are left as they are.`;
    kept.warnings.push({ ...named.place, detail });
  }
  const cohorts = spec.cohorts.filter(({ id, schedule }) => {
    if (!inHq) return !otherCohorts.includes(id);
    const own = inHq.find((cohort) => cohort.id === id)?.schedule ?? schedule;
    if (hashOf(own) === hashOf(schedule)) return true;
    warn(`schedule for ${quote(id)}`);
    return false;
  });
  const fields = wording || named.leftToTemplate ? await differingFields(app, bot.view, spec, since) : [];
  const mistakes = [...lostToTemplate(named, fields, bot), ...(wording ? lostToOlderSpec(named, interviews, bot) : [])];
  return {
    ...kept,
    spec: { ...spec, interviews, cohorts },
    mistakes,
    consequence: wording ? replacedBy(named, [...fields, ...(await differingFromWatch(app, spec))]) : undefined,
  };
}

/** Names the fields and not their values, as a report's URL may hold a key. Those that the sheet sets are meant. */
function replacedBy({ leftToTemplate }: Named, differing: string[]): string | undefined {
  const isGiven = (column: BotColumn): boolean => leftToTemplate?.includes(column) === false;
  const fields = differing.filter((field) => !COLUMNS[field]?.some(isGiven));
  if (fields.length === 0) return undefined;
  return `This also changes the bot's ${listOf(fields)} to what the loaded spec says, which may be older than the bot.`;
}

/** Whoever gives a sheet cannot mean it to hand an interview over to a model, or to change what participants agree to. */
function lostToOlderSpec({ spec, place }: Named, interviews: Interview[], bot: Published): Mistake[] {
  const reverted = [...interviews, ...interviewsBeyond(spec, bot)].find(
    (interview) => bot.coded.some((id) => sameRoute(id, interview.id)) && !isCoded(spec, interview),
  );
  const reworded = Object.entries(bot.conduct?.consent ?? {}).some(
    ([language, text]) => text !== wordingIn(spec.consent ?? '', language),
  );
  if (!reverted && !reworded) return [];
  const what = reverted ? `let a model conduct ${quote(reverted.id)}, which code conducts now` : 'change its consent';
  return [
    {
      ...place,
      column: 'bot',
      detail: `The bot ${quote(spec.key)} differs from the spec that is loaded here, so this sheet would ${what}.`,
      remedy: 'Restart this server with the newest spec. If the change is meant, apply the spec first.',
    },
  ];
}

/** OCS does not give back all that an earlier sheet set for a template's bot, so a later one must say it again. */
function lostToTemplate(
  { spec, place, leftToTemplate = [] }: Named,
  differing: string[],
  { view }: Published,
): Mistake[] {
  const isUsual = (name: string): boolean => name.endsWith(`(${spec.key})`);
  // A template may gain a report, or take a new name, which its bots and their channels follow.
  const isOfTemplate: Record<string, unknown> = {
    name: isUsual(view.name) || !isUsual(spec.name),
    completion: spec.completion,
    expiry: spec.expiry,
    'channels.bot_name': differing.includes('name'),
  };
  return leftToTemplate
    .filter((column) => differing.some((field) => COLUMNS[field]?.[0] === column && !isOfTemplate[field]))
    .map((column) => ({
      ...place,
      column,
      detail: `The bot ${quote(spec.key)} has another ${column} than the template's, and this sheet would replace it.`,
      remedy: "Give the bot's columns as in the sheet that made it, or use --overwrite to give it the template's.",
    }));
}
