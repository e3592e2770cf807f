import type { FastifyInstance, FastifyReply } from 'fastify';
import { LRUCache } from 'lru-cache';
import { whyNoForm } from '../../app/add-interview.js';
import { applyAll, jobOfKey } from '../../app/apply.js';
import { loadedBot } from '../../app/bots.js';
import { callerOf } from '../../app/origin.js';
import { askOfEach, published, withInterviewsOf } from '../../app/published.js';
import { KeyReusedError } from '../../engine/job-start.js';
import { findUpload, storeUpload } from '../../engine/uploads.js';
import { BotwrightError } from '../../problem.js';
import { trimPasted } from '../../spec/text/ids.js';
import type { Spec } from '../../spec/types.js';
import { addTryIt } from '../chat/routes.js';
import type { Context } from '../context.js';
import { toJob } from '../jobs/words.js';
import { download, field, show, visitOf } from '../web/visit.js';
import { blankSheet } from './blank-sheet.js';
import { FORM_PATH, FormPage } from './form-page.js';
import { reviewedIn, reviewLoader } from './review.js';
import { LastLookPage, MistakesPage, ReviewPage } from './review-page.js';
import { StartPage } from './start-page.js';
import {
  checkCohortRemoval,
  checkFormUpload,
  checkUpload,
  FORM_FIELDS,
  type FormFields,
  type Upload,
} from './upload.js';

type OfUpload = { Params: { id: string } };

/** For the form's other fields, and the marks between them. */
const FORM_SLACK = 10_000;
const BLANK_SHEET_MS = 15_000;

