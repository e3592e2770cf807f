import type { FastifyError, FastifyInstance } from 'fastify';
import { isOfOwnAccount, RoleError } from '../app/roles.js';
import { redactor } from '../log.js';
import { BotwrightError, HTTP_STATUSES } from '../problem.js';
import { addAnswerPages } from './answers/routes.js';
import { addBotPages } from './bots/routes.js';
import { addChatPages } from './chat/routes.js';
import type { ConsoleOptions, Context } from './context.js';
import { addDecisionPages } from './decisions/routes.js';
import { addHistoryPages } from './history/routes.js';
import { addJobPages } from './jobs/routes.js';
import { addOnboardPages } from './onboard/routes.js';
import { addResultPages } from './results/routes.js';
import { addSignIn } from './sign-in/routes.js';
import { ErrorPage, ViewerPage } from './ui/error-page.js';
import { addAssets } from './web/assets.js';
import { addNotFound } from './web/not-found.js';
import { Readings } from './web/readings.js';
import { beginVisits, show } from './web/visit.js';

export type { ConsoleOptions };

const FORM_BYTES = 16_384;
const byName = new Intl.Collator('en', { numeric: true });

const HEADERS = {
  'content-security-policy':
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; " +
    "form-action 'self'; base-uri 'none'; frame-ancestors 'none'",
  'cross-origin-opener-policy': 'same-origin',
  'cross-origin-resource-policy': 'same-origin',
  // An address can hold a participant's id, which a link to OCS must not pass on.
  'referrer-policy': 'same-origin',
  'x-content-type-options': 'nosniff',
};

/** Adds the console's pages to a server. Its hooks, headers and error pages apply to no other route. */
export async function mountConsole(root: FastifyInstance, options: ConsoleOptions): Promise<void> {
  const { bots } = options;
  const redact = redactor(options.app.settings.secrets);
  const context: Context = {
    ...options,
    readings: new Readings(root.log),
    shownBots: async () => (await bots.recent()).toSorted((a, b) => byName.compare(a.name, b.name)),
  };

  await root.register(async (server) => {
    server.addHook('onRoute', (route) => {
      route.config = { ...route.config, console: true };
      route.schema = { hide: true };
      route.bodyLimit ??= FORM_BYTES;
    });
    server.addHook('onSend', async (_request, reply) => {
      reply.headers(HEADERS);
      if (!reply.hasHeader('cache-control')) reply.header('cache-control', 'no-store');
    });
    server.addHook('onClose', async () => context.readings.close());
    server.setErrorHandler((thrown: FastifyError, request, reply) => {
      if (thrown instanceof RoleError) return show(reply.code(403), <ViewerPage />);
      const known = thrown instanceof BotwrightError ? thrown : undefined;
      const status = known ? (!isOfOwnAccount(known) && HTTP_STATUSES[known.code]) || 502 : (thrown.statusCode ?? 500);
      if (status >= 500) request.log[known ? 'warn' : 'error']({ err: thrown }, 'A page could not be shown');
      if (known?.facts.retryAfterMs) reply.header('retry-after', Math.ceil(known.facts.retryAfterMs / 1000));
      const detail = status === 500 ? `The server's log has the cause, under the id ${request.id}.` : thrown.message;
      return show(reply.code(status), <ErrorPage status={status} detail={detail} />);
    });

    beginVisits(server, { readings: context.readings, banner: options.banner, redact });
    addAssets(server);
    addNotFound(server);
    await addSignIn(server, context);
    for (const addPages of [
      addBotPages,
      addChatPages,
      addHistoryPages,
      addOnboardPages,
      addJobPages,
      addResultPages,
      addAnswerPages,
      addDecisionPages,
    ])
      await addPages(server, context);
  });
}
