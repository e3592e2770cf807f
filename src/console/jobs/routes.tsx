import type { FastifyInstance } from 'fastify';
import type { Served } from '../../app/published.js';
import { FOR_VIEWERS } from '../../app/roles.js';
import { botJobId, factsOfJob, leftOutOf } from '../../engine/job-facts.js';
import { type BotResult, isFinished, JOB_STATUSES, type Job, type StepProgress } from '../../job.js';
import { FORMATS, fileOf } from '../../sheet/write/index.js';
import type { Spec } from '../../spec/types.js';
import { servedLoader } from '../bots/loaders.js';
import type { Context } from '../context.js';
import { type Page, pageNumber, pageOf } from '../web/paging.js';
import { download, show, type Visit, visitOf } from '../web/visit.js';
import { type BotRow, JobPage } from './job-page.js';
import { JobsPage } from './list-page.js';
import { reportOf } from './report.js';
import { jobPath, type Names, namesOf, STATUSES, titleOf, toJob } from './words.js';

type OfJob = { Params: { id: string } };

const A_PAGE = 20;

export async function addJobPages(server: FastifyInstance, context: Context): Promise<void> {
  const { app, readings } = context;
  const { jobs, temporal } = await app.engine();

  server.get('/jobs', FOR_VIEWERS, async (request, reply) => {
    const visit = visitOf(request);
    const status = JOB_STATUSES.find((each) => each === visit.query.get('status'));
    const nameOf = namesOf(await context.shownBots());
    const page = await app.temporal(async () => {
      const { total: _unknown, ...some } = pageOf(
        visit,
        await jobs.list({ limit: pageNumber(visit) * A_PAGE + 1, status }),
        A_PAGE,
      );
      const titled = some.items.map(async (job) => {
        const facts = await factsOfJob(temporal, job.id);
        return { job, facts, title: titleOf(job, facts, nameOf) };
      });
      return { ...some, items: await Promise.all(titled) };
    });
    for (const { job } of page.items) if (job.ended_at) readings.changed(Date.parse(job.ended_at));
    return show(reply, <JobsPage page={page} status={status} />);
  });

  server.get<OfJob>('/jobs/:id', FOR_VIEWERS, async (request, reply) => {
    const [{ id }, visit, specs] = [request.params, visitOf(request), await context.shownBots()];
    const nameOf = namesOf(specs);
    const shown = await app.temporal(async () => {
      // While a batch runs, its progress holds only some of its bots.
      const job = await jobs.get(id);
      const [progress, facts, bots, hasWorker] = await Promise.all([
        jobs.progress(id),
        factsOfJob(temporal, id),
        job.counts && botsOf(job, visit, nameOf),
        isFinished(job.status) || jobs.hasWorker(),
      ]);
      const leftOut = (await leftOutOf(temporal, facts)).map((bot) => ({ ...bot, name: nameOf(bot.key) }));
      return { progress: { ...progress, job }, facts, bots, leftOut, hasWorker, title: titleOf(job, facts, nameOf) };
    });
    const endedAt = shown.facts?.endedAt;
    if (endedAt) readings.changed(endedAt);
    const listed = shown.bots?.items.map(({ bot }) => bot) ?? shown.progress.job.bots;
    const served = endedAt ? await servedSince(endedAt, listed, specs, visit) : new Map();
    const ui = (context.temporalUi ?? temporal.uiUrl)?.replace(/\/+$/, '');
    const path = `namespaces/${encodeURIComponent(temporal.namespace)}/workflows/${encodeURIComponent(id)}`;
    return show(reply, <JobPage {...shown} served={served} temporalUrl={ui && `${ui}/${path}`} />);
  });

  /** What participants get now of the bots that a job has set up, by key, as far as that has been read since it ended. */
  async function servedSince(
    endedAt: number,
    bots: BotResult[],
    specs: Spec[],
    { reads }: Visit,
  ): Promise<Map<string, Served>> {
    const done = new Set(
      bots.filter(({ status, reports }) => status === 'succeeded' && !reports).map(({ key }) => key),
    );
    const served = new Map<string, Served>();
    const read = async (spec: Spec): Promise<void> => {
      const { value, busy } = await reads.of({ ...servedLoader(context, spec), changedAt: async () => endedAt }, 'row');
      if (value && !busy) served.set(spec.key, value);
    };
    await Promise.all(specs.filter(({ key }) => done.has(key)).map(read));
    return served;
  }

  /** One page of a batch's bots, those in trouble first, with the step that each running one is at. */
  async function botsOf({ id, bots, resumed }: Job, visit: Visit, nameOf: Names): Promise<Page<BotRow>> {
    const order = Object.keys(STATUSES);
    const page = pageOf(
      visit,
      bots.toSorted((a, b) => order.indexOf(a.status) - order.indexOf(b.status)),
      A_PAGE,
    );
    const rowOf = async (bot: BotResult): Promise<BotRow> => {
      const child = botJobId(id, bot.key);
      const hasBegun = bot.status !== 'queued' && (bot.status !== 'cancelled' || bot.error !== undefined);
      const steps: StepProgress[] = bot.status === 'running' ? (await jobs.progress(child)).steps : [];
      const own = resumed && hasBegun ? await factsOfJob(temporal, child) : undefined;
      const path = hasBegun ? jobPath(child) : undefined;
      return { bot, name: nameOf(bot.key), path, step: steps.at(-1), resumed: own?.workflow === 'finishUndo' };
    };
    return { ...page, items: await Promise.all(page.items.map(rowOf)) };
  }

  for (const format of FORMATS)
    server.get<OfJob>(`/jobs/:id/report.${format}`, FOR_VIEWERS, async (request, reply) => {
      const { id } = request.params;
      const table = await app.temporal((engine) => reportOf(engine, id));
      return download(reply, `report-${id.slice(-12)}`, format, fileOf(format, table));
    });

  for (const verb of ['cancel', 'resume'] as const) {
    server.post<OfJob>(`/jobs/:id/${verb}`, async (request, reply) => {
      const { id } = request.params;
      await app.temporal(() => jobs[verb](id));
      return toJob(reply, id);
    });
  }
}
