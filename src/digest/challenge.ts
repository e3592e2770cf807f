import { randomBytes } from 'node:crypto';
import { BotwrightError } from '../problem.js';
import type { Secret } from '../secret.js';
import {
  type Algorithm,
  HASHES,
  ha1Of,
  type Proof,
  parseAlgorithm,
  responseOf,
  startHash,
  userhashOf,
} from './core.js';
import { type AuthHeader, formatAuthHeader, parseAuthHeader, type Token } from './header.js';

export interface Account {
  username: string;
  password: Secret;
}

export interface Challenge {
  realm: string;
  nonce: string;
  algorithm: Algorithm;
  /** Whether the server named the algorithm. One that did not may not know the parameter. */
  named: boolean;
  qop?: 'auth' | 'auth-int';
  opaque?: string;
  stale: boolean;
  userhash: boolean;
  utf8: boolean;
}

export interface Question {
  method: string;
  uri: string;
  body: string | Uint8Array;
}

export interface Answer {
  authorization: string;
  proof: Proof;
}

/** The strongest Digest challenge in `WWW-Authenticate`, or nothing if it holds only other schemes. */
export function strongestChallenge(header: string | string[] | undefined): Challenge | undefined {
  const offered = parseAuthHeader(header).filter(({ scheme }) => scheme === 'digest');
  const weakness = ({ algorithm, qop }: Challenge): number => HASHES.indexOf(algorithm.hash) * 2 + (qop ? 0 : 1);
  const [strongest] = offered.flatMap((each) => readChallenge(each) ?? []).sort((a, b) => weakness(a) - weakness(b));
  if (strongest || offered.length === 0) return strongest;
  const kinds = offered.map(({ params }) => `${params.get('algorithm') ?? 'MD5'}, qop ${params.get('qop') ?? 'none'}`);
  throw new BotwrightError(
    'authentication',
    `the Digest challenge is incomplete or of a kind that is not supported (${kinds.join('; ').slice(0, 200)})`,
    { status: 401 },
  );
}

function readChallenge({ params }: AuthHeader): Challenge | undefined {
  const [realm, nonce] = [params.get('realm'), params.get('nonce')];
  const algorithm = parseAlgorithm(params.get('algorithm'));
  if (realm === undefined || !nonce || !algorithm) return undefined;
  const qops = (params.get('qop') ?? '').toLowerCase().split(/[ \t,]+/);
  // `auth` comes first because a proxy that recodes a body breaks `auth-int`.
  const qop = (['auth', 'auth-int'] as const).find((each) => qops.includes(each));
  // A session key needs a cnonce, which is only sent with a qop.
  if (!qop && (params.get('qop') || algorithm.session)) return undefined;
  const is = (name: string, value: string): boolean => params.get(name)?.toLowerCase() === value;
  return {
    realm,
    nonce,
    algorithm,
    named: params.has('algorithm'),
    qop,
    opaque: params.get('opaque'),
    stale: is('stale', 'true'),
    userhash: is('userhash', 'true'),
    utf8: is('charset', 'utf-8'),
  };
}

/** A challenge and the count of its uses. */
export class Nonce {
  #count = 0;

  /** The cnonce is kept for the nonce's life: under `-sess`, some servers key on the first and some on each. */
  constructor(
    readonly challenge: Challenge,
    private readonly cnonce: string = randomBytes(16).toString('hex'),
  ) {}

  answer({ username, password }: Account, { method, uri, body }: Question): Answer {
    const { realm, nonce, algorithm, named, qop, opaque, userhash } = this.challenge;
    const { hash, session } = algorithm;
    this.#count += 1;
    // In lower case: django-digest hashes its own spelling of the count, and takes a mismatch for a wrong password.
    const protection = qop && { qop, nc: this.#count.toString(16).padStart(8, '0'), cnonce: this.cnonce };
    const ha1 = ha1Of(hash, username, realm, password.reveal());
    const bodyHash = qop === 'auth-int' ? startHash(hash).update(body).digest('hex') : undefined;
    const proof = { algorithm, ha1, nonce, method, uri, protection, bodyHash };
    const authorization = formatAuthHeader('Digest', {
      ...this.#name(username),
      realm,
      nonce,
      uri,
      algorithm: named ? { token: session ? `${hash}-sess` : hash } : undefined,
      response: responseOf(proof),
      ...(protection && { qop: { token: protection.qop }, nc: { token: protection.nc }, cnonce: protection.cnonce }),
      opaque,
      userhash: userhash ? { token: 'true' } : undefined,
    });
    return { authorization, proof };
  }

  #name(username: string): Record<string, string | Token> {
    const { algorithm, realm, userhash, utf8 } = this.challenge;
    if (userhash) return { username: userhashOf(algorithm.hash, username, realm) };
    // A server that names no charset predates `username*`; django-digest is one, and reads Latin-1.
    if ((utf8 ? /^[ -~]*$/ : /^[ -~\xa0-\xff]*$/).test(username)) return { username };
    const encoded = encodeURIComponent(username).replace(/['()*]/g, (c) => `%${c.charCodeAt(0).toString(16)}`);
    return { 'username*': { token: `UTF-8''${encoded}` } };
  }
}
