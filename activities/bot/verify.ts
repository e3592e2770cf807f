import { ourRouter, sameRoute } from '../../src/blueprint/graph/routing.js';
import { describeTrigger, expiryOf, isManaged, isTimeout, type Ownership } from '../../src/blueprint/triggers.js';
import type { BotView } from '../../src/blueprint/view.js';
import { cohortOf, diffSchedule, readSchedule } from '../../src/hq/schedule.js';
import { nextInterviewOf } from '../../src/hq/schedule-plan.js';
import { chatOnce, type Opening } from '../../src/ocs/chat.js';
import { chatbotPath } from '../../src/ocs/chatbots.js';
import { readPipeline } from '../../src/ocs/pipelines.js';
import type { Team } from '../../src/ocs/team.js';
import { BotwrightError } from '../../src/problem.js';
import type { Json, Router, Spec } from '../../src/spec/types.js';
import type { StepContext } from '../context.js';
import type { SurveyInput } from '../types.js';
import { findBot, readBot } from './find.js';
import { grade, type Point, point } from './grade.js';
import { planBot } from './plan.js';
import { resolveReferences } from './references.js';

export interface Verdict {
  key: string;
  ok: boolean;
  version: number | null;
  url: string | null;
  points: Point[];
  notes: string[];
}

/** Grades the Published Version, point by point. */
export async function verify(
  context: StepContext,
  { spec, options, team: slug, job }: SurveyInput,
  chat: boolean,
): Promise<Verdict> {
  const { key } = spec;
  const team = context.ocs.team(slug);
  const now = Date.now();
  const references = await resolveReferences(team, spec, now);
  const found = await findBot(team, spec, now);
  const existing = found && (await readBot(team, key, found, now));
  const published = existing?.published;
  if (!existing || !published) {
    return {
      key,
      ok: false,
      version: null,
      url: null,
      points: [point('chatbot', 'It has not been set up.')],
      notes: [],
    };
  }
  const author = { key, job, bot: existing.ref.id, adopted: existing.adopted };
  const { main, design, ownership } = planBot(spec, options, references, author, existing);
  const routes = published.pipeline.graph.nodes.flatMap(({ type, params }) =>
    type === 'StaticRouterNode' && params.route_key === spec.router.route_key && Array.isArray(params.keywords)
      ? params.keywords.map(String)
      : [],
  );
  const notes: string[] = [];
  const points = [
    ...grade(published, main, design),
    ...gradeConflictingTimeouts(published, ownership),
    ...(await gradeExpiryValidity(team, published, key)),
    ...(await gradeSchedule(context, spec, routes, notes)),
    ...(chat ? await gradeChat(team, spec, existing.ref.uuid, published, notes) : []),
  ];
  return {
    key,
    ok: points.every(({ ok }) => ok),
    version: published.version,
    url: team.link(chatbotPath(existing.ref.id)),
    points,
    notes,
  };
}

/** OCS counts a bot's timeouts together, so a person's would use up the turn of ours. */
function gradeConflictingTimeouts({ triggers }: BotView, ownership: Ownership): Point[] {
  const timeouts = triggers.filter((each) => isTimeout(each) && each.active);
  const conflicting = timeouts.filter((each) => !isManaged(each, { ...ownership, foreign: [] }));
  if (conflicting.length === timeouts.length) return [];
  return [
    point('no other timeout', ...conflicting.map((each) => `A hand-made ${describeTrigger(each)} can suppress ours.`)),
  ];
}

/** Neither making the event nor publishing validates its pipeline. */
async function gradeExpiryValidity(team: Team, { triggers }: BotView, key: string): Promise<Point[]> {
  const snapshot = triggers.find(({ starts }) => starts === expiryOf(key))?.pipeline;
  if (!snapshot) return [];
  const { faults } = await readPipeline(team, snapshot.id);
  return [point('valid expiry pipeline', ...faults.map(({ message }) => message))];
}

async function gradeSchedule(
  context: StepContext,
  { hq_domain: domain, cohorts }: Spec,
  routes: string[],
  notes: string[],
): Promise<Point[]> {
  if (!domain) return [];
  if (!context.hasHq && cohorts.length === 0) {
    notes.push("HQ's schedules were not checked: the HQ_* settings are missing.");
    return [];
  }
  const rows = await readSchedule(context.hq(), domain, 'all');
  const isRouted = (id: string): boolean => routes.some((keyword) => sameRoute(keyword, id));
  const scheduled = new Map(cohorts.map(({ id, schedule }) => [id, schedule.map((row) => row.next_interview)]));
  for (const row of rows) scheduled.set(cohortOf(row), [...(scheduled.get(cohortOf(row)) ?? []), nextInterviewOf(row)]);

  const differing = diffSchedule(rows, cohorts).map(({ name }) => name);
  return [...scheduled].flatMap(([id, interviews]) => {
    const inSpec = cohorts.some((cohort) => cohort.id === id);
    // A domain can serve several bots. A cohort with none of this bot's interviews is another's.
    if (!inSpec && !interviews.some(isRouted)) return [];
    const lacking = [...new Set(interviews.filter((each) => each !== '' && !isRouted(each)))];
    return [
      point(`routes for cohort ${id}`, lacking.length > 0 && `The bot has no route for ${lacking.join(', ')}.`),
      ...(inSpec ? [point(`HQ rows of cohort ${id}`, differing.includes(id) && 'They differ from the spec.')] : []),
    ];
  });
}

async function gradeChat(team: Team, spec: Spec, uuid: string, published: BotView, notes: string[]): Promise<Point[]> {
  const obstacle =
    (team.isSandbox && 'this is the sandbox, which runs no model and no Python, so a reply would prove nothing') ||
    (spec.router.data_source === 'temp_state' && 'a route in temp_state cannot be chosen from outside');
  if (obstacle) {
    notes.push(`No messages were sent: ${obstacle}.`);
    return [];
  }
  const points: Point[] = [];
  const layout = ourRouter(published.pipeline.graph, spec.key)?.layout;
  // One at a time, since they share the participant.
  for (const id of [...(layout?.routes ?? []), ...(layout?.mode === 'own' ? [undefined] : [])]) {
    points.push(point(`chat ${id ?? 'with no interview'}`, await chatFault(team, uuid, spec.router, id)));
  }
  return points;
}

async function chatFault(team: Team, uuid: string, router: Router, id: string | undefined): Promise<string | false> {
  const traces = `See ${team.link('/traces/home/')}`;
  try {
    const { reply, state } = await chatOnce(team, uuid, openingFor(router, id), 'Hello');
    const opened = state.interview_status !== undefined;
    if (reply.trim() === '') return 'The reply was empty.';
    if (id === undefined) return opened && 'A participant with no interview was given one.';
    // OCS answers a failed run with an apology, so the reply alone proves nothing.
    return !opened && `The interview did not open. The reply was: ${reply.slice(0, 200)} ${traces}`;
  } catch (error) {
    if (error instanceof BotwrightError && error.facts.status === 500) return `${error.message}. ${traces}`;
    throw error;
  }
}

function openingFor({ route_key, data_source }: Router, id: string | undefined): Opening {
  const [outermost = '', ...inner] = route_key.split('.');
  const data =
    id === undefined ? {} : { [outermost]: inner.reduceRight<Json>((value, name) => ({ [name]: value }), id) };
  return data_source === 'session_state'
    ? { participantData: {}, sessionState: data }
    : { participantData: data, sessionState: {} };
}
