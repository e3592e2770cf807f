import PQueue from 'p-queue';
import { type Handoff, handoff as readHandoff } from '../../activities/bot/handoff.js';
import { type Published, readPublished, readServed, type Served } from '../../activities/bot/served.js';
import { verify as grade, type Verdict } from '../../activities/bot/verify.js';
import { withOpportunities } from '../../activities/connect/verify.js';
import { checkJob } from '../../activities/job/check-job.js';
import type { SurveyInput } from '../../activities/types.js';
import { readSchedule } from '../hq/schedule.js';
import { cohortsIn } from '../hq/schedule-plan.js';
import { sameRoute } from '../interview/data.js';
import { requireOcsApi } from '../settings/index.js';
import type { Cohort, Interview, JobOptions, Spec } from '../spec/types.js';
import type { App } from './app.js';

// What can be asked of a bot as participants get it. The bot has its interviews, so its spec need not.

export { OF_CONNECT } from '../../activities/connect/verify.js';
export type { Handoff, Published, Served, Verdict };

export function inputOf({ settings }: App, spec: Spec, options: Partial<JobOptions> = {}): SurveyInput {
  return {
    ...checkJob({ ...spec, options }, requireOcsApi(settings).team, undefined, { filledBySheet: true }),
    job: 'plan',
  };
}

/** Undefined if the bot has never been published. A listing of the team's bots that began after `since` will do. */
export async function published(app: App, spec: Spec, since: number = Date.now()): Promise<Published | undefined> {
  const { team } = inputOf(app, spec);
  return app.read(({ ocs }) => readPublished(ocs.team(team), spec, since));
}

/** The same with its channels, which need a sign-in. */
export async function served(app: App, spec: Spec, since: number = Date.now()): Promise<Served | undefined> {
  const { team } = inputOf(app, spec);
  return app.read(({ ocs }) => readServed(ocs.team(team), spec, since));
}

/** The interviews that the bot has and its spec lacks. */
export function interviewsBeyond({ interviews }: Spec, bot: Pick<Published, 'interviews'> | undefined): Interview[] {
  return bot?.interviews.filter(({ id }) => !interviews.some((each) => sameRoute(each.id, id))) ?? [];
}

export function withInterviewsOf(bot: Pick<Published, 'interviews'> | undefined, spec: Spec): Spec {
  return { ...spec, interviews: [...spec.interviews, ...interviewsBeyond(spec, bot)] };
}

/** With `chat`, it also sends one message down each route, which calls the model. */
export async function verify(app: App, spec: Spec, { chat = false } = {}): Promise<Verdict> {
  const input = inputOf(app, spec);
  const began = Date.now() - 1;
  const verdict = await app.read((context) => grade(context, input, chat));
  return app.read((context) => withOpportunities(context, input, verdict, began));
}

/** The call by which HQ starts an interview on the bot. */
export async function handoff(app: App, spec: Spec): Promise<Handoff> {
  const input = inputOf(app, spec);
  return app.read((context) => readHandoff(context, input));
}

/** The schedules that an HQ domain holds, by default of every cohort. */
export function schedules(app: App, domain: string, cohorts: string[] | 'all' = 'all'): Promise<Cohort[]> {
  return app.read(async ({ hq }) => cohortsIn(await readSchedule(hq(), domain, cohorts)));
}

/** Asks about many bots, a few at a time. It stops at the first failure, or when one takes more than `timeout` ms. */
export function askOfEach<T, R>(app: App, bots: T[], ask: (bot: T) => Promise<R>, timeout?: number): Promise<R[]> {
  const queue = new PQueue({ concurrency: app.settings.tuning.maxRequests, timeout });
  const tasks = bots.map((bot) => () => ask(bot));
  return queue.addAll(tasks, { throwOnTimeout: true }).finally(() => queue.clear());
}
