import type { FastifyInstance } from 'fastify';
import { FOR_VIEWERS } from '../../app/roles.js';
import type { Context } from '../context.js';
import { pageOf } from '../web/paging.js';
import { isKnown } from '../web/readings.js';
import { show, visitOf, withQuery } from '../web/visit.js';
import { BotPage } from './bot-page.js';
import { BotsPage } from './list-page.js';
import { BOTS_A_PAGE, foundBots, needOf } from './search.js';
import { statusOf } from './status.js';

export function addBotPages(server: FastifyInstance, context: Context): void {
  server.get('/', FOR_VIEWERS, async (request, reply) => {
    const visit = visitOf(request);
    const bots = await context.shownBots();
    const [specs, loaded] = [await foundBots(context, bots, visit), bots.length];
    if (visit.query.get('show') === 'attention') {
      const all = await Promise.all(specs.map((spec) => statusOf(context, visit.reads, spec, needOf(specs), true)));
      const read = all.filter(({ served, schedules = served, results = served }) =>
        [served, schedules, results].every(isKnown),
      );
      const needy = all.filter(({ attention }) => attention.length > 0);
      const page = pageOf(visit, needy, BOTS_A_PAGE);
      return show(reply, <BotsPage loaded={loaded} page={page} asked={all} searched={read.length} />);
    }
    const page = pageOf(visit, specs, BOTS_A_PAGE);
    const items = await Promise.all(page.items.map((spec) => statusOf(context, visit.reads, spec, 'row')));
    return show(reply, <BotsPage loaded={loaded} page={{ ...page, items }} asked={items} />);
  });

  server.get('/bots', FOR_VIEWERS, (request, reply) =>
    reply.redirect(withQuery({ ...visitOf(request), path: '/' }, {})),
  );

  server.get<{ Params: { key: string } }>('/bots/:key', FOR_VIEWERS, async (request, reply) => {
    const status = await statusOf(
      context,
      visitOf(request).reads,
      await context.bots.toRead(request.params.key),
      'subject',
    );
    return show(reply, <BotPage status={status} />);
  });
}
