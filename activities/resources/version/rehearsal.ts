import { isDeepStrictEqual } from 'node:util';
import type { Design } from '../../../src/blueprint/design.js';
import type { Graph } from '../../../src/blueprint/graph/graph.js';
import { byId } from '../../../src/blueprint/graph/graph.js';
import { extraInterviews } from '../../../src/blueprint/graph/main-graph.js';
import { nodeRecordOf } from '../../../src/blueprint/graph/node-record.js';
import {
  CONDUCT_ID,
  FALLBACK_ID,
  FOLLOW_UP_ID,
  interviewId,
  ourRouter,
  PROBE_ID,
} from '../../../src/blueprint/graph/routing.js';
import { markerFor, withNewMarker } from '../../../src/blueprint/marker.js';
import type { BotRef } from '../../../src/blueprint/view.js';
import type { ListedSession } from '../../../src/interview/session.js';
import { readState } from '../../../src/interview/state.js';
import { startOf } from '../../../src/interview/test-chat.js';
import { endChat, TestChat } from '../../../src/ocs/chat.js';
import { chatbotPath, getChatbot } from '../../../src/ocs/chatbots.js';
import { inspect } from '../../../src/ocs/inspect.js';
import { listSessions } from '../../../src/ocs/sessions.js';
import type { Team } from '../../../src/ocs/team.js';
import { describeVersion, makePublished } from '../../../src/ocs/versions.js';
import { BotwrightError } from '../../../src/problem.js';
import { hasProbe, isCoded, languagesOf, usesCode } from '../../../src/spec/questions.js';
import type { Interview, Router, Spec } from '../../../src/spec/types.js';
import { chatFault, SCRIPTED_MODEL } from '../../bot/chat.js';
import { unpublishedWork } from '../../bot/drift.js';
import type { Existing } from '../../bot/types.js';
import type { StepContext } from '../../context.js';
import type { Ledger, Route, Undone } from '../../types.js';
import { orLeftover } from '../leftovers.js';
import { nodeFault } from '../router/grade.js';
import { rehearsalNotes, type Walked } from './rehearsal-notes.js';
import { planWalk, takeWalk } from './walk.js';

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

/** One test chat. An interview that code conducts gets one in each language. */
interface Trial {
  route: Route;
  coded?: { spec: Spec; interview: Interview; language: string };
}

/** The key of Session state that names the job whose rehearsal it is. */
const STATE_KEY = 'botwright_rehearsal';
/** How far OCS's clock may be behind Temporal's. */
const CLOCK_MARGIN_MS = 60 * 60_000;
/** A model that never answers would otherwise be asked, and paid for, until the job's patience ran out. */
const MAX_SILENCES = 3;

/** The routes on which a participant would meet something new, if `main` were published. */
export function changedRoutes(main: Graph, { spec }: Design, existing: Existing | undefined): Route[] {
  const { key, router } = spec;
  if (router.data_source === 'temp_state') {
    const detail = 'This bot cannot have test chats: a route in temp_state cannot be chosen from outside.';
    throw new BotwrightError('invalid-input', detail, {
      mistakes: [
        { pointer: '/router/data_source', detail, remedy: 'Leave "rehearse" out, or route on participant_data.' },
      ],
    });
  }
  const { routes = [], coded = [], mode, splices } = ourRouter(main, key)?.layout ?? {};
  const all: Route[] = [...routes, ...(mode === 'own' ? [null] : [])];
  const served = existing?.published;
  const before = served && ourRouter(served.pipeline.graph, key);
  if (!existing || !served || !before || !isDeepStrictEqual(before.layout.splices, splices)) return all;
  if (unpublishedWork(existing.working, served, key, existing.adopted).length > 0) return all;

  const old = byId(served.pipeline.graph.nodes);
  const changed = main.nodes.filter((node) => nodeRecordOf(node, key) && nodeFault(old.get(node.id), node, key));
  const interviews = new Map(interviewsIn(main, spec).map((interview) => [interview.id, interview]));
  const nodesOn = (route: Route): string[] => {
    if (route === null) return [FALLBACK_ID];
    const interview = coded.includes(route) ? interviews.get(route) : undefined;
    if (!interview) return [interviewId(route)];
    return [interviewId(route), CONDUCT_ID, PROBE_ID, ...(hasProbe(interview) ? [FOLLOW_UP_ID] : [])];
  };
  // Any other node of ours, such as the state node, lies on every route.
  const onSome = new Set(all.flatMap(nodesOn));
  if (changed.some(({ id }) => !onSome.has(id))) return all;
  const ids = new Set(changed.map(({ id }) => id));
  return all.filter((route) => nodesOn(route).some((id) => ids.has(id)));
}

