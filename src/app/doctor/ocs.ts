import { findBot, readBot } from '../../../activities/bot/find.js';
import { readOffered, resolveReferences } from '../../../activities/bot/references.js';
import type { StepContext } from '../../../activities/context.js';
import { providerForm, wantedProviders } from '../../../activities/resources/auth-provider/wanted.js';
import { reachWarnings } from '../../../activities/resources/channel/grade.js';
import { checkedChannels } from '../../../activities/resources/channel/plan.js';
import { fieldsOf, platformName } from '../../../activities/resources/channel/wanted.js';
import { serviceById, type WhatsAppService } from '../../../activities/resources/channel/whatsapp.js';
import { providerNeeds } from '../../../activities/resources/model/needs.js';
import { firstOffered } from '../../../activities/resources/model/wanted.js';
import { idOf, NEW_ID } from '../../blueprint/design.js';
import { createHttp } from '../../http/client.js';
import type { HttpOptions } from '../../http/types.js';
import { actionForm } from '../../ocs/actions.js';
import { authProviders } from '../../ocs/auth-providers.js';
import { catalogue, checkKeyTeam, OLDEST_OCS } from '../../ocs/catalogue.js';
import { listChannels } from '../../ocs/channels.js';
import { chatbotForm } from '../../ocs/chatbots.js';
import { triggerForm } from '../../ocs/events.js';
import { blocked } from '../../ocs/forbidden.js';
import { endSession } from '../../ocs/sessions.js';
import type { Team } from '../../ocs/team.js';
import { BotwrightError } from '../../problem.js';
import type { OcsApiSettings } from '../../settings/index.js';
import type { Spec } from '../../spec/types.js';
import type { Checks, Finding } from './checks.js';
import { checkWhatsApp } from './whatsapp.js';

type Account = OcsApiSettings & { username?: string } & Pick<HttpOptions, 'network'>;

const SANDBOX_HEADER = 'x-botwright-sandbox';
const REACH_TIMEOUT_MS = 15_000;
const NO_SESSION = '00000000-0000-0000-0000-000000000000';

/** Each role, with a form that only it may load. */
const ROLES: [role: string, isFor: string, load: (team: Team) => Promise<unknown>][] = [
  ['Chatbot Admin', 'chatbots and pipelines', chatbotForm],
  ['Event Admin', 'timeouts and other events', (team) => triggerForm(team, 0, 'timeout')],
  ['Team Admin', 'Custom Actions', actionForm],
];

export async function checkOcs(checks: Checks, account: Account, context: StepContext, specs: Spec[]): Promise<void> {
  if (!(await checks.run('OCS', () => reach(account), 'Check OCS_BASE_URL, and that OCS is running.'))) return;
  for (const slug of new Set(specs.length > 0 ? specs.map(({ team }) => team ?? account.team) : [account.team])) {
    if (slug === undefined) {
      const remedy = "Set OCS_TEAM_SLUG to the part after /a/ in your team's address.";
      checks.add('Team', { status: 'failed', detail: 'No team is named.', remedy });
      continue;
    }
    const own = specs.filter(({ team }) => (team ?? account.team) === slug);
    await checkTeam(checks, context, context.ocs.team(slug), own, account.username !== undefined);
  }
}

async function checkTeam(
  checks: Checks,
  context: StepContext,
  team: Team,
  specs: Spec[],
  hasAccount: boolean,
): Promise<void> {
  const since = Date.now();
  const isMember = hasAccount && (await checks.run(`Sign-in to ${team.slug}`, () => signIn(team)));
  const hasKey = await checks.run('API key', () => checkKey(team));
  const isRecent =
    hasKey &&
    (await checks.run('OCS release', () => catalogue(team, since).then(() => `It is of ${OLDEST_OCS} or later.`)));
  const held = new Set<string>();
  for (const [role, isFor, load] of isMember ? ROLES : []) {
    const remedy = `An admin of the team gives roles, at ${team.link('/team/')}`;
    if (await checks.run(role, () => load(team).then(() => `The account may manage ${isFor}.`), remedy)) held.add(role);
  }
  if (isRecent) await checks.run('Default model', () => defaultModel(team, specs, since));
  if (!held.has('Team Admin')) return;
  await checks.run('Auth providers', async () => {
    const providers = await authProviders(team, since);
    const doubled = providers.filter(({ name }, index) => providers.findIndex((each) => each.name === name) < index);
    if (doubled.length > 0) {
      const detail = `The team has more than one named ${names(doubled)}, so every Code Node that uses that name fails.`;
      return { status: 'warning', detail, remedy: 'Delete or rename all but one.' };
    }
    const remedy = 'For reports that need HQ\'s key, list one under "auth_providers" in the spec.';
    return providers.length > 0 ? names(providers) : { status: 'warning', detail: 'The team has none.', remedy };
  });
  for (const spec of isRecent ? specs : []) {
    await checks.run(`Spec ${spec.key}`, () => namesIn(context, team, spec, since));
    await checkChannels(checks, context, team, spec, since);
  }
}

