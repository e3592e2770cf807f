import { EventEmitter, once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import type { HttpReply, HttpRequest } from '../http/types.js';
import { BotwrightError } from '../problem.js';
import { currentAsker, type Urgency } from './asker.js';
import { isForAll } from './for-all.js';

/** OCS's count of a team's requests, which starts again at fixed times. */
interface Count {
  limit: number;
  used: number;
  /** The count starts again between these. OCS gives whole seconds, and counts a request before it works on it. */
  endsAfter: number;
  endsBy: number;
}

/**
 * How much of Botwright's share may be gone for a request to be sent. A write follows reads that were let through, and
 * may record that HQ took a report, so it stops last. The rest is for what other processes have in flight.
 */
const STOPS_AT: Record<Urgency | 'write', number> = { reading: 0.65, job: 0.8, report: 0.92, write: 0.98 };
/** Each request in flight needs this many to spare, so that processes which near the line together pass it by little. */
const SPARE_FOR_EACH = 50;
/** With no reply for this long, others may have spent what seemed to be left, so only a few requests go to find out. */
const STALE = { afterMs: 5000, inFlight: 4 };
/** A shorter pause after a 429 is sat out by the HTTP client, and a longer one is not this limit's. */
const WAITED_OUT_MS = { least: 10_000, most: 310_000 };

/** Whether a request was not served for want of allowance, by OCS's word or by ours. */
export function isOutOfRequests(error: unknown): error is BotwrightError {
  return error instanceof BotwrightError && error.facts.status === 429;
}

/**
 * Keeps Botwright within its share of one team's API requests, since HQ needs the rest to start interviews. It goes by
 * the count in OCS's replies, which is of everyone's requests, so processes need not know of each other.
 */
export class Allowance {
  readonly #replies = new EventEmitter().setMaxListeners(0);
  #count?: Count;
  #inFlight = 0;
  #heardAt = Number.NEGATIVE_INFINITY;

  /** `share` is a percentage. At 100 nothing is held back. */
  constructor(
    private readonly share: number,
    private readonly closed: AbortSignal,
  ) {}

  async spend(request: HttpRequest, send: () => Promise<HttpReply>): Promise<HttpReply> {
    // A chat has a limit of its own.
    if (request.path.startsWith('/api/chat/')) return send();
    for (;;) {
      const waitMs = await this.#enter(request);
      if (waitMs > 0) {
        await this.#waitOut(waitMs);
        continue;
      }
      try {
        return await this.#send(send);
      } catch (error) {
        const askedMs = (isOutOfRequests(error) && error.facts.retryAfterMs) || 0;
        if (!currentAsker().onWait || askedMs <= WAITED_OUT_MS.least || askedMs > WAITED_OUT_MS.most) throw error;
        await this.#waitOut(askedMs);
      }
    }
  }

  /** Takes a place and gives 0, or gives how long it is until the count starts again. */
  async #enter({ method, path }: HttpRequest): Promise<number> {
    const { urgency = /^\/api\/(sessions|participants)/.test(path) ? 'reading' : 'job' } = currentAsker();
    const part = (STOPS_AT[method === 'GET' ? urgency : 'write'] * this.share) / 100;
    while (this.share < 100) {
      const now = performance.now();
      const { limit = Number.POSITIVE_INFINITY, used = 0, endsBy = 0 } = this.#count ?? {};
      const spare = Math.max(1, Math.floor(limit * part)) - (now < endsBy ? used : 0);
      if (spare <= 0) return Math.ceil(endsBy - now);
      const isStale = now - this.#heardAt > STALE.afterMs || (this.#count !== undefined && now >= endsBy);
      if (this.#inFlight < Math.min(spare / SPARE_FOR_EACH, isStale ? STALE.inFlight : spare)) break;
      await once(this.#replies, 'reply');
    }
    this.#inFlight += 1;
    return 0;
  }

  async #send(send: () => Promise<HttpReply>): Promise<HttpReply> {
    const sentAt = performance.now();
    try {
      const reply = await send();
      this.#heardAt = performance.now();
      this.#note(reply, sentAt);
      return reply;
    } finally {
      this.#inFlight -= 1;
      this.#replies.emit('reply');
    }
  }

  #note({ status, headers }: HttpReply, sentAt: number): void {
    const [limit = 0, remaining = 0, reset = 0] = ['limit', 'remaining', 'reset'].map((name) =>
      Number(headers[`x-ratelimit-${name}`]),
    );
    // A team may be exempt, and a key that is refused is counted apart.
    if (!(limit > 0 && remaining >= 0 && reset > 0) || status === 401) return;
    const [known, used] = [this.#count, limit - remaining];
    const told = { limit, used, endsAfter: sentAt + (reset - 1) * 1000, endsBy: this.#heardAt + reset * 1000 };
    if (!known || told.endsAfter >= known.endsBy || sentAt >= known.endsBy) this.#count = told;
    // Replies overtake each other, and a slow one may even be of the count before.
    else if (told.endsBy > known.endsAfter) {
      this.#count = {
        limit,
        used: Math.max(known.used, used),
        endsAfter: Math.max(known.endsAfter, told.endsAfter),
        endsBy: Math.min(known.endsBy, told.endsBy),
      };
    }
  }

  async #waitOut(ms: number): Promise<void> {
    const { onWait, signal } = currentAsker();
    if (!onWait) {
      const message = `Botwright has stopped asking OCS, to leave the rest of the team's API requests to HQ. It can go on in ${Math.ceil(ms / 1000)} s.`;
      throw new BotwrightError('unavailable', message, { status: 429, retryAfterMs: ms, outcomeUnknown: false });
    }
    onWait(Date.now() + ms);
    const ends = AbortSignal.any(signal && !isForAll() ? [signal, this.closed] : [this.closed]);
    await sleep(ms, undefined, { signal: ends }).catch(() => {
      throw new BotwrightError('cancelled', 'The reading was stopped.');
    });
  }
}
