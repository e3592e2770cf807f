import { conductIn } from '../../src/blueprint/graph/conduct.js';
import type { Graph } from '../../src/blueprint/graph/graph.js';
import { extraInterviews } from '../../src/blueprint/graph/main-graph.js';
import { ourRouter } from '../../src/blueprint/graph/routing.js';
import { expiryOf } from '../../src/blueprint/triggers.js';
import { type BotView, versionsOfKey } from '../../src/blueprint/view.js';
import { AnswerReader } from '../../src/interview/answers.js';
import type { Language, ReportingBot } from '../../src/interview/bot.js';
import { sameRoute } from '../../src/interview/data.js';
import { languageNames } from '../../src/interview/form.js';
import { tagPrefix } from '../../src/interview/tags.js';
import { BotwrightError } from '../../src/problem.js';
import { seconds } from '../../src/spec/duration.js';
import { sentenceIn } from '../../src/spec/messages.js';
import { usesCode } from '../../src/spec/questions.js';
import type { Spec } from '../../src/spec/types.js';
import { findPublishedBot } from '../bot/find.js';
import type { StepContext } from '../context.js';
import { removeCopy } from './copy/index.js';

export interface BotInput {
  spec: Spec;
  team: string;
  /** A listing of the team's chatbots that began after this will do. Default: now. */
  notBefore?: number;
}

export async function findReportingBot(context: StepContext, input: BotInput): Promise<ReportingBot> {
  return (await findBot(context, input)).bot;
}

/** With the questions that participants get now, whatever the spec has come to say. */
export async function findBotAndForms(
  context: StepContext,
  input: BotInput,
): Promise<{ bot: ReportingBot; readers: AnswerReader[] }> {
  const { bot, graph } = await findBot(context, input);
  const languages = conductIn(graph)?.languages.map(({ code }) => code) ?? input.spec.languages;
  const held = extraInterviews(graph, { spec: { ...input.spec, interviews: [] } });
  const coded = (bot.coded?.routes ?? []).flatMap((id) => held.find((each) => sameRoute(each.id, id)) ?? []);
  return { bot, readers: coded.map((interview) => new AnswerReader({ languages }, interview)) };
}

async function findBot(
  context: StepContext,
  { spec, team: slug, notBefore = Date.now() }: BotInput,
): Promise<{ bot: ReportingBot; graph: Graph }> {
  const { key, router, completion, expiry, reminder } = spec;
  const team = context.ocs.team(slug);
  const found = await findPublishedBot(team, key, notBefore);
  const first = found && versionsOfKey(found.listed.versions, key)[0];
  if (!first) {
    // It may have been destroyed from another machine.
    await removeCopy(context, { team: slug, key });
    throw new BotwrightError('not-found', `The team has no published bot with the key "${key}". Apply its spec first.`);
  }
  const { published } = found;
  const timeout = published.triggers.find(({ starts }) => starts === expiryOf(key))?.when;
  // A spec that has been edited but not applied must not expire anyone sooner than the bot would.
  const served = timeout?.kind === 'timeout' ? timeout.delay : 0;
  const { routes = [], coded = [] } = ourRouter(published.pipeline.graph, key)?.layout ?? {};
  const bot: ReportingBot = {
    team: slug,
    key,
    id: found.id,
    uuid: found.listed.uuid,
    routes,
    adopted: found.adopted,
    earlierVersions: found.adopted ? Array.from({ length: first.number - 1 }, (_, index) => index + 1) : [],
    ...(tagsSessions(published) && { taggingVersion: published.version }),
    router,
    completion,
    expiry,
    expireAfterMs: expiry && Math.max(seconds(expiry.after), served) * 1000,
    reminder,
    authProviders: spec.auth_providers,
    connect: spec.connect,
    ...((usesCode(spec) || coded.length > 0) && { coded: { routes: coded, languages: languagesIn(spec) } }),
  };
  return { bot, graph: published.pipeline.graph };
}

function tagsSessions({ pipeline }: BotView): boolean {
  return pipeline.graph.nodes.some(({ params }) => String(params.code).includes(tagPrefix('chat')));
}

function languagesIn(spec: Spec): Language[] {
  return languageNames(spec).map((names) => ({
    ...names,
    interrupted: sentenceIn(spec, names.name, 'interrupted').trim(),
    completed: sentenceIn(spec, names.name, 'completed'),
  }));
}
