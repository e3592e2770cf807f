import type { FastifyInstance } from 'fastify';
import { answersFile, withAnswers } from '../../app/answers/index.js';
import { FORMATS } from '../../sheet/write/index.js';
import type { Context } from '../context.js';
import { resultsLoader } from '../results/loaders.js';
import { fileName } from '../results/words.js';
import { download, show, visitOf } from '../web/visit.js';
import { AnswersPage } from './answers-page.js';
import { InterviewPage } from './interview-page.js';
import { answersQueryOf, interviewLoader, summariesLoader } from './loaders.js';

type OfBot = { Params: { key: string } };
type OfInterview = { Params: { key: string; session: string } };

const FILES = { answers: {}, 'answers-long': { long: true }, transcripts: { transcripts: true } };

export function addAnswerPages(server: FastifyInstance, context: Context): void {
  server.get<OfBot>('/results/:key/answers', async (request, reply) => {
    const [{ reads, query }, spec] = [visitOf(request), await context.bots.toRead(request.params.key)];
    const [all, summaries] = await Promise.all([
      reads.of(resultsLoader(context, spec)),
      reads.of(summariesLoader(context, spec, answersQueryOf(query))),
    ]);
    return show(reply, <AnswersPage spec={spec} all={all} summaries={summaries} />);
  });

  server.get<OfInterview>('/results/:key/interviews/:session', async (request, reply) => {
    const [{ reads, query }, spec] = [visitOf(request), await context.bots.toRead(request.params.key)];
    const { session } = request.params;
    const [all, said] = await Promise.all([
      reads.of(resultsLoader(context, spec)),
      reads.of(interviewLoader(context, spec, { session, include_withdrawn: query.has('withdrawn') })),
    ]);
    const id = said.value?.interview.session_id ?? session;
    const result = all.value?.interviews.withSession(id);
    const status = said.value === null ? 404 : 200;
    return show(reply.code(status), <InterviewPage spec={spec} all={all} result={result} said={said} />);
  });

  for (const [name, options] of Object.entries(FILES)) {
    for (const format of FORMATS) {
      server.get<OfBot>(`/results/:key/${name}.${format}`, async (request, reply) => {
        const [visit, spec] = [visitOf(request), await context.bots.toRead(request.params.key)];
        const query = answersQueryOf(visit.query);
        const what = `${name}-${spec.key}${query.include_withdrawn ? '-with-withdrawn' : ''}`;
        await withAnswers(context.app, spec, query, async (bot) => {
          await download(reply, fileName(what, visit), format, await answersFile([bot], { format, ...options }));
        });
        return reply;
      });
    }
  }
}
