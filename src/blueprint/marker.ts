import { createHash } from 'node:crypto';

/** The text that we leave on an object to know it as ours. docs/architecture.md fixes its format. */
export interface Marker {
  key: string;
  /** The job that made or last wrote the object. */
  job: string;
  /** The chatbot that the object belongs to. A copy of it keeps the number of the original. */
  bot?: number;
  role?: string;
  /** Of what we wrote, to tell a hand edit. */
  hash?: string;
  adopted?: boolean;
  /** On a version: the Custom Actions and the expiry pipeline that it needs. */
  actions?: number[];
  expiry?: number;
  /** On a version: the platforms of the spec's channels. */
  channels?: string[];
  /** On a version: the auth providers that we made for a bot that has gone, and that this one uses. */
  providers?: number[];
  /** On a version: who started its job, from what file or sheet, and when it was made, in milliseconds. */
  by?: string;
  source?: string;
  at?: number;
  /** On a rollback's version: the one that it went back to, and the one that participants had until then. */
  restores?: number;
  replaces?: number;
}

/** The role of the version with which `destroy` gives an adopted bot back. */
export const RELEASED = 'released';

/** The role of a version that is made for a rehearsal, until it has passed. */
export const REHEARSAL = 'rehearsal';

const FORMAT = 'v1';
const PATTERN = /\[botwright v1((?: [a-z]+=[^\s\]]*)+)\]/g;

export function formatMarker({
  key,
  job,
  bot,
  role,
  hash,
  adopted,
  actions,
  expiry,
  channels,
  providers,
  by,
  source,
  at,
  restores,
  replaces,
}: Marker): string {
  const fields = {
    key,
    job,
    bot,
    role,
    hash,
    adopted: adopted ? 1 : undefined,
    actions: actions?.length ? actions.join('.') : undefined,
    expiry,
    channels: channels?.length ? channels.join('.') : undefined,
    providers: providers?.length ? providers.join('.') : undefined,
    by,
    source,
    at: at && Math.floor(at / 1000),
    restores,
    replaces,
  };
  const pairs = Object.entries(fields).flatMap(([name, value]) =>
    value === undefined ? [] : [`${name}=${new URLSearchParams({ '': String(value) }).toString().slice(1)}`],
  );
  return `[botwright ${FORMAT} ${pairs.join(' ')}]`;
}

/** Takes the last marker, since ours follows any text of the user's. Unknown fields are for later releases. */
export function parseMarker(text: unknown): Marker | undefined {
  const match = typeof text === 'string' ? [...text.matchAll(PATTERN)].at(-1) : undefined;
  const fields = new URLSearchParams(match?.[1]?.trim().replaceAll(' ', '&'));
  const [key, job] = [fields.get('key'), fields.get('job')];
  if (!key || !job) return undefined;
  return {
    key,
    job,
    bot: Number(fields.get('bot')) || undefined,
    role: fields.get('role') ?? undefined,
    hash: fields.get('hash') ?? undefined,
    adopted: fields.has('adopted'),
    actions: fields.get('actions')?.split('.').map(Number) ?? [],
    expiry: Number(fields.get('expiry')) || undefined,
    channels: fields.get('channels')?.split('.'),
    providers: fields.get('providers')?.split('.').map(Number),
    by: fields.get('by') ?? undefined,
    source: fields.get('source') ?? undefined,
    at: /^\d{1,11}$/.test(fields.get('at') ?? '') ? Number(fields.get('at')) * 1000 : undefined,
    restores: Number(fields.get('restores')) || undefined,
    replaces: Number(fields.get('replaces')) || undefined,
  };
}

export function markerFor(key: string, text: unknown): Marker | undefined {
  const marker = parseMarker(text);
  return marker?.key === key ? marker : undefined;
}

export function withMarker(text: string, marker: Marker): string {
  return `${withoutMarker(text)}\n\n${formatMarker(marker)}`.trim();
}

/** Replaces the marker where it stands, and leaves the text around it as it is. */
export function withNewMarker(text: string, marker: Marker): string {
  return text.replace(PATTERN, () => formatMarker(marker));
}

/** Also undoes what a browser does to a description that is saved unchanged. */
export function withoutMarker(text: string): string {
  return text.replace(PATTERN, '').replaceAll('\r\n', '\n').trim();
}

/** The same for equal values, whatever the order of their keys. */
export function hashOf(value: unknown): string {
  return createHash('sha256').update(canonical(value)).digest('hex').slice(0, 12);
}

export function canonical(value: unknown, indent?: number): string {
  const sorted = (_: string, inner: unknown): unknown =>
    inner && typeof inner === 'object' && !Array.isArray(inner)
      ? Object.fromEntries(Object.entries(inner).sort(([a], [b]) => (a < b ? -1 : 1)))
      : inner;
  return JSON.stringify(value ?? null, sorted, indent);
}
