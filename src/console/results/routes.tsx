import type { FastifyInstance } from 'fastify';
import { callerOf } from '../../app/origin.js';
import { lastPass, reconcile } from '../../app/reconcile.js';
import { type ListedResults, resultsTable, type Timing } from '../../app/results.js';
import { FOR_VIEWERS } from '../../app/roles.js';
import { hashOf } from '../../blueprint/marker.js';
import { BotwrightError } from '../../problem.js';
import { FORMATS, fileOf } from '../../sheet/write/index.js';
import { isBlank } from '../../spec/text/search.js';
import type { Spec } from '../../spec/types.js';
import { BOTS_A_PAGE, foundBots, needOf } from '../bots/search.js';
import type { Context } from '../context.js';
import { toJob } from '../jobs/words.js';
import { pageOf } from '../web/paging.js';
import type { Reading } from '../web/readings.js';
import { download, field, show, type Visit, visitOf, withQuery } from '../web/visit.js';
import { BotResultsPage } from './bot-page.js';
import { type BotReading, DownloadPage, ParticipantPage, ResultsPage } from './list-page.js';
import { dueLoader, filtered, resultsLoader } from './loaders.js';
import { OwedPage } from './owed-page.js';
import { fileName, totalsOf } from './words.js';

type OfBot = { Params: { key: string } };

export function addResultPages(server: FastifyInstance, context: Context): void {
  const readEach = ({ reads }: Visit, specs: Spec[]): Promise<BotReading[]> =>
    Promise.all(
      specs.map(async (spec) => ({ spec, reading: await reads.of(resultsLoader(context, spec), needOf(specs)) })),
    );
  const participantOf = ({ query }: Visit): string =>
    isBlank(query.get('participant')) ? '' : (query.get('participant')?.trim().slice(0, 200) ?? '');

  server.get('/results', FOR_VIEWERS, async (request, reply) => {
    const [visit, bots] = [visitOf(request), await context.shownBots()];
    const [participant, view] = [participantOf(visit), visit.query.get('show')];
    if (participant) return show(reply, <ParticipantPage all={await readEach(visit, bots)} id={participant} />);
    if (view === 'download') return show(reply, <DownloadPage all={await readEach(visit, bots)} />);
    const specs = await foundBots(context, bots, visit);
    if (view === 'owed') {
      const all = await readEach(visit, specs);
      const owing = all.filter(({ reading }) => totalsOf(reading.value?.counts ?? []).owed > 0);
      return show(
        reply,
        <ResultsPage loaded={bots.length} page={pageOf(visit, owing, BOTS_A_PAGE)} asked={all} onlyOwed />,
      );
    }
    const page = pageOf(visit, specs, BOTS_A_PAGE);
    const items = await readEach(visit, page.items);
    return show(reply, <ResultsPage loaded={bots.length} page={{ ...page, items }} asked={items} />);
  });

  for (const format of FORMATS)
    server.get(`/results.${format}`, FOR_VIEWERS, async (request, reply) => {
      const visit = visitOf(request);
      const all = await readEach(visit, await context.shownBots());
      // People are paid from this file, and it has no place to say that a bot is missing.
      if (all.some(({ reading }) => reading.value === undefined)) return reply.redirect('/results?show=download', 303);
      const table = resultsTable(all.flatMap(({ reading }) => reading.value ?? []));
      return download(reply, fileName('results-all', visit), format, fileOf(format, table));
    });

  /** The bot's results, and those of its interviews that the page asks for. */
  async function chosen(
    visit: Visit,
    spec: Spec,
  ): Promise<[all: Reading<ListedResults | null>, Reading<ListedResults | null>]> {
    const all = await visit.reads.of(resultsLoader(context, spec));
    const participant = participantOf(visit);
    if (!all.value) return [all, all];
    const own = participant ? all.value.interviews.ofParticipant(participant) : all.value.interviews;
    return [all, { ...all, value: { ...all.value, interviews: filtered(own, visit.query) } }];
  }

  server.get<OfBot>('/results/:key', FOR_VIEWERS, async (request, reply) => {
    const spec = await context.bots.toRead(request.params.key);
    const [all, some] = await chosen(visitOf(request), spec);
    return show(reply, <BotResultsPage spec={spec} all={all} some={some} />);
  });

  for (const format of FORMATS)
    server.get<OfBot>(`/results/:key/interviews.${format}`, FOR_VIEWERS, async (request, reply) => {
      const [visit, spec] = [visitOf(request), await context.bots.toRead(request.params.key)];
      const [, { value }] = await chosen(visit, spec);
      if (!value) return reply.redirect(withQuery({ ...visit, path: `/results/${spec.key}` }, {}), 303);
      return download(reply, fileName(`results-${spec.key}`, visit), format, fileOf(format, resultsTable([value])));
    });

  server.get<OfBot>('/results/:key/owed', FOR_VIEWERS, async (request, reply) => {
    const [visit, spec] = [visitOf(request), await context.bots.toRead(request.params.key)];
    const [reading, pass] = await Promise.all([
      visit.reads.of(dueLoader(context, spec, timingOf(visit))),
      lastPass(context.app, spec).catch(() => undefined),
    ]);
    const isSending = pass !== undefined && (pass.running || pass.at > (reading.at ?? pass.at));
    return show(reply, <OwedPage spec={spec} reading={reading} isSending={isSending} />);
  });

  server.post<OfBot>('/results/:key/owed', async (request, reply) => {
    const visit = visitOf(request);
    const spec = await context.bots.toChange(request.params.key);
    // The job sends nothing that fell due after the list was read, and the same list always gives the same job.
    const options = { ...timingOf(visit), as_of: field(visit, 'as_of') };
    if (!options.as_of) throw new BotwrightError('invalid-input', 'Look at the list of reports first.');
    const how = { idempotencyKey: `reports-${hashOf([spec.key, options])}`, sent: [spec.key, options] };
    const { id } = await reconcile(context.app, spec, options, { ...how, ...callerOf(visit.user) });
    return toJob(reply, id);
  });
}

function timingOf({ query }: Visit): Partial<Timing> {
  return query.get('show') === 'all' ? { retry_refused: true, since: '365d' } : {};
}