async function namesIn(context: StepContext, team: Team, spec: Spec, since: number): Promise<Finding> {
  const offered = await readOffered(team, spec, since);
  const found = await findBot(team, spec, since);
  const { auth } = resolveReferences(spec, offered, found && (await readBot(team, spec.key, found, since)));
  const absent = wantedProviders(spec).filter(({ name }) => idOf(auth, name) === NEW_ID);
  for (const provider of absent) providerForm(context, provider);
  if (absent.length === 0) return 'The team has all that it names.';
  if (!found) return `The team has all that it names, but for ${names(absent)}, which apply will make.`;
  const detail = `The team has no auth provider named ${names(absent)}. If the bot uses it already, every report fails.`;
  return {
    status: 'failed',
    detail,
    remedy: 'Apply the spec, which makes it. If it was renamed, give it its name back.',
  };
}

/** Goes by the channels that the bot has, or by the spec's while there is no bot. */
async function checkChannels(
  checks: Checks,
  context: StepContext,
  team: Team,
  spec: Spec,
  since: number,
): Promise<void> {
  let whatsApp: WhatsAppService | undefined;
  await checks.run(`Channels of ${spec.key}`, async () => {
    const named = await checkedChannels(context, team, spec, since);
    const found = await findBot(team, spec, since);
    const stored = found && (await listChannels(team, found.id)).filter(({ enabled }) => enabled);
    const on = stored?.map((each) => ({ platform: each.platform, fields: fieldsOf(each) })) ?? named;
    const provider = [...named, ...on].find(({ platform }) => platform === 'whatsapp')?.fields.messaging_provider;
    if (provider) whatsApp = await serviceById(team, provider, since);
    const [detail] = reachWarnings(on, spec);
    return detail ? { status: 'warning', detail } : `${on.map(({ platform }) => platformName(platform)).join(', ')}.`;
  });
  if (whatsApp) await checkWhatsApp(checks, team, spec, whatsApp, since);
}

async function reach({ baseUrl, digest, network }: Account): Promise<Finding> {
  const http = createHttp({ service: 'OCS', baseUrl, digest, network, deadlineMs: REACH_TIMEOUT_MS });
  const request = { method: 'GET', path: '/accounts/login/' } as const;
  const reply = await http.send(request).finally(() => http.close());
  const refusal = reply.status === 403 && blocked(request, reply);
  if (refusal) throw refusal;
  if (reply.headers[SANDBOX_HEADER] === undefined) return 'It answers.';
  return { status: 'warning', detail: 'This is the sandbox: a stand-in, not Open Chat Studio.' };
}

/** A team's pages are forbidden to a member without the role, and missing for anyone else. */
async function signIn(team: Team): Promise<Finding> {
  try {
    await chatbotForm(team);
  } catch (error) {
    const code = error instanceof BotwrightError ? error.code : undefined;
    const remedy = 'Check OCS_TEAM_SLUG, or have the account invited.';
    if (code === 'not-found')
      return { status: 'failed', detail: 'The account signs in, but is in no such team.', remedy };
    if (code !== 'permission') throw error;
  }
  return 'The account signs in, and is in the team.';
}

/** OCS does not say whether a key may write. But it refuses one that may not before it finds that a Session is missing. */
async function checkKey(team: Team): Promise<Finding> {
  await checkKeyTeam(team);
  try {
    await endSession(team, NO_SESSION);
    return `It is for the team ${team.slug}, and may write.`;
  } catch (error) {
    if (!(error instanceof BotwrightError && error.code === 'permission')) throw error;
    return {
      status: 'warning',
      detail:
        `It is for the team ${team.slug}, but may only read. So you cannot chat with a bot in OCS, hold test chats, ` +
        'send missed reports or reminders, or decide on pay.',
      remedy: "For those, make a key with Allow Write Access, on the account's profile page.",
    };
  }
}

async function defaultModel(team: Team, specs: Spec[], since: number): Promise<Finding> {
  const known = await catalogue(team, since);
  const { providers } = known;
  const [oldest] = providers.toSorted((a, b) => a.id - b.id);
  if (oldest && firstOffered(known))
    return `A new bot gets OCS's default model for "${oldest.name}". The LLM providers are ${names(providers)}.`;
  if (providers.length === 0) {
    const [detail, remedy] = ['The team has no LLM provider.', "Add one in the team's settings."];
    if (specs.some((spec) => providerNeeds(spec).length > 0)) return { status: 'failed', detail, remedy };
    if (specs.length > 0) return `${detail} No spec needs one.`;
    return { status: 'warning', detail: `${detail} So code must conduct every interview, with no probe.`, remedy };
  }
  return {
    status: 'warning',
    detail: 'The team has none.',
    remedy: `Give each spec a model from ${names(providers)}.`,
  };
}

function names(things: { name: string }[]): string {
  return things.map(({ name }) => `"${name}"`).join(', ');
}
