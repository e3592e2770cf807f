import { createHash, timingSafeEqual } from 'node:crypto';
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { type Webhook, WebhookVerificationError } from 'standardwebhooks';
import { signerOf } from '../app/checks.js';
import { CallerError, checkRole } from '../app/roles.js';
import { openHtdigest } from '../digest/htdigest.js';
import type { Users } from '../digest/users.js';
import { createVerifier, type Verifier } from '../digest/verifier.js';
import type { Engine } from '../engine/engine.js';
import { deploymentKey } from '../engine/temporal/calls.js';
import type { Secret } from '../secret.js';
import { bytesOf } from './body.js';
import type { Throttle } from './limits.js';

/** The ways in that are configured. */
export interface Keys {
  token?: Secret;
  users?: Users;
  digest?: Verifier;
  signer?: Webhook;
}

export async function openKeys({ settings, temporal }: Engine): Promise<Keys> {
  const { apiToken, digestUsers, secret } = settings.webhook;
  const users = digestUsers ? await openHtdigest(digestUsers) : undefined;
  return {
    token: apiToken,
    users,
    // HQ answers one challenge and no more, so a nonce must hold on every replica and across a restart.
    digest: users && createVerifier({ users, secret: await deploymentKey(temporal) }),
    signer: secret && signerOf(secret),
  };
}

/**
 * Puts every route that is not marked `open` behind the throttle and the check of roles, and all but the console's behind
 * authentication.
 */
export function guard(server: FastifyInstance, { token, users, digest, signer }: Keys, throttle: Throttle): void {
  async function refuse(
    request: FastifyRequest,
    reply: FastifyReply,
    detail: string,
    digests?: string[],
  ): Promise<never> {
    // Digest begins with a request that has no credentials, which is no guess.
    if (request.headers.authorization || request.headers['webhook-signature']) await throttle.refused(request);
    // Digest goes first: Python's requests, which HQ uses, reads all the challenges as one.
    const challenges = [...(digests ?? digest?.challenges() ?? []), ...(token ? ['Bearer realm="botwright"'] : [])];
    reply.header('www-authenticate', challenges.length > 0 ? challenges : 'Webhook-Signature');
    throw new CallerError('authentication', detail);
  }

  const ways = [
    token && 'a bearer token',
    digest && 'Digest credentials',
    signer && 'a Standard Webhooks signature (only to start a job)',
  ].filter(Boolean);

  server.addHook('onRequest', async (request, reply) => {
    const { open, signable } = request.routeOptions.config;
    if (open) return;
    await throttle.admit(request);
    if (request.routeOptions.config.console) return;
    const { authorization, 'webhook-signature': signature } = request.headers;
    const bearer = /^Bearer +(\S+)$/i.exec(authorization ?? '')?.[1];
    if (token && bearer && isSame(bearer, token)) {
      request.logged = { caller: 'token' };
      request.role = 'manager';
      return;
    }
    const { method, originalUrl: uri } = request;
    const verdict = await digest?.verify({ method, uri, basePath: server.basePath, authorization });
    if (verdict?.ok) {
      request.logged = { caller: `digest:${verdict.username}` };
      request.user = verdict.username;
      request.role = await users?.roleOf(verdict.username);
    } else if (signer && signable && signature) {
      request.signed = true;
      request.role = 'manager';
    } else {
      request.logged = { digest: verdict?.reason };
      const detail = `${authorization ? 'The credentials were refused. ' : ''}Send ${ways.join(', or ')}.`;
      await refuse(request, reply, detail, verdict?.challenges);
    }
  });

  // By now the console's own sign-in has run too, and no body has been read.
  server.addHook('preParsing', async ({ role, routeOptions: { config }, is404 }) => {
    if (!config.open && !config.signedOut && !is404) checkRole(role, config);
  });

  // A signature covers the body, which has been read by now, as bytes that nothing has parsed.
  server.addHook('preValidation', async (request, reply) => {
    if (!request.signed || !signer) return;
    try {
      signer.verify(bytesOf(request), request.headers as Record<string, string>, { jsonParse: false });
      request.logged = { caller: 'signature' };
    } catch (error) {
      if (!(error instanceof WebhookVerificationError)) throw error;
      await refuse(request, reply, `The signature was refused: ${error.message}.`);
    }
  });
}

function isSame(given: string, token: Secret): boolean {
  const hash = (text: string): Buffer => createHash('sha256').update(text).digest();
  return timingSafeEqual(hash(given), hash(token.reveal()));
}
