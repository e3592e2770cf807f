// Brings a copy up to date. docs/adr/7-local-copy.md gives the reasons.
import type { ReportingBot } from '../../../src/interview/bot.js';
import { tagsBetween } from '../../../src/interview/tags.js';
import { COMMIT_MS, listChanged, readSession, type SessionPage, type SessionQuery } from '../../../src/ocs/sessions.js';
import type { Team } from '../../../src/ocs/team.js';
import { BotwrightError } from '../../../src/problem.js';
import type { StepContext } from '../../context.js';
import { forEach, isOfOneSession, patiently } from '../patience.js';
import type { Bookmark, Copy, Unsettled, Walk } from './copy.js';
import { Pages } from './pages.js';

/** So few are read whole, which takes one request. */
const SMALL_BOT = 100;
/** If all the open Sessions are this near the top of the list, they are read again, whatever has tagged them or not. */
const NEAR = 200;
/** Room in the first page for Sessions that are new. */
const SPARE = 25;
/** How many Sessions of a list it is worth reading to save one request. */
const WORTH_OF_REQUEST = 40;
/** About as many as fit. A kind of change has a tag for each day, which limits how old a usable copy can be. */
const TAGS_IN_URL = 45;
const LONGEST_ABSENCE_MS = TAGS_IN_URL * 24 * 60 * 60_000;
/** A Session may begin between OCS's count and its page, so one wrong count proves nothing. */
const COUNTS = 3;
/** A change is dated before its transaction commits, and perhaps by another of OCS's machines. */
const OVERLAP_MS = 5 * 60_000;
/** It is better to read so many of the bot's Sessions again than one more page of the whole team's changes. */
const WORTH_OF_CHANGES = 500;
/** The rota has less to find if OCS lists its changes. */
const ROTA = { size: 50, everyMs: { listed: 60 * 60_000, unlisted: 10 * 60_000 } };

/** Gives the number of its round. It saves each page as it comes, so the next one carries on if this one stops. */
export async function refresh(context: StepContext, bot: ReportingBot, copy: Copy): Promise<number> {
  const run = new Refresh(context, bot, copy);
  try {
    await run.all();
    return run.round;
  } catch (error) {
    if (!(error instanceof BotwrightError && error.code === 'not-found')) throw error;
  }
  // OCS no longer knows a cursor that was saved.
  const { format, chatbot } = copy.bookmark();
  copy.mark({ format, chatbot });
  const again = new Refresh(context, bot, copy);
  await again.all();
  return again.round;
}

class Refresh {
  round: number;
  readonly #team: Team;
  readonly #pages: Pages;
  #bookmark: Bookmark;
  /** Where the list goes on after the Sessions that this round has read from its top. */
  #rest?: string;
  #began = Date.now();

  constructor(
    private readonly context: StepContext,
    private readonly bot: ReportingBot,
    private readonly copy: Copy,
  ) {
    this.#team = context.ocs.team(bot.team);
    this.#pages = new Pages(context, this.#team, bot.uuid);
    this.#bookmark = copy.bookmark();
    this.round = copy.nextRound();
  }

