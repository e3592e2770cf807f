import { createHash, createHmac, randomBytes } from 'node:crypto';
import { z } from 'zod';
import { ha1Of, sameDigest, toBytes } from '../../digest/core.js';
import type { UserStore } from '../../digest/users.js';
import type { Secret } from '../../secret.js';

export const SESSION_SECONDS = 12 * 3600;

/** The user is empty for the token, which no user's name can be. */
const claimsSchema = z.tuple([z.string(), z.number(), z.string()]);

/**
 * Sessions are signed, and stored nowhere, so every process of a deployment takes them. The signature covers the
 * user's password hash, or the token: changing that ends the sessions that it began.
 */
export class Sessions {
  constructor(
    private readonly key: Secret,
    readonly ways: { users?: UserStore; token?: Secret },
  ) {}

  /** A session's cookie, if the password is right. With no name, the password is the token. */
  async begin(user: string, password: string): Promise<string | undefined> {
    const realm = toBytes(this.ways.users?.realm ?? '');
    const given = user === '' ? sha256(password) : ha1Of('MD5', user, realm, password);
    const credential = await this.#credentialOf(user);
    if (credential === undefined || !sameDigest(given, credential)) return undefined;
    const claims = [user, Date.now() + SESSION_SECONDS * 1000, randomText()];
    const payload = Buffer.from(JSON.stringify(claims)).toString('base64url');
    return `${payload}.${this.#sign('session', payload, credential)}`;
  }

  /** Whose session this cookie is, if it still holds. */
  async userOf(cookie: string): Promise<string | undefined> {
    const [payload = '', signature = ''] = cookie.split('.');
    const [user, endsAt] = claimsOf(payload) ?? [];
    if (user === undefined || endsAt === undefined || endsAt <= Date.now()) return undefined;
    const credential = await this.#credentialOf(user);
    return credential && sameDigest(signature, this.#sign('session', payload, credential)) ? user : undefined;
  }

  /** What a form must carry, from the browser that holds this cookie. */
  csrfOf(cookie: string): string {
    return this.#sign('form', cookie);
  }

  async #credentialOf(user: string): Promise<string | undefined> {
    const { users, token } = this.ways;
    if (user === '') return token && sha256(token.reveal());
    const found = await users?.find(user, 'MD5');
    return found && 'ha1' in found ? found.ha1.reveal().toLowerCase() : undefined;
  }

  #sign(...parts: string[]): string {
    return createHmac('sha256', this.key.reveal()).update(JSON.stringify(parts)).digest('base64url');
  }
}

export function randomText(): string {
  return randomBytes(16).toString('base64url');
}

function claimsOf(payload: string): z.infer<typeof claimsSchema> | undefined {
  try {
    return claimsSchema.parse(JSON.parse(Buffer.from(payload, 'base64url').toString()));
  } catch {
    return undefined;
  }
}

function sha256(text: string): string {
  return createHash('sha256').update(text).digest('hex');
}
