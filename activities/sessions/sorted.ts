import { setImmediate } from 'node:timers/promises';
import type { Judgement } from '../../src/interview/outcome.js';
import type { SessionRecord } from '../../src/interview/record.js';
import type { Database, Value } from './copy/database.js';

const AT_A_TIME = 1000;

export function startOf({ interview }: Judgement): number {
  return (interview.sessions[0] ?? interview.last).startedAt;
}

/** Judgements are made a participant at a time, and wanted by date. SQLite sorts more of them than memory holds. */
export class SortedJudgements {
  #waiting: Value[][] = [];

  constructor(private readonly database: Database) {
    database.exec('CREATE TABLE scratch.judgements (started_at INTEGER, id TEXT, body TEXT)');
  }

  add(judgements: Judgement[]): void {
    for (const each of judgements) this.#waiting.push([startOf(each), each.interview.last.id, packed(each)]);
    if (this.#waiting.length >= AT_A_TIME) this.#flush();
  }

  /** Call it after the last `add`. */
  sort(): void {
    this.#flush();
    this.database.exec(`CREATE TABLE scratch.places AS
      SELECT rowid AS judgement FROM judgements ORDER BY started_at DESC, id`);
  }

  async *newestFirst(): AsyncGenerator<Judgement> {
    for (let from = 0; ; from += AT_A_TIME) {
      const rows = this.database.rows<[Buffer]>(
        `SELECT CAST(body AS BLOB) FROM places JOIN judgements ON judgements.rowid = judgement
         WHERE places.rowid > ? ORDER BY places.rowid LIMIT ?`,
        from,
        AT_A_TIME,
      );
      for (const [body] of rows) yield unpacked(body.toString());
      if (rows.length < AT_A_TIME) return;
      // A server has heartbeats to send and pages to answer meanwhile.
      await setImmediate();
    }
  }

  #flush(): void {
    this.database.insert((values) => `INSERT INTO judgements VALUES ${values}`, this.#waiting);
    this.#waiting = [];
  }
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