/** Chats down each route of a version that is not served. Gives what people should know of it, a note on each line. */
export async function rehearse(context: StepContext, rehearsal: Rehearsal): Promise<string> {
  const team = context.ocs.team(rehearsal.team);
  const { version, routes } = rehearsal;
  const { memory } = context;
  const trials = await trialsOf(team, rehearsal);
  memory.passed ??= 0;
  let left = context.retry ? await endSessions(team, rehearsal, trials[memory.passed]) : undefined;
  const walked: Walked[] = [];
  // One at a time, since they share the participant.
  for (const [index, { route, coded }] of trials.entries()) {
    const walking = coded && { ...coded, walk: await planWalk(coded.spec, coded.interview, coded.language) };
    if (walking) walked.push(walking);
    if (index < memory.passed) continue;
    const { bot, router, job } = rehearsal;
    const fault = await (walking
      ? walkFault(team, rehearsal, walking, left, memory)
      : chatFault(team, bot.uuid, router, route ?? undefined, { version, state: { [STATE_KEY]: job } })
    ).catch((error: unknown) => afterSilence(error, memory));
    if (fault) {
      const which = route === null ? 'for a participant with no interview' : `in the interview ${route}`;
      const detail = `Version ${version} did not answer properly ${which}${coded ? ` (${coded.language})` : ''}`;
      throw new BotwrightError('rehearsal-failed', `${detail}, so participants do not get it. ${fault}`);
    }
    [memory.passed, memory.silences, left] = [index + 1, 0, undefined];
  }
  const asksModel = trials.some(({ route, coded }) => (coded ? hasProbe(coded.interview) : route !== null));
  return [...rehearsalNotes(version, routes, walked), ...(team.isSandbox && asksModel ? [SCRIPTED_MODEL] : [])].join(
    '\n',
  );
}

async function trialsOf(team: Team, { bot, version, routes, spec }: Rehearsal): Promise<Trial[]> {
  if (!spec || !usesCode(spec)) return routes.map((route) => ({ route }));
  // The version also has the interviews that the bot keeps beyond its spec.
  const made = await inspect(team, bot.uuid, version);
  if (!made) throw new BotwrightError('publish-failed', 'Someone archived the new version during the test chats.');
  const interviews = new Map(interviewsIn(made.pipeline.graph, spec).map((interview) => [interview.id, interview]));
  return routes.flatMap((route) => {
    const interview = route === null ? undefined : interviews.get(route);
    if (!interview || !isCoded(spec, interview)) return [{ route }];
    return languagesOf(spec).map((language): Trial => ({ route, coded: { spec, interview, language } }));
  });
}

function interviewsIn(graph: Graph, spec: Spec): Interview[] {
  return [...spec.interviews, ...extraInterviews(graph, { spec })];
}

/**
 * A walk may take hundreds of requests, and longer than one attempt is given. So an error leaves its Session open, for
 * the next attempt to carry on in, or for the undo to end.
 */
async function walkFault(
  team: Team,
  { bot, version, router, job }: Rehearsal,
  { spec, interview, language, walk }: Walked & { spec: Spec },
  left: ListedSession | undefined,
  memory: StepContext['memory'],
): Promise<string | false> {
  const { participantData, sessionState } = startOf(router, interview.id, language);
  const opening = { participantData, sessionState: { ...sessionState, [STATE_KEY]: job }, version };
  const chat = await (left ? TestChat.resume(team, bot.uuid, left, version) : TestChat.open(team, bot.uuid, opening));
  const fault = await takeWalk(chat, spec, language, walk, () => {
    memory.silences = 0;
  });
  await chat.end();
  return fault;
}

/** Throws the error again, so that the step is retried, unless it is the last silence that is borne. */
function afterSilence(error: unknown, memory: StepContext['memory']): string {
  if (!(error instanceof BotwrightError && error.facts.outcomeUnknown && error.facts.status === undefined)) throw error;
  memory.silences = (memory.silences ?? 0) + 1;
  if (memory.silences < MAX_SILENCES) throw error;
  return `No answer came, ${MAX_SILENCES} times. ${error.message}`;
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
      'Someone published another version, or archived the new one, during the test chats.',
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
    name: `an open test chat with ${name}`,
    url: team.link(chatbotPath(bot.id)),
  } as const;
  return {
    leftovers: await orLeftover(what, async () => void (await endSessions(team, { bot, job, since: rehearsedAt }))),
  };
}

/** Ends the rehearsal's open Sessions. It spares one in which the `next` trial's walk is under way, and gives that. */
async function endSessions(
  team: Team,
  { bot, job, since }: Pick<Rehearsal, 'bot' | 'job' | 'since'>,
  next?: Trial,
): Promise<ListedSession | undefined> {
  let spared: ListedSession | undefined;
  let cursor: string | undefined;
  do {
    const page = await listSessions(team, bot.uuid, { cursor, size: 100 });
    for (const session of page.sessions.filter(({ ended, state }) => !ended && state[STATE_KEY] === job)) {
      const { interview_route, progress } = readState(session.state);
      const isNext = interview_route === next?.route && progress?.asking && progress.language === next?.coded?.language;
      if (isNext && !spared) spared = session;
      else await endChat(team, session.id);
    }
    cursor = page.sessions.every(({ startedAt }) => startedAt > since - CLOCK_MARGIN_MS) ? page.next : undefined;
  } while (cursor);
  return spared;
}
