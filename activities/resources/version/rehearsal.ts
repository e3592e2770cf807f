import { isDeepStrictEqual } from 'node:util';
import type { Design } from '../../../src/blueprint/design.js';
import type { Graph } from '../../../src/blueprint/graph/graph.js';
import { byId } from '../../../src/blueprint/graph/graph.js';
import { nodeRecordOf } from '../../../src/blueprint/graph/node-record.js';
import { FALLBACK_ID, interviewId, ourRouter } from '../../../src/blueprint/graph/routing.js';
import { markerFor, withNewMarker } from '../../../src/blueprint/marker.js';
import type { BotRef } from '../../../src/blueprint/view.js';
import { endChat } from '../../../src/ocs/chat.js';
import { chatbotPath, getChatbot } from '../../../src/ocs/chatbots.js';
import { listSessions } from '../../../src/ocs/sessions.js';
import type { Team } from '../../../src/ocs/team.js';
import { describeVersion, makePublished } from '../../../src/ocs/versions.js';
import { BotwrightError } from '../../../src/problem.js';
import type { Router, Spec } from '../../../src/spec/types.js';
import { chatFault } from '../../bot/chat.js';
import { unpublishedWork } from '../../bot/drift.js';
import type { Existing } from '../../bot/types.js';
import type { StepContext } from '../../context.js';
import type { Ledger, Route, Undone } from '../../types.js';
import { orLeftover } from '../leftovers.js';
import { nodeFault } from '../router/grade.js';

export interface Rehearsal {
  team: string;
  key: string;
  job: string;
  bot: BotRef;
  version: number;
  router: Router;
  routes: Route[];
  /** When it began, by Temporal's clock. */
  since: number;
  /** Without it, as in a job that an earlier release began, each route gets one message. */
  spec?: Spec;
}

/** The key of Session state that names the job whose rehearsal it is. */
const STATE_KEY = 'botwright_rehearsal';
/** How far OCS's clock may be behind Temporal's. */
const CLOCK_MARGIN_MS = 60 * 60_000;
/** A model that never answers would otherwise be asked, and paid for, until the job's patience ran out. */
const MAX_SILENCES = 3;

/** The routes on which a participant would meet something new, if `main` were published. */
export function changedRoutes(main: Graph, { spec: { key, router } }: Design, existing: Existing | undefined): Route[] {
  if (router.data_source === 'temp_state') {
    const detail = 'This bot cannot be rehearsed: a route in temp_state cannot be chosen from outside.';
    throw new BotwrightError('invalid-input', detail, {
      mistakes: [
        { pointer: '/router/data_source', detail, remedy: 'Leave the rehearsal out, or route on participant_data.' },
      ],
    });
  }
  const { routes = [], mode, splices } = ourRouter(main, key)?.layout ?? {};
  const all: Route[] = [...routes, ...(mode === 'own' ? [null] : [])];
  const served = existing?.published;
  const before = served && ourRouter(served.pipeline.graph, key);
  if (!existing || !served || !before || !isDeepStrictEqual(before.layout.splices, splices)) return all;
  if (unpublishedWork(existing.working, served, key, existing.adopted).length > 0) return all;

  const old = byId(served.pipeline.graph.nodes);
  const changed = main.nodes.filter((node) => nodeRecordOf(node, key) && nodeFault(old.get(node.id), node, key));
  const nodeOf = (route: Route): string => (route === null ? FALLBACK_ID : interviewId(route));
  // Any other node of ours, such as the state node, lies on every route.
  if (changed.some(({ id }) => !all.some((route) => nodeOf(route) === id))) return all;
  return all.filter((route) => changed.some(({ id }) => id === nodeOf(route)));
}

/** Sends one message down each route of a version that is not served. Gives what people should know of it. */
export async function rehearse(context: StepContext, rehearsal: Rehearsal): Promise<string> {
  const team = context.ocs.team(rehearsal.team);
  const { bot, version, router, routes, job } = rehearsal;
  const { memory } = context;
  if (context.retry) await endSessions(team, rehearsal);
  // One at a time, since they share the participant.
  for (memory.passed ??= 0; memory.passed < routes.length; memory.passed++) {
    const route = routes[memory.passed] ?? undefined;
    const fault = await chatFault(team, bot.uuid, router, route, { version, state: { [STATE_KEY]: job } }).catch(
      (error: unknown) => {
        if (!(error instanceof BotwrightError && error.facts.outcomeUnknown && error.facts.status === undefined))
          throw error;
        memory.silences = (memory.silences ?? 0) + 1;
        if (memory.silences < MAX_SILENCES) throw error;
        return `No answer came, ${MAX_SILENCES} times. ${error.message}`;
      },
    );
    memory.silences = 0;
    if (!fault) continue;
    const which = route === undefined ? 'for a participant with no interview' : `in the interview ${route}`;
    throw new BotwrightError(
      'rehearsal-failed',
      `Version ${version} did not answer properly ${which}, so it is not served. ${fault}`,
    );
  }
  const passed = `Version ${version} was rehearsed before it was served: ${routes
    .map((route) => route ?? 'no interview')
    .slice(0, 50)
    .join(', ')}${routes.length > 50 ? ' and more' : ''}.`;
  return team.isSandbox ? `${passed} This is the sandbox, whose model is a script.` : passed;
}

/** Serves the rehearsed version, and then takes the rehearsal's role out of its marker. */
export async function promote(context: StepContext, { team: slug, key, bot, version }: Rehearsal): Promise<void> {
  const team = context.ocs.team(slug);
  const versions = (await getChatbot(team, bot.uuid))?.versions ?? [];
  const ours = versions.find(({ number }) => number === version);
  const marker = markerFor(key, ours?.description);
  if (!ours || !marker || versions.some(({ number, published }) => published && number > version))
    throw new BotwrightError(
      'publish-failed',
      'Someone published another version, or archived ours, during the rehearsal.',
    );
  if (!ours.published) await makePublished(team, bot.id, version);
  if (marker.role)
    await describeVersion(team, bot.id, version, withNewMarker(ours.description, { ...marker, role: undefined }));
}

/** A Session that a kill or a cancel left open would later be timed out by whichever version is served. */
export async function endRehearsal(
  context: StepContext,
  { team: slug, job, bot, rehearsedAt, name }: Ledger,
): Promise<Undone> {
  if (!bot || rehearsedAt === undefined) return { leftovers: [] };
  const team = context.ocs.team(slug);
  const what = {
    resource: 'version',
    name: `an open rehearsal of ${name}`,
    url: team.link(chatbotPath(bot.id)),
  } as const;
  return { leftovers: await orLeftover(what, () => endSessions(team, { bot, job, since: rehearsedAt })) };
}

async function endSessions(team: Team, { bot, job, since }: Pick<Rehearsal, 'bot' | 'job' | 'since'>): Promise<void> {
  let cursor: string | undefined;
  do {
    const { sessions, next } = await listSessions(team, bot.uuid, { cursor, size: 100 });
    for (const { id, ended, state } of sessions) if (!ended && state[STATE_KEY] === job) await endChat(team, id);
    cursor = sessions.every(({ startedAt }) => startedAt > since - CLOCK_MARGIN_MS) ? next : undefined;
  } while (cursor);
}
