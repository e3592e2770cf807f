import { LARGEST_PAGE, listSessions, type SessionPage, type SessionQuery } from '../../../src/ocs/sessions.js';
import type { Team } from '../../../src/ocs/team.js';
import { BotwrightError } from '../../../src/problem.js';
import type { StepContext } from '../../context.js';
import { patiently } from '../patience.js';

/** OCS loads every message of every Session that it lists, so how long a page takes is found by trying. */
const FIRST_PAGE = 200;
const SMALLEST_PAGE = 10;
/** Well within what gateways allow, and short enough to show progress. */
const PAGE_MS = 5000;
const GROWTH = 4;

/** Reads a bot's list of Sessions, in pages that OCS can serve in time. */
export class Pages {
  #size = FIRST_PAGE;
  #ceiling = LARGEST_PAGE;

  constructor(
    private readonly context: StepContext,
    private readonly team: Team,
    private readonly chatbot: string,
  ) {}

  /** Gives fewer than `query.size` if so many would take too long. */
  async read(query: SessionQuery): Promise<SessionPage> {
    for (;;) {
      const size = Math.min(query.size ?? LARGEST_PAGE, this.#size);
      const mayBeTooLarge = (error: unknown): boolean => size > SMALLEST_PAGE && isOverload(error);
      try {
        return await patiently(this.context, () => this.#timed({ ...query, size }), mayBeTooLarge);
      } catch (error) {
        if (!mayBeTooLarge(error)) throw error;
        this.#size = Math.max(SMALLEST_PAGE, Math.floor(size / GROWTH));
        this.#ceiling = Math.max(SMALLEST_PAGE, Math.floor(size / 2));
      }
    }
  }

  /** A slow page makes the next no smaller: it may have waited for the allowance, which small pages would waste. */
  async #timed(query: SessionQuery & { size: number }): Promise<SessionPage> {
    const began = performance.now();
    const page = await listSessions(this.team, this.chatbot, query);
    const growth = Math.min(GROWTH, PAGE_MS / (performance.now() - began));
    this.#size = Math.min(this.#ceiling, Math.max(this.#size, Math.floor(page.sessions.length * growth)));
    return page;
  }
}

/** The reply was too late or too large, for us, for a gateway or for OCS's own worker. */
function isOverload(error: unknown): boolean {
  if (!(error instanceof BotwrightError)) return false;
  const { status = 0, overLimit = false } = error.facts;
  return overLimit || [408, 500, 502, 504, 524].includes(status);
}
