import { createHash, type Hash, timingSafeEqual } from 'node:crypto';

/** Strongest first. */
export const HASHES = ['SHA-512-256', 'SHA-256', 'MD5'] as const;
export type HashName = (typeof HASHES)[number];

const NODE_NAMES: Record<HashName, string> = { 'SHA-512-256': 'sha512-256', 'SHA-256': 'sha256', MD5: 'md5' };

export interface Algorithm {
  hash: HashName;
  session: boolean;
}

/** What goes into a `response` or an `rspauth`. Its texts are as a header has them: one character a byte. */
export interface Proof {
  algorithm: Algorithm;
  ha1: string;
  nonce: string;
  /** Empty for `rspauth`. */
  method: string;
  uri: string;
  /** Missing in the form of RFC 2069. */
  protection?: { qop: string; nc: string; cnonce: string };
  /** Used under `auth-int` only. */
  bodyHash?: string;
}

export function parseAlgorithm(name = 'MD5'): Algorithm | undefined {
  const upper = name.toUpperCase();
  const hash = HASHES.find((each) => upper === each || upper === `${each}-SESS`);
  return hash && { hash, session: upper !== hash };
}

export function startHash(hash: HashName): Hash {
  return createHash(NODE_NAMES[hash]);
}

/** Text as its UTF-8 bytes, one character a byte, which is how Node reads and writes headers. */
export function toBytes(text: string): string {
  return Buffer.from(text, 'utf8').toString('latin1');
}

/** `realm` is in bytes, since it must be hashed exactly as the server sent it. */
export function ha1Of(hash: HashName, username: string, realm: string, password: string): string {
  return joined(hash, toBytes(username), realm, toBytes(password));
}

export function userhashOf(hash: HashName, username: string, realm: string): string {
  return joined(hash, toBytes(username), realm);
}

export function responseOf({ algorithm, ha1, nonce, method, uri, protection, bodyHash = '' }: Proof): string {
  const { hash, session } = algorithm;
  const ha2 = protection?.qop === 'auth-int' ? joined(hash, method, uri, bodyHash) : joined(hash, method, uri);
  if (!protection) return joined(hash, ha1, nonce, ha2);
  const { nc, cnonce, qop } = protection;
  return joined(hash, session ? joined(hash, ha1, nonce, cnonce) : ha1, nonce, nc, cnonce, qop, ha2);
}

/** Compares in a time that depends on the lengths alone, which are public. */
export function sameDigest(given: string, expected: string): boolean {
  const [a, b] = [Buffer.from(given), Buffer.from(expected)];
  return a.length === b.length && timingSafeEqual(a, b);
}

function joined(hash: HashName, ...parts: string[]): string {
  return startHash(hash).update(parts.join(':'), 'latin1').digest('hex');
}