  async all(): Promise<void> {
    if (this.#bookmark.walk) await this.#walk(this.#bookmark.walk);
    this.#began = Date.now();
    const checked = (): Partial<Bookmark> => ({ checkedAt: this.#now, version: this.bot.taggingVersion });
    if (!((await this.#readTop()) && (await this.#readRest()))) {
      this.round = this.copy.nextRound();
      this.#bookmark = { ...this.#bookmark, ...checked(), rota: { at: this.#began } };
      await this.#walk({ round: this.round, until: 0 });
    }
    await this.#readEarlier();
    this.#save(checked());
  }

  /** When this refresh began, by OCS's clock. Ours may be hours out. */
  get #now(): number {
    return this.#began + this.#team.clockAheadMs;
  }

  /** Reads what is new. Gives false if the copy cannot be made right without reading everything. */
  async #readTop(): Promise<boolean> {
    const [{ copy }, { checkedAt = 0 }, now] = [this, this.#bookmark, this.#now];
    const isUsable = checkedAt <= now + OVERLAP_MS && now - checkedAt < LONGEST_ABSENCE_MS && copy.count() > SMALL_BOT;
    for (let tries = isUsable ? COUNTS : 0; tries > 0; tries--) {
      const depth = copy.unsettled(this.round).at(-1)?.depth ?? 0;
      const until = (this.#bookmark.newestAt ?? 0) - COMMIT_MS;
      const total = await this.#walk({ round: this.round, until }, depth <= NEAR ? depth : 0);
      // OCS has fewer if a participant was erased, and does not tell whose Sessions went.
      if (!this.#rest || (total ?? copy.count()) === copy.count()) return true;
    }
    return false;
  }

  /** Reads what has changed further down. Gives false if it is cheaper to read everything. */
  async #readRest(): Promise<boolean> {
    if (!this.#rest) return true;
    const changes = await this.#readChanged();
    if (changes === 'too many') return false;
    await this.#readTagged();
    await this.#readUnsettled();
    await this.#readInTurn(ROTA.everyMs[changes]);
    return true;
  }

  /** Goes on for at least `known` of the Sessions that are held. Gives how many OCS has in all. */
  async #walk(from: Walk, known = 0): Promise<number | undefined> {
    const { copy } = this;
    const held = copy.count();
    let [walk, read] = [from, from.cursor ? copy.count(from.round) : 0];
    for (let left: number | undefined = known; ; ) {
      const { round, until, cursor } = walk;
      const [page, put] = await this.#page(
        { cursor, size: until > 0 && left !== undefined ? left + SPARE : undefined },
        round,
      );
      const { sessions, next, oldestAt } = page;
      walk = { newestAt: sessions[0]?.startedAt ?? 0, total: page.total, ...walk, cursor: next };
      read += sessions.length;
      const wanted = until > 0 ? Math.max(0, (walk.total ?? held) - held) + known : (walk.total ?? 0);
      left = read < wanted ? wanted - read : undefined;
      const isDone = !next || (oldestAt < until && left === undefined);
      this.#save(isDone ? { walk: undefined, newestAt: walk.newestAt } : { walk }, () => {
        put();
        if (!next) copy.removeUnseen(round);
      });
      if (cursor || !isDone)
        this.context.progress?.({ key: this.bot.key, read, total: isDone ? read : Math.max(read, wanted) });
      this.#rest = next;
      if (isDone) return walk.total;
    }
  }

  /** A first reply, an end and a save through the API, whoever made them. None of these needs a tag. */
  async #readChanged(): Promise<'listed' | 'unlisted' | 'too many'> {
    const { copy } = this;
    let from: number | string = (this.#bookmark.checkedAt ?? 0) - OVERLAP_MS;
    for (let left = copy.count(); left > 0; left -= WORTH_OF_CHANGES) {
      const page = await patiently(this.context, () => listChanged(this.#team, from));
      if (!page) return 'unlisted';
      const changes = new Map(page.changes.map((each) => [each.id, each]));
      const changed = copy.sessions([...changes.keys()]).map((each) => ({ ...each, ...changes.get(each.id) }));
      this.#save({}, () => copy.put(changed, this.round, this.#now));
      if (!page.next) return 'listed';
      from = page.next;
    }
    return 'too many';
  }

  /** A turn may save its state long after its Session has ended, so any Session may have a new tag. */
  async #readTagged(): Promise<void> {
    const { checkedAt = 0 } = this.#bookmark;
    const lists = (['note', 'chat'] as const).map((change) => tagsBetween(change, checkedAt, this.#now));
    for (const tags of lists.flat().length <= TAGS_IN_URL ? [lists.flat()] : lists)
      for (let cursor = this.#rest; cursor; ) cursor = await this.#keepPage({ tags, cursor });
  }

  /** Whether it may have changed with no tag to tell of it, in a way that matters. */
  #mustRead({ id, status, startedAt, followed }: Unsettled): boolean {
    const { taggingVersion, expireAfterMs = Number.POSITIVE_INFINITY } = this.bot;
    const isTagged = taggingVersion !== undefined && taggingVersion === this.#bookmark.version;
    // One that has been answered is read whole when its time is up. One from before the adoption is never ended.
    const isUp = status === 'unanswered' && this.#began >= startedAt + expireAfterMs && !this.copy.isEarlier(id);
    return !isTagged || status === 'ending' || followed || isUp;
  }

  /** Goes on down the list for as long as that is cheaper than to ask for each. */
  async #readUnsettled(): Promise<void> {
    const wanted = (): Unsettled[] => this.copy.unsettled(this.round).filter((each) => this.#mustRead(each));
    let [left, saving] = [0, 0];
    for (const [index, { depth }] of wanted().entries()) {
      const saved = index * WORTH_OF_REQUEST - depth;
      if (saved > saving) [left, saving] = [depth + SPARE, saved];
    }
    for (let cursor = this.#rest; cursor && left > 0; ) {
      const [page, put] = await this.#page({ cursor, size: left });
      this.#save({}, put);
      [cursor, left] = [page.next, left - page.sessions.length];
    }
    await forEach(wanted(), async ({ id }) => {
      try {
        const session = await patiently(this.context, () => readSession(this.#team, id));
        if (session) this.copy.put([session], this.round, this.#now);
        else this.copy.remove(id);
      } catch (error) {
        if (!isOfOneSession(error)) throw error;
      }
    });
  }

  /** Reads a few more, in turn, so that even a change which nobody tagged is seen in the end. */
  async #readInTurn(everyMs: number): Promise<void> {
    const { at = 0, cursor = this.#rest } = this.#bookmark.rota ?? {};
    if (Math.abs(this.#began - at) < everyMs) return;
    this.#save({ rota: { at: this.#began, cursor: await this.#keepPage({ cursor, size: ROTA.size }) } });
  }

  /** OCS's API does not date a version, but it does say which Sessions each one wrote in. */
  async #readEarlier(): Promise<void> {
    const { earlierVersions, taggingVersion } = this.bot;
    if (earlierVersions.length === 0 && !this.#bookmark.earlier) return;
    // One of them may have been served again before a later version was.
    const versions = `${earlierVersions} ${taggingVersion}`;
    if (this.#bookmark.earlier?.versions !== versions)
      this.#save({ earlier: { versions, done: earlierVersions.length === 0 } }, () => this.copy.clearEarlier());
    while (!this.#bookmark.earlier?.done) {
      const { sessions, next } = await this.#pages.read({
        versions: earlierVersions,
        cursor: this.#bookmark.earlier?.cursor,
      });
      this.#save({ earlier: { versions, cursor: next, done: !next } }, () => this.copy.putEarlier(sessions));
    }
  }

  /** Gives the cursor of the next. */
  async #keepPage(query: SessionQuery): Promise<string | undefined> {
    const [page, put] = await this.#page(query);
    this.#save({}, put);
    return page.next;
  }

  async #page(query: SessionQuery, round = this.round): Promise<[page: SessionPage, put: () => void]> {
    const page = await this.#pages.read(query);
    return [page, () => this.copy.put(page.sessions, round, this.#now)];
  }

  #save(changes: Partial<Bookmark>, write?: () => void): void {
    this.#bookmark = { ...this.#bookmark, ...changes };
    this.copy.mark(this.#bookmark, write);
  }
}
