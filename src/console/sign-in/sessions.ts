import { createHash, createHmac, randomBytes } from 'node:crypto';
import { z } from 'zod';
import type { App } from '../../app/app.js';
import { ha1Of, sameDigest, toBytes } from '../../digest/core.js';
import type { Role, Users } from '../../digest/users.js';
import { isSignedOut, storeSignOut } from '../../engine/sign-outs.js';
import type { Secret } from '../../secret.js';

export const SESSION_SECONDS = 12 * 3600;

/** The user is empty for the token, which no user's name can be. */
const claimsSchema = z.tuple([z.string(), z.number(), z.string()]);

export interface Session {
  /** The same for all sign-ins of one browser, until it signs out. So each of its tabs has forms that hold. */
  id: string;
  user: string;
  role: Role;
}

/**
 * Sessions are signed, and only their ends are stored, so every process of a deployment takes them. The signature covers
 * the user's password hash, or the token: changing that ends the sessions that it began.
 */
export class Sessions {
  constructor(
    private readonly app: App,
    private readonly key: Secret,
    readonly ways: { users?: Users; token?: Secret },
  ) {}

  /** A session's cookie, if the password is right. With no name, the password is the token. */
  async begin(user: string, password: string, oldCookie: string): Promise<string | undefined> {
    const realm = toBytes(this.ways.users?.realm ?? '');
    const given = user === '' ? sha256(password) : ha1Of('MD5', user, realm, password);
    const credential = await this.#credentialOf(user);
    if (credential === undefined || !sameDigest(given, credential)) return undefined;
    const claims = [user, Date.now() + SESSION_SECONDS * 1000, (await this.of(oldCookie))?.id ?? randomText()];
    const payload = Buffer.from(JSON.stringify(claims)).toString('base64url');
    return `${payload}.${this.#sign('session', payload, credential)}`;
  }

  /** This cookie's session, if it still holds. The role is the one that its user has now. */
  async of(cookie: string): Promise<Session | undefined> {
    const [payload = '', signature = ''] = cookie.split('.');
    const claims = claimsOf(payload);
    if (!claims || claims[1] <= Date.now()) return undefined;
    const [user, , id] = claims;
    const credential = await this.#credentialOf(user);
    if (!credential || !sameDigest(signature, this.#sign('session', payload, credential))) return undefined;
    if (await this.app.temporal((engine) => isSignedOut(engine, id), { few: true })) return undefined;
    const role = user === '' ? 'manager' : await this.ways.users?.roleOf(user);
    return role && { id, user, role };
  }

  async end(cookie: string): Promise<void> {
    const session = await this.of(cookie);
    if (session) await this.app.temporal((engine) => storeSignOut(engine, session.id), { few: true });
  }

  /** What a form must carry, from the browser that has this session's id, or this cookie of the sign-in form. */
  csrfOf(kind: 'session' | 'sign-in', id: string): string {
    return this.#sign('form', kind, id);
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