export function addOnboardPages(server: FastifyInstance, context: Context): void {
  const { app, sheetBytes } = context;
  const uploads = new LRUCache<string, Upload>({ max: 4, ttl: 600_000 });
  const keyOf = (id: string): string => `sheet-${id}`;

  async function uploadOf(id: string): Promise<Upload> {
    const upload = uploads.get(id) ?? (await app.temporal((engine) => findUpload<Upload>(engine, id)));
    if (!upload) throw new BotwrightError('not-found', 'This file is no longer kept. Upload it again.');
    uploads.set(id, upload);
    return upload;
  }

  async function keep(reply: FastifyReply, upload: Upload): Promise<FastifyReply> {
    return reply.redirect(`/onboard/${await app.temporal((engine) => storeUpload(engine, upload))}`, 303);
  }

  async function showForm(
    reply: FastifyReply,
    fields: Partial<FormFields>,
    upload?: Pick<Upload, 'refusal' | 'findings'>,
  ): Promise<FastifyReply> {
    const bots = (await context.shownBots()).map((spec) => ({
      key: spec.key,
      name: spec.name,
      unfit: whyNoForm(app, spec),
    }));
    return show(reply, <FormPage {...{ bots, fields, upload }} maxBytes={sheetBytes} />);
  }

  server.get('/onboard', async (_request, reply) =>
    show(reply, <StartPage bots={await context.shownBots()} maxBytes={sheetBytes} />),
  );
  server.get('/onboard/cohorts.xlsx', async (_request, reply) => {
    const [bots, since] = [await context.shownBots(), Date.now() - 1];
    const withOwn = async (spec: Spec): Promise<Spec> => withInterviewsOf(await published(app, spec, since), spec);
    // While OCS is down, a sheet that lists only the specs' interviews is better than none.
    const listed = await askOfEach(app, bots, withOwn, BLANK_SHEET_MS).catch(() => bots);
    return download(reply, 'cohorts', 'xlsx', blankSheet('xlsx', listed));
  });
  server.get('/onboard/cohorts.csv', (_request, reply) => download(reply, 'cohorts', 'csv', blankSheet('csv', [])));

  server.post('/onboard', { bodyLimit: sheetBytes + FORM_SLACK }, async (request, reply) => {
    const file = visitOf(request).form.get('sheet');
    if (typeof file !== 'object' || file.name === '')
      return show(
        reply.code(400),
        <StartPage bots={await context.shownBots()} maxBytes={sheetBytes} refusal="Choose a file first." />,
      );
    return keep(reply, await checkUpload(context, file));
  });

  server.get(FORM_PATH, (request, reply) => showForm(reply, { bot: visitOf(request).query.get('bot') ?? undefined }));
  server.post(FORM_PATH, { bodyLimit: sheetBytes + FORM_SLACK }, async (request, reply) => {
    const visit = visitOf(request);
    const typed = FORM_FIELDS.map((name) => [name, trimPasted(field(visit, name).slice(0, 200))]);
    const [fields, file] = [Object.fromEntries(typed) as FormFields, visit.form.get('form')];
    if (typeof file === 'object' && file.name !== '' && fields.bot && fields.cohort)
      return keep(reply, await checkFormUpload(context, file, fields));
    return showForm(reply.code(400), fields, { refusal: 'Choose a file, a bot and a cohort first.', findings: [] });
  });

  server.post('/onboard/removal', async (request, reply) => {
    const visit = visitOf(request);
    return keep(reply, await checkCohortRemoval(context, { bot: field(visit, 'bot'), cohort: field(visit, 'cohort') }));
  });

  server.get<OfUpload>('/onboard/:id(^[0-9a-f]{32}$)', async (request, reply) => {
    const { id } = request.params;
    const started = await jobOfKey(app, keyOf(id));
    if (started) return toJob(reply, started);
    const upload = await uploadOf(id);
    if (upload.refusal && upload.form) return showForm(reply, upload.form.fields, upload);
    if (upload.refusal) return show(reply, <MistakesPage upload={upload} maxBytes={sheetBytes} />);
    const review = await visitOf(request).reads.of(reviewLoader(context, id, upload));
    return show(reply, <ReviewPage upload={upload} review={review} />);
  });

  addTryIt<{ id: string; key: string }>(server, '/onboard/:id(^[0-9a-f]{32}$)/try/:key', {}, async ({ id, key }) => ({
    spec: loadedBot((await uploadOf(id)).specs, key),
    origin: { section: 'Onboard', back: { href: `/onboard/${id}`, name: 'Check what will change' } },
  }));

  // The upload's id stands for its specs and for its job, so a repeat of this request meets the job of the first.
  server.post<OfUpload>('/onboard/:id(^[0-9a-f]{32}$)', async (request, reply) => {
    const [{ id }, visit] = [request.params, visitOf(request)];
    const started = await jobOfKey(app, keyOf(id));
    if (started) return toJob(reply, started);
    const upload = await uploadOf(id);
    const back = (why = ''): unknown => reply.redirect(`/onboard/${id}${why && `?why=${why}`}`, 303);
    if (upload.refusal) return back();

    // OCS and HQ may have changed while the person was reading, so what was shown is worked out once more.
    const [shown, accepted] = [field(visit, 'shown'), field(visit, 'accepted')];
    const asked = Math.min(Number(field(visit, 'asked')) || Date.now(), Date.now());
    const review = await context.readings.read(reviewLoader(context, id, upload), 'subject', asked, true);
    if (review.busy) {
      const fields = { shown, accepted, asked };
      return show(reply.code(202), <LastLookPage upload={upload} done={review.steps} fields={fields} />);
    }
    if (!review.value) return back('unread');
    if (review.value.fingerprint !== shown) return back('changed');
    const going = new Map(review.value.bots.filter(({ problem }) => !problem).map((bot) => [bot.key, bot]));
    const yes = [...going.values()].some(({ consequence }) => consequence);
    if (going.size === 0 || (yes && !accepted)) return back('unaccepted');

    const specs = review.value.specs.filter(({ key }) => going.has(key));
    const from = { ...callerOf(visit.user), source: upload.removal ? undefined : upload.file };
    const reviewed = reviewedIn(review.value, visit.redact);
    const job = await applyAll(app, specs, { yes }, { idempotencyKey: keyOf(id), reviewed, ...from }).catch(
      (error: unknown) => {
        if (!(error instanceof KeyReusedError)) throw error;
      },
    );
    // Another window was first, with an earlier review. The upload's page leads on to its job.
    return job ? toJob(reply, job.id) : back();
  });
}
