import { ourRouter } from '../../src/blueprint/graph/routing.js';
import { expiryOf } from '../../src/blueprint/triggers.js';
import { type BotView, versionsOfKey } from '../../src/blueprint/view.js';
import type { Language, ReportingBot } from '../../src/interview/bot.js';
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

export async function findReportingBot(
  context: StepContext,
  { spec, team: slug, notBefore = Date.now() }: BotInput,
): Promise<ReportingBot> {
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
  return {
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
