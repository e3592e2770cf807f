import { setImmediate } from 'node:timers/promises';
import { crc32 } from 'node:zlib';
import { TURN_MS } from '../../../src/interview/outcome.js';
import { type ListedSession, type Message, participantKey, type WholeSession } from '../../../src/interview/session.js';
import { CopyFault, type Database, ROWS_AT_A_TIME, sealed, unsealed } from './database.js';

/** Raise it with any change to the tables, or to what is sealed in them. A copy of another format is made anew. */
const FORMAT = 1;

const TABLES = `
  CREATE TABLE copy.bookmark (round INTEGER NOT NULL, body TEXT NOT NULL);
  CREATE TABLE copy.sessions (
    id TEXT NOT NULL UNIQUE, who INTEGER NOT NULL, started_at INTEGER NOT NULL, status INTEGER NOT NULL,
    first_round INTEGER NOT NULL, round INTEGER NOT NULL, body TEXT NOT NULL
  );
  CREATE INDEX copy.by_participant ON sessions (who, started_at, first_round);
  CREATE INDEX copy.by_start ON sessions (started_at, round, status);
  CREATE INDEX copy.unsettled ON sessions (started_at) WHERE status > 0;
  CREATE TABLE copy.chats (id TEXT PRIMARY KEY REFERENCES sessions (id) ON DELETE CASCADE, body TEXT NOT NULL);
  CREATE TABLE copy.earlier (id TEXT PRIMARY KEY) WITHOUT ROWID;`;

/** How a Session may still change. `ending`: it has ended, but a turn that was running may yet save its state. */
const STATUSES = ['settled', 'ending', 'unanswered', 'answered'] as const;
type Status = (typeof STATUSES)[number];

/** A way down OCS's list of Sessions, from the newest, that has not reached its end. */
export interface Walk {
  round: number;
  /** It ends at the Sessions that began before this. With 0, at the end of the list. */
  until: number;
  cursor?: string;
  /** When the newest Session began, and how many OCS had, at its first page. */
  newestAt?: number;
  total?: number;
}

/** How far the reading has come. */
export interface Bookmark {
  format: number;
  chatbot: string;
  walk?: Walk;
  /** Every Session that began up to this time is held. */
  newestAt?: number;
  /** Every change that OCS could tell of at this time, by its own clock, is held. */
  checkedAt?: number;
  /** The bot's `taggingVersion` then. */
  version?: number;
  /** Where the next page of those that are read again in turn begins, and when the last was read. */
  rota?: { at: number; cursor?: string };
  /** The listing of the Sessions from before the adoption: for which versions, and where it goes on. */
  earlier?: { versions: string; cursor?: string; done: boolean };
}

/** A Session that may have changed since it was read. */
export interface Unsettled {
  id: string;
  status: Status;
  startedAt: number;
  /** Its participant has begun another since, which will have ended it. */
  followed: boolean;
  /** How many Sessions a list must give to reach it, after those of this round. */
  depth: number;
}

/** One participant's Sessions, oldest first, and the number by which they can be asked for again. */
export interface Held {
  key: string;
  who: number;
  sessions: ListedSession[];
}

/**
 * A bot's Sessions as OCS last gave them. Each refresh is a numbered round, and no read replaces that of a later
 * round, so the clock decides nothing and two processes cannot undo each other's work.
 */
export class Copy {
  constructor(
    private readonly database: Database,
    chatbot: string,
  ) {
    const isBlank = (): boolean => database.number('SELECT count(*) FROM copy.sqlite_schema') === 0;
    if (isBlank()) {
      database.transaction(() => {
        if (!isBlank()) return;
        database.exec(TABLES);
        database.run('INSERT INTO bookmark VALUES (0, ?)', sealed({ format: FORMAT, chatbot }));
      });
    }
    const bookmark = this.bookmark();
    if (bookmark.format !== FORMAT || bookmark.chatbot !== chatbot)
      throw new CopyFault(true, 'it is of another release, or of a bot that had the same key');
  }

  bookmark(): Bookmark {
    return unsealed(this.database.rows('SELECT CAST(body AS BLOB) FROM bookmark')[0]?.[0]);
  }

  /** Saves the bookmark with what `write` saves, or neither. */
  mark(bookmark: Bookmark, write?: () => void): void {
    this.database.transaction(() => {
      write?.();
      this.database.run('UPDATE bookmark SET body = ?', sealed(bookmark));
    });
  }

  nextRound(): number {
    return this.database.transaction(() => {
      this.database.run('UPDATE bookmark SET round = round + 1');
      return this.database.number('SELECT round FROM bookmark');
    });
  }

  /** How many Sessions it holds, or how many of them have been read since that round began. */
  count(round = 0): number {
    return this.database.number('SELECT count(*) FROM sessions INDEXED BY by_start WHERE round >= ?', round);
  }

  participants(): number {
    return this.database.number('SELECT count(DISTINCT who) FROM sessions');
  }

  /** They were asked for no earlier than `askedAt`, by OCS's clock. */
  put(sessions: ListedSession[], round: number, askedAt: number): void {
    const rows = sessions.map((session) => {
      const status = STATUSES.indexOf(statusOf(session, askedAt));
      return [session.id, whoOf(session), session.startedAt, status, round, round, bodyOf(session)];
    });
    this.database.insert(
      (values) => `INSERT INTO sessions VALUES ${values} ON CONFLICT (id) DO UPDATE SET who = excluded.who,
        started_at = excluded.started_at, status = excluded.status, round = excluded.round, body = excluded.body
        WHERE excluded.round >= round`,
      rows,
    );
  }

  remove(id: string): void {
    this.database.run('DELETE FROM sessions WHERE id = ?', id);
  }

