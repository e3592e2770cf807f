import { isUtf8 } from 'node:buffer';
import { createHmac, randomBytes } from 'node:crypto';
import { BotwrightError } from '../problem.js';
import type { Secret } from '../secret.js';
import { type HashName, ha1Of, parseAlgorithm, responseOf, sameDigest, toBytes } from './core.js';
import { formatAuthHeader, parseAuthHeader } from './header.js';
import { ReplayGuard } from './replay.js';
import type { UserStore } from './users.js';

export interface VerifierOptions {
  users: UserStore;
  /** Signs nonces, which then hold on every replica and after a restart. The default is random. */
  secret?: Secret;
  /** In the order offered, less those that the store cannot check. The default is SHA-256, then MD5. */
  hashes?: readonly HashName[];
  /** The default is five minutes. */
  maxAgeMs?: number;
  /** How many used nonces to remember. The default is 10,000. */
  maxNonces?: number;
  now?: () => number;
}

export interface DigestRequest {
  method: string;
  /** Path and query, exactly as on the request line. */
  uri: string;
  /** What a proxy may have taken off the front of `uri`. */
  basePath?: string;
  authorization: string | undefined;
}

export type Refusal = 'missing' | 'malformed' | 'wrong-uri' | 'wrong-credentials' | 'stale' | 'replayed';

/** Send a refusal as a 401, each challenge in a `WWW-Authenticate` header of its own. `reason` is for the log only. */
export type Verdict = { ok: true; username: string } | { ok: false; reason: Refusal; challenges: string[] };

export interface Verifier {
  verify(request: DigestRequest): Promise<Verdict>;
  /** Fresh challenges, for a 401 that has another cause. */
  challenges(): string[];
}

export function createVerifier(options: VerifierOptions): Verifier {
  const { users, maxAgeMs = 300_000, maxNonces = 10_000, now = Date.now } = options;
  const hashes = (options.hashes ?? (['SHA-256', 'MD5'] as const)).filter((hash) => users.hashes.includes(hash));
  if (hashes.length === 0) {
    throw new BotwrightError('invalid-settings', `The Digest users can only be checked by ${users.hashes.join(', ')}.`);
  }
  const realm = toBytes(users.realm);
  const key = options.secret?.reveal() || randomBytes(32);
  const decoyPassword = randomBytes(16).toString('hex');
  const replays = new ReplayGuard(maxNonces);

  function signed(stamp: string): string {
    return `${stamp}.${createHmac('sha256', key).update(`digest-nonce:${realm}:${stamp}`).digest('base64url')}`;
  }

  /** When the nonce was issued, if it is ours and young enough. */
  function issueTime(nonce: string): number | undefined {
    const stamp = nonce.slice(0, nonce.lastIndexOf('.'));
    const issuedAt = Number.parseInt(stamp, 36);
    // A replica whose clock runs ahead issues nonces from our future.
    return sameDigest(nonce, signed(stamp)) && Math.abs(now() - issuedAt) <= maxAgeMs ? issuedAt : undefined;
  }

  function challenges(stale = false): string[] {
    const nonce = signed(`${Math.floor(now()).toString(36)}.${randomBytes(12).toString('base64url')}`);
    return hashes.map((hash) =>
      formatAuthHeader('Digest', {
        realm,
        qop: 'auth',
        algorithm: { token: hash },
        nonce,
        charset: { token: 'UTF-8' },
        stale: stale ? { token: 'true' } : undefined,
      }),
    );
  }

  function refuse(reason: Refusal): Verdict {
    return { ok: false, reason, challenges: challenges(reason === 'stale') };
  }

  async function verify({ method, uri: received, basePath = '', authorization }: DigestRequest): Promise<Verdict> {
    const [header, ...others] = parseAuthHeader(authorization);
    if (header?.scheme !== 'digest') return refuse('missing');
    const { params } = header;
    const { nonce, cnonce, response, qop, nc = '' } = Object.fromEntries(params);
    const algorithm = parseAlgorithm(params.get('algorithm'));
    const username = usernameOf(params);
    const whole = !header.malformed && others.length === 0 && username && nonce && cnonce && response;
    const offered = algorithm && !algorithm.session && hashes.includes(algorithm.hash) && qop === 'auth';
    if (!whole || !offered || params.get('realm') !== realm || !/^[0-9a-f]{8}$/i.test(nc)) return refuse('malformed');
    const uri = params.get('uri');
    if (uri !== received && uri !== basePath + received) return refuse('wrong-uri');

    // An unknown name costs the same work as a known one, so that timing does not list the users.
    const user = await users.find(username, algorithm.hash);
    const password = user && 'password' in user ? user.password.reveal() : decoyPassword;
    const computed = ha1Of(algorithm.hash, username, realm, password);
    const ha1 = user && 'ha1' in user ? user.ha1.reveal().toLowerCase() : computed;
    const expected = responseOf({ algorithm, ha1, nonce, method, uri, protection: { qop, nc, cnonce } });
    if (!sameDigest(response.toLowerCase(), expected) || !user) return refuse('wrong-credentials');

    const issuedAt = issueTime(nonce);
    if (issuedAt === undefined) return refuse('stale');
    const use = replays.use(nonce, issuedAt, Number.parseInt(nc, 16));
    if (use === 'new') return { ok: true, username };
    return refuse(use === 'replayed' ? 'replayed' : 'stale');
  }

  return { verify, challenges: () => challenges() };
}

function usernameOf(params: Map<string, string>): string | undefined {
  const [plain, extended] = [params.get('username'), params.get('username*')];
  if (plain !== undefined) {
    if (extended !== undefined) return undefined;
    // curl sends a name in UTF-8, and Python's requests in Latin-1.
    const bytes = Buffer.from(plain, 'latin1');
    return isUtf8(bytes) ? bytes.toString('utf8') : plain;
  }
  try {
    return decodeURIComponent(/^UTF-8'[\w-]*'(.*)$/i.exec(extended ?? '')?.[1] ?? '');
  } catch {
    return undefined;
  }
}
