import { setImmediate } from 'node:timers/promises';
import type { Judgement } from '../../src/interview/outcome.js';
import type { SessionRecord } from '../../src/interview/record.js';
import { type Database, ROWS_AT_A_TIME, type Value } from './copy/database.js';

export function startOf({ interview }: Judgement): number {
  return (interview.sessions[0] ?? interview.last).startedAt;
}

/** Judgements are made a participant at a time, and wanted by date. SQLite sorts more of them than memory holds. */
export class SortedJudgements {
  #waiting: Value[][] = [];

  constructor(private readonly database: Database) {
    // The index grows with the table, as one sort at the end would stop the process for seconds.
    database.exec(`CREATE TABLE scratch.judgements (place INTEGER, id TEXT, body TEXT);
      CREATE INDEX scratch.newest_first ON judgements (place, id)`);
  }

  add(judgements: Judgement[]): void {
    for (const each of judgements) this.#waiting.push([...keyOf(each), packed(each)]);
    if (this.#waiting.length >= ROWS_AT_A_TIME) this.flush();
  }

  /** Call it after the last `add`. */
  flush(): void {
    this.database.insert((values) => `INSERT INTO judgements VALUES ${values}`, this.#waiting);
    this.#waiting = [];
  }

  async *newestFirst(): AsyncGenerator<Judgement> {
    for (let after: Value[] = [Number.MIN_SAFE_INTEGER, '']; ; ) {
      const rows = this.database.rows<[Buffer]>(
        'SELECT CAST(body AS BLOB) FROM judgements WHERE (place, id) > (?, ?) ORDER BY place, id LIMIT ?',
        ...after,
        ROWS_AT_A_TIME,
      );
      for (const [body] of rows) {
        const judgement = unpacked(body.toString());
        after = keyOf(judgement);
        yield judgement;
      }
      if (rows.length < ROWS_AT_A_TIME) return;
      // A server has heartbeats to send and pages to answer meanwhile.
      await setImmediate();
    }
  }
}

/** Newest first, as a scan gives them. */
export function byNewest(a: Judgement, b: Judgement): number {
  return startOf(b) - startOf(a) || (a.interview.last.id < b.interview.last.id ? -1 : 1);
}

/** No two have the same, as a Session belongs to one interview. */
function keyOf(judgement: Judgement): [place: number, id: string] {
  return [-startOf(judgement), judgement.interview.last.id];
}

/** `session` and `last` are each one of the interview's Sessions, and are compared with them as objects. */
function packed({ session, interview: { last, ...interview }, ...rest }: Judgement): string {
  const place = (record: SessionRecord): number => interview.sessions.indexOf(record);
  return JSON.stringify({ ...rest, session: place(session), interview: { ...interview, last: place(last) } });
}

function unpacked(text: string): Judgement {
  const judgement = JSON.parse(text);
  const { interview } = judgement;
  judgement.session = interview.sessions[judgement.session];
  interview.last = interview.sessions[interview.last];
  return judgement;
}