  /** For when that round has seen all that OCS has. */
  removeUnseen(round: number): void {
    const unseen = 'SELECT rowid FROM sessions INDEXED BY by_start WHERE round < ?';
    this.database.run(`DELETE FROM sessions WHERE rowid IN (${unseen})`, round);
  }

  /** Those that this round has not read, newest first. */
  unsettled(round: number): Unsettled[] {
    const rows = this.database.rows<[Buffer, number, number, number, number]>(
      `SELECT CAST(id AS BLOB), s.status, started_at, depth,
         EXISTS (SELECT 1 FROM sessions WHERE who = s.who AND started_at >= s.started_at AND first_round > s.round)
       FROM (
         SELECT rowid AS row, status, row_number() OVER (ORDER BY started_at DESC) AS depth FROM sessions
         WHERE round < ? AND started_at >= (SELECT min(started_at) FROM sessions WHERE status > 0)
       ) AS ranked JOIN sessions AS s ON s.rowid = row WHERE ranked.status > 0 ORDER BY depth`,
      round,
    );
    return rows.map(([id, status, startedAt, depth, followed]) => ({
      id: id.toString(),
      status: STATUSES[status] ?? 'ending',
      startedAt,
      followed: followed === 1,
      depth,
    }));
  }

  /** Every participant. It checks the whole copy on the way, and lets other work run now and then. */
  async *all(): AsyncGenerator<Held[]> {
    let [after, seen] = [-1, 0];
    for (;;) {
      const last = this.database.number(
        'SELECT max(who) FROM (SELECT who FROM sessions WHERE who > ? ORDER BY who LIMIT ?)',
        after,
        ROWS_AT_A_TIME,
      );
      const held = last > after ? this.between(after + 1, last) : [];
      if (held.length === 0) break;
      for (const { sessions } of held) seen += sessions.length;
      yield held;
      after = last;
      await setImmediate();
    }
    if (seen !== this.count()) throw new CopyFault(true, 'its indexes disagree');
  }

  /** The participants whose numbers are in this range. Now and then two have the same. */
  between(first: number, last: number): Held[] {
    const rows = this.database.rows<[number, number, Buffer]>(
      'SELECT who, status, CAST(body AS BLOB) FROM sessions WHERE who BETWEEN ? AND ? ORDER BY who, started_at',
      first,
      last,
    );
    const held = new Map<string, Held>();
    for (const [who, status, body] of rows) {
      const session = unsealed<ListedSession>(body);
      if (who !== whoOf(session) || (status === 0 && !session.ended)) throw new CopyFault(true, 'a row is wrong');
      const key = participantKey(session);
      const theirs = held.get(key) ?? { key, who, sessions: [] };
      held.set(key, theirs);
      theirs.sessions.push(session);
    }
    for (const { sessions } of held.values()) sessions.sort(byStart);
    return [...held.values()];
  }

  /** The participant who has this Session, and any with the same number. */
  withSession(id: string): Held[] {
    const session = this.session(id);
    return session ? this.between(whoOf(session), whoOf(session)) : [];
  }

  session(id: string): ListedSession | undefined {
    const [row] = this.database.rows('SELECT CAST(body AS BLOB) FROM sessions WHERE id = ?', id);
    return row && unsealed(row[0]);
  }

  /** Those of them that it holds, in any order. */
  sessions(ids: string[]): ListedSession[] {
    const sql = 'SELECT CAST(body AS BLOB) FROM sessions WHERE id IN (SELECT value FROM json_each(?))';
    return this.database.rows(sql, JSON.stringify(ids)).map(([body]) => unsealed(body));
  }

  /** A Session with its messages, if they were kept and it has not changed since. */
  whole(id: string): WholeSession | undefined {
    const [row] = this.database.rows('SELECT CAST(body AS BLOB) FROM chats WHERE id = ?', id);
    if (!row) return undefined;
    const [{ of, messages }, session] = [unsealed<{ of: number; messages: Message[] }>(row[0]), this.session(id)];
    return session && of === crc32(bodyOf(session)) ? { ...session, messages } : undefined;
  }

  keepMessages(session: WholeSession): void {
    const body = sealed({ of: crc32(bodyOf(session)), messages: session.messages });
    this.database.run('INSERT OR REPLACE INTO chats SELECT id, ? FROM sessions WHERE id = ?', body, session.id);
  }

  /** Whether a version from before the adoption wrote in it. */
  isEarlier(id: string): boolean {
    return this.database.number('SELECT count(*) FROM earlier WHERE id = ?', id) > 0;
  }

  putEarlier(sessions: ListedSession[]): void {
    const rows = sessions.map(({ id }) => [id]);
    this.database.insert((values) => `INSERT OR IGNORE INTO earlier VALUES ${values}`, rows);
  }

  clearEarlier(): void {
    this.database.run('DELETE FROM earlier');
  }
}

function statusOf({ ended, unanswered, changedAt }: ListedSession, askedAt: number): Status {
  if (ended) return askedAt > changedAt + TURN_MS ? 'settled' : 'ending';
  return unanswered ? 'unanswered' : 'answered';
}

function whoOf(session: ListedSession): number {
  return crc32(participantKey(session));
}

function bodyOf({ id, identifier, platform, startedAt, changedAt, ended, unanswered, state }: ListedSession): string {
  return sealed({ id, identifier, platform, startedAt, changedAt, ended, unanswered, state });
}

/** Of two that began in one millisecond, the one that has ended was first. The order of reading must not decide. */
function byStart(a: ListedSession, b: ListedSession): number {
  return a.startedAt - b.startedAt || Number(b.ended) - Number(a.ended) || (a.id < b.id ? -1 : 1);
}
