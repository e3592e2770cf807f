import type { FastifyInstance, FastifyReply, FastifyRequest, RouteShorthandOptions } from 'fastify';
import { published, withInterviewsOf } from '../../app/published.js';
import { FOR_VIEWERS } from '../../app/roles.js';
import { sameRoute } from '../../interview/data.js';
import { BotwrightError } from '../../problem.js';
import { isCoded, languagesOf } from '../../spec/questions.js';
import type { Spec } from '../../spec/types.js';
import { servedLoader } from '../bots/loaders.js';
import type { Context } from '../context.js';
import { ErrorPage } from '../ui/error-page.js';
import { field, show, visitOf } from '../web/visit.js';
import { ChatPage, type Origin } from './chat-page.js';
import { Chats, repliesIn } from './chats.js';
import { ChoicePage } from './choice-page.js';

/** The form carries all the replies so far. */
const FORM_BYTES = 1_000_000;

export interface Tried {
  spec: Spec;
  origin: Origin;
}

/** "Try it" for a bot as its spec describes it, with the interviews that sheets have added to it. */
export function addChatPages(server: FastifyInstance, context: Context): void {
  addTryIt<{ key: string }>(server, '/bots/:key/try', FOR_VIEWERS, async ({ key }, request) => {
    const [own, { query, reads }] = [await context.bots.toRead(key), visitOf(request)];
    const origin: Origin = { section: 'Bots', back: { href: `/bots/${own.key}`, name: own.name } };
    const asked = query.get('interview');
    if (own.interviews.some(({ id }) => sameRoute(id, asked ?? ''))) return { spec: own, origin };
    // A page with a reading on its way is asked for again, which would begin a chat anew.
    const bot = asked ? await published(context.app, own) : (await reads.of(servedLoader(context, own))).value;
    return { spec: withInterviewsOf(bot ?? undefined, own), origin };
  });
}

/** Serves, at one path, the choice of an interview and the chat. Replies travel only in a form's body. */
export function addTryIt<Params>(
  server: FastifyInstance,
  path: string,
  options: RouteShorthandOptions,
  find: (params: Params, request: FastifyRequest) => Promise<Tried>,
): void {
  const chats = new Chats();

  async function answer(request: FastifyRequest, reply: FastifyReply): Promise<FastifyReply> {
    const visit = visitOf(request);
    const { spec, origin } = await find(request.params as Params, request);
    const interview = spec.interviews.find(({ id }) => sameRoute(id, visit.query.get('interview') ?? ''));
    if (!interview || !isCoded(spec, interview))
      return show(reply.code(visit.query.has('interview') ? 404 : 200), <ChoicePage spec={spec} origin={origin} />);

    // An empty one lets the bot ask.
    const language = (visit.query.get('language') ?? languagesOf(spec)[0]) || undefined;
    const [before, said] = [repliesIn(field(visit, 'replies')), field(visit, 'reply')];
    try {
      const result = await chats.carryOn(spec, { interview: interview.id, language }, before, said);
      return show(reply, <ChatPage {...{ spec, origin, interview, language, result }} />);
    } catch (error) {
      // A node's error may quote a reply, so it is shown and not logged.
      if (!(error instanceof BotwrightError && error.code === 'rehearsal-failed')) throw error;
      return show(reply.code(500), <ErrorPage status={500} detail={error.message} />);
    }
  }

  server.get(path, options, answer);
  server.post(path, { ...options, bodyLimit: FORM_BYTES }, answer);
}
