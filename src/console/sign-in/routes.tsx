import { parse, serialize } from 'cookie';
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { CallerError, FOR_VIEWERS } from '../../app/roles.js';
import { sameDigest } from '../../digest/core.js';
import { openHtdigest } from '../../digest/htdigest.js';
import { deploymentKey } from '../../engine/temporal/calls.js';
import { withoutBasePath } from '../../requests/base-path.js';
import type { Context } from '../context.js';
import { count } from '../ui/words.js';
import { field, LAPSED, readForm, show, visitOf } from '../web/visit.js';
import { Attempts } from './attempts.js';
import { SignInPage } from './page.js';
import { randomText, SESSION_SECONDS, Sessions } from './sessions.js';

const SESSION_COOKIE = 'botwright_session';
/** Ties the sign-in form to the browser that asked for it, before there is a session. */
const FORM_COOKIE = 'botwright_form';

/** Adds the sign-in page, and puts every other route behind a session and every POST behind a CSRF check. */
export async function addSignIn(server: FastifyInstance, { app, token }: Context): Promise<void> {
  const engine = await app.engine();
  const { digestUsers } = engine.settings.webhook;
  const users = digestUsers ? await openHtdigest(digestUsers) : undefined;
  const sessions = new Sessions(app, await deploymentKey(engine.temporal), { users, token });
  const attempts = new Attempts();
  const ways = { byName: users !== undefined, byToken: token !== undefined };

  server.addHook('onRequest', async (request, reply) => {
    if (request.routeOptions.config.signedOut) return;
    const session = await sessions.of(cookieOf(request, SESSION_COOKIE));
    if (!session) {
      const next = wayBack(request);
      return reply.redirect(next === '/' ? '/sign-in' : `/sign-in?next=${encodeURIComponent(next)}`, 303);
    }
    const { id, user, role } = session;
    Object.assign(visitOf(request), { user, role, csrf: sessions.csrfOf('session', id) });
    request.role = role;
    request.logged = { caller: user === '' ? 'console' : `console:${user}` };
  });

  server.addHook('preHandler', async (request) => {
    if (request.method !== 'POST') return;
    const visit = visitOf(request);
    visit.form = await readForm(request);
    const cookie = cookieOf(request, FORM_COOKIE);
    const csrf = request.routeOptions.config.signedOut ? cookie && sessions.csrfOf('sign-in', cookie) : visit.csrf;
    const isOurs = ['same-origin', 'none', undefined].includes(request.headers['sec-fetch-site']);
    if (csrf && isOurs && sameDigest(field(visit, 'csrf'), csrf)) return;
    throw new CallerError('permission', 'The form is out of date, or did not come from this console.');
  });

  function form(request: FastifyRequest, reply: FastifyReply, next: string, refusal?: string): FastifyReply {
    const cookie = cookieOf(request, FORM_COOKIE) || randomText();
    setCookie(reply, FORM_COOKIE, cookie);
    visitOf(request).csrf = sessions.csrfOf('sign-in', cookie);
    return show(reply, <SignInPage {...ways} next={ownPath(next)} refusal={refusal} />);
  }

  const signedOut = { config: { signedOut: true } };
  server.get('/sign-in', signedOut, (request, reply) => form(request, reply, visitOf(request).query.get('next') ?? ''));

  server.post('/sign-in', signedOut, async (request, reply) => {
    const visit = visitOf(request);
    const [name, next, byToken] = [field(visit, 'name').trim(), field(visit, 'next'), visit.form.has('token')];
    const attempt = attempts.begin(request.ip, byToken ? '' : name);
    if ('waitMs' in attempt) {
      reply.code(429).header('retry-after', Math.ceil(attempt.waitMs / 1000));
      const wait = count(Math.ceil(attempt.waitMs / 60_000), 'minute');
      return form(request, reply, next, `There have been too many wrong tries. Wait ${wait}, and try again.`);
    }
    const [user, password] = byToken ? ['', field(visit, 'token').trim()] : [name, field(visit, 'password')];
    const session = await sessions.begin(user, password, cookieOf(request, SESSION_COOKIE));
    if (!session) {
      return form(
        request,
        reply.code(403),
        next,
        byToken ? 'That is not the token.' : 'The name or password is wrong.',
      );
    }
    attempt.wasRight();
    request.logged = { caller: byToken ? 'console' : `console:${name}` };
    setCookie(reply, SESSION_COOKIE, session, SESSION_SECONDS);
    return reply.redirect(ownPath(next), 303);
  });

  server.post('/sign-out', FOR_VIEWERS, async (request, reply) => {
    await sessions.end(cookieOf(request, SESSION_COOKIE));
    setCookie(reply, SESSION_COOKIE, '', 0);
    return reply.redirect('/sign-in', 303);
  });
}

/** Where a person goes on once they have signed in. A form is never sent again unasked, so they go back to its page. */
function wayBack({ method, url, headers: { referer = '' }, server }: FastifyRequest): string {
  if (method !== 'POST') return url;
  if (url === '/sign-out') return '/';
  const page = URL.canParse(referer)
    ? referer
    : server.basePath + (server.findRoute({ method: 'GET', url }) ? url : '/');
  const { pathname, searchParams } = new URL(page, 'http://console');
  searchParams.set(LAPSED, '1');
  return `${withoutBasePath(server.basePath, pathname)}?${searchParams}`;
}

function cookieOf({ headers }: FastifyRequest, name: string): string {
  return parse(headers.cookie ?? '')[name] ?? '';
}

function setCookie(reply: FastifyReply, name: string, value: string, maxAge?: number): void {
  const { protocol, headers } = reply.request;
  // The browser's own word covers a proxy that ends TLS and is not named by --trust-proxy.
  const secure = protocol === 'https' || headers.origin?.startsWith('https:');
  const path = reply.server.basePath || '/';
  reply.header('set-cookie', serialize(name, value, { path, httpOnly: true, sameSite: 'lax', secure, maxAge }));
}

/** A link to the sign-in page must not be able to send a person on to another site. */
function ownPath(next: string): string {
  return /^\/(?![/\\])[!-~]*$/.test(next) ? next : '/';
}
