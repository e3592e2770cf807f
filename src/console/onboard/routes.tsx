import type { FastifyInstance } from 'fastify';
import { LRUCache } from 'lru-cache';
import { factsOfJob } from '../../engine/job-facts.js';
import { KeyReusedError, keyedJobId } from '../../engine/job-start.js';
import { findUpload, storeUpload } from '../../engine/uploads.js';
import { BotwrightError } from '../../problem.js';
import type { Context } from '../context.js';
import { jobPath } from '../jobs/words.js';
import { download, field, show, visitOf } from '../web/visit.js';
import { blankCsv, blankWorkbook, XLSX } from './blank-sheet.js';
import { reviewSource } from './review.js';
import { LastLookPage, MistakesPage, ReviewPage } from './review-page.js';
import { StartPage } from './start-page.js';
import { checkUpload, type Upload } from './upload.js';

type OfUpload = { Params: { id: string } };

/** For the form's other fields, and the marks between them. */
const FORM_SLACK = 10_000;

export function addOnboardPages(app: FastifyInstance, context: Context): void {
  const { engine, bots, sheetBytes, ask } = context;
  const uploads = new LRUCache<string, Upload>({ max: 4, ttl: 600_000 });
  const keyOf = (id: string): string => `sheet-${id}`;
  const jobOf = (id: string): string => keyedJobId(engine.settings.temporal.taskQueue, keyOf(id));
  const isStarted = async (id: string): Promise<boolean> =>
    (await ask(() => factsOfJob(engine.temporal, jobOf(id)))) !== undefined;

  async function uploadOf(id: string): Promise<Upload> {
    const upload = uploads.get(id) ?? (await ask(() => findUpload<Upload>(engine, id)));
    if (!upload) throw new BotwrightError('not-found', 'This sheet is no longer kept. Upload it again.');
    uploads.set(id, upload);
    return upload;
  }

  app.get('/onboard', (_request, reply) => show(reply, <StartPage bots={bots} maxBytes={sheetBytes} />));
  app.get('/onboard/cohorts.xlsx', (_request, reply) => download(reply, 'cohorts.xlsx', XLSX, blankWorkbook(bots)));
  app.get('/onboard/cohorts.csv', (_request, reply) => download(reply, 'cohorts.csv', 'text/csv', blankCsv()));

  app.post('/onboard', { bodyLimit: sheetBytes + FORM_SLACK }, async (request, reply) => {
    const file = visitOf(request).form.get('sheet');
    if (typeof file !== 'object' || file.name === '')
      return show(reply.code(400), <StartPage bots={bots} maxBytes={sheetBytes} refusal="Choose a file first." />);
    const upload = await checkUpload(context, file);
    return reply.redirect(`/onboard/${await ask(() => storeUpload(engine, upload))}`, 303);
  });

  app.get<OfUpload>('/onboard/:id(^[0-9a-f]{32}$)', async (request, reply) => {
    const { id } = request.params;
    if (await isStarted(id)) return reply.redirect(jobPath(jobOf(id)), 303);
    const upload = await uploadOf(id);
    if (upload.refusal) return show(reply, <MistakesPage upload={upload} maxBytes={sheetBytes} />);
    const review = await visitOf(request).reads.of(reviewSource(context, id, upload.specs));
    return show(reply, <ReviewPage upload={upload} review={review} />);
  });

  // The upload's id stands for its specs and for its job, so a repeat of this request meets the job of the first.
  app.post<OfUpload>('/onboard/:id(^[0-9a-f]{32}$)', async (request, reply) => {
    const [{ id }, visit] = [request.params, visitOf(request)];
    if (await isStarted(id)) return reply.redirect(jobPath(jobOf(id)), 303);
    const upload = await uploadOf(id);
    const back = (why = ''): unknown => reply.redirect(`/onboard/${id}${why && `?why=${why}`}`, 303);
    if (upload.refusal) return back();

    // OCS and HQ may have changed while the person was reading, so what was shown is worked out once more.
    const [shown, accepted] = [field(visit, 'shown'), field(visit, 'accepted')];
    const asked = Math.min(Number(field(visit, 'asked')) || Date.now(), Date.now());
    const review = await context.readings.read(reviewSource(context, id, upload.specs), 'subject', asked, true);
    if (review.busy) {
      const fields = { shown, accepted, asked };
      return show(reply.code(202), <LastLookPage upload={upload} done={review.steps} fields={fields} />);
    }
    if (!review.value) return back('unread');
    if (review.value.fingerprint !== shown) return back('changed');
    const going = new Map(review.value.bots.filter(({ problem }) => !problem).map((bot) => [bot.key, bot]));
    const yes = [...going.values()].some(({ consequence }) => consequence);
    if (going.size === 0 || (yes && !accepted)) return back('unaccepted');

    const specs = upload.specs.filter(({ key }) => going.has(key));
    const start = (): Promise<unknown> => engine.jobs.onboard(specs, { yes }, { idempotencyKey: keyOf(id) });
    await ask(start).catch((error: unknown) => {
      // Another window was first, with an earlier review.
      if (!(error instanceof KeyReusedError)) throw error;
    });
    request.logged = { ...request.logged, job: jobOf(id) };
    return reply.redirect(jobPath(jobOf(id)), 303);
  });
}
