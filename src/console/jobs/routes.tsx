import type { FastifyInstance } from 'fastify';
import { FOR_VIEWERS } from '../../app/roles.js';
import { botJobId, factsOfJob, specsOfBatch } from '../../engine/job-facts.js';
import { type BotResult, isFinished, JOB_STATUSES, type Job, type StepProgress } from '../../job.js';
import { reportTable } from '../../sheet/index.js';
import { FORMATS, fileOf } from '../../sheet/write/index.js';
import type { Context } from '../context.js';
import { type Page, pageNumber, pageOf } from '../web/paging.js';
import { download, show, type Visit, visitOf } from '../web/visit.js';
import { type BotRow, JobPage } from './job-page.js';
import { JobsPage } from './list-page.js';
import { jobPath, type Names, namesOf, STATUSES, titleOf } from './words.js';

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
      const titled = some.items.map(async (job) => ({
        job,
        title: titleOf(job, await factsOfJob(temporal, job.id), nameOf),
      }));
      return { ...some, items: await Promise.all(titled) };
    });
    for (const { job } of page.items) if (job.ended_at) readings.changed(Date.parse(job.ended_at));
    return show(reply, <JobsPage page={page} status={status} />);
  });

  server.get<OfJob>('/jobs/:id', FOR_VIEWERS, async (request, reply) => {
    const { id } = request.params;
    const nameOf = namesOf(await context.shownBots());
    const shown = await app.temporal(async () => {
      // While a batch runs, its progress holds only some of its bots.
      const job = await jobs.get(id);
      const [progress, facts, bots, hasWorker] = await Promise.all([
        jobs.progress(id),
        factsOfJob(temporal, id),
        job.counts && botsOf(job, visitOf(request), nameOf),
        isFinished(job.status) || jobs.hasWorker(),
      ]);
      return { progress: { ...progress, job }, facts, bots, hasWorker, title: titleOf(job, facts, nameOf) };
    });
    if (shown.facts?.endedAt) readings.changed(shown.facts.endedAt);
    const ui = (context.temporalUi ?? temporal.uiUrl)?.replace(/\/+$/, '');
    const path = `namespaces/${encodeURIComponent(temporal.namespace)}/workflows/${encodeURIComponent(id)}`;
    return show(reply, <JobPage {...shown} temporalUrl={ui && `${ui}/${path}`} />);
  });

  /** One page of a batch's bots, those in trouble first, with the step that each running one is at. */
  async function botsOf({ id, bots }: Job, visit: Visit, nameOf: Names): Promise<Page<BotRow>> {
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
      return { bot, name: nameOf(bot.key), path: hasBegun ? jobPath(child) : undefined, step: steps.at(-1) };
    };
    return { ...page, items: await Promise.all(page.items.map(rowOf)) };
  }

  for (const format of FORMATS)
    server.get<OfJob>(`/jobs/:id/report.${format}`, FOR_VIEWERS, async (request, reply) => {
      const { id } = request.params;
      const job = await app.temporal(() => jobs.get(id));
      const specs = await app.temporal(() => specsOfBatch(temporal, id));
      // Where no cohort is known, the bot still gets its row.
      const cohortsOf = new Map(
        specs?.filter(({ cohorts }) => cohorts.length > 0).map(({ key, cohorts }) => [key, cohorts]),
      );
      const rows = job.bots.map(({ key }) => ({ key, cohorts: cohortsOf.get(key) ?? [{ id: '' }] }));
      return download(reply, `report-${id.slice(-12)}`, format, fileOf(format, reportTable(rows, job)));
    });

  for (const verb of ['cancel', 'resume'] as const) {
    server.post<OfJob>(`/jobs/:id/${verb}`, async (request, reply) => {
      const { id } = request.params;
      request.logged = { ...request.logged, job: id };
      await app.temporal(() => jobs[verb](id));
      return reply.redirect(`${jobPath(id)}${verb === 'cancel' ? '?stopping' : ''}`, 303);
    });
  }
}
