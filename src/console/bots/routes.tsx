import type { FastifyInstance } from 'fastify';
import { FOR_VIEWERS } from '../../app/roles.js';
import type { Spec } from '../../spec/types.js';
import type { Context } from '../context.js';
import { includesText } from '../ui/words.js';
import { pageOf } from '../web/paging.js';
import { isKnown, type Need } from '../web/readings.js';
import { show, type Visit, visitOf, withQuery } from '../web/visit.js';
import { BotPage } from './bot-page.js';
import { BotsPage } from './list-page.js';
import { statusOf } from './status.js';

export const BOTS_A_PAGE = 20;

export function addBotPages(server: FastifyInstance, context: Context): void {
  server.get('/', FOR_VIEWERS, async (request, reply) => {
    const visit = visitOf(request);
    const bots = await context.shownBots();
    const [specs, loaded] = [namedBots(bots, visit), bots.length];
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
    const status = await statusOf(context, visitOf(request).reads, await context.bot(request.params.key), 'subject');
    return show(reply, <BotPage status={status} />);
  });
}

/** The bots that the page's search for a name leaves. */
export function namedBots(bots: Spec[], { query }: Visit): Spec[] {
  const wanted = query.get('name') ?? '';
  return bots.filter(({ key, name }) => includesText(name, wanted) || includesText(key, wanted));
}

/** A search through no more bots than a page holds can be as fresh as a page. */
export function needOf(specs: Spec[]): Need {
  return specs.length > BOTS_A_PAGE ? 'search' : 'row';
}
