import { setTimeout as sleep } from 'node:timers/promises';
import { crc32 } from 'node:zlib';
import type Libsql from 'libsql';

export type Value = string | number;

/** A copy cannot be used. If it is `damaged` a new one would do, and otherwise its disk is at fault. */
export class CopyFault extends Error {
  constructor(
    readonly damaged: boolean,
    message: string,
  ) {
    super(message);
  }
}

/** How many rows to handle before other work may run. More would live long enough to reach V8's old space, and swell it. */
export const ROWS_AT_A_TIME = 200;

const OF_THE_DISK = /^SQLITE_(BUSY|LOCKED|FULL|IOERR|READONLY|CANTOPEN|PERM|NOMEM|PROTOCOL|NOLFS)/;
/** A write takes milliseconds, and only one process at a time makes many. */
const BUSY_MS = 5000;
/** A call of SQLite costs more than a row does. */
const ROWS_A_STATEMENT = 100;

/**
 * SQLite, with two schemas. `copy` is the file. `scratch` is this connection's alone, and spills into a file that has
 * no name. With no file, both are in memory. They are attached, as libsql closes its own only when it is collected.
 */
export class Database {
  readonly #connection: Libsql.Database;
  readonly #statements = new Map<string, Libsql.Statement>();

  static async open(file?: string): Promise<Database> {
    const { default: Connection } = await import('libsql');
    const database = new Database(new Connection(':memory:', { timeout: BUSY_MS }));
    try {
      database.exec(`PRAGMA temp_store = ${file ? 'FILE' : 'MEMORY'}; ATTACH '' AS scratch`);
      database.run('ATTACH ? AS copy', file ?? ':memory:');
      // A Session takes about 2 KB, and would have a page of the default size to itself.
      database.exec('PRAGMA copy.page_size = 16384');
      await database.#shareWithReaders();
      // What OCS has erased must not linger in the file's free space.
      database.exec('PRAGMA copy.secure_delete = ON; PRAGMA foreign_keys = ON; PRAGMA copy.synchronous = NORMAL');
      return database;
    } catch (error) {
      database.close();
      throw error;
    }
  }

  private constructor(connection: Libsql.Database) {
    this.#connection = connection;
  }

  exec(sql: string): void {
    guarded(() => this.#connection.exec(sql));
  }

  run(sql: string, ...values: Value[]): void {
    guarded(() => this.#statement(sql).run(values));
  }

  /** Select text with `CAST(… AS BLOB)`: libsql ends the process on text that damage has made invalid. */
  rows<Row extends (number | Buffer)[]>(sql: string, ...values: Value[]): Row[] {
    return guarded(() => this.#statement(sql).raw().all(values)) as Row[];
  }

  number(sql: string, ...values: Value[]): number {
    return this.rows<[number]>(sql, ...values)[0]?.[0] ?? 0;
  }

  /** `sql` is given the list that follows `VALUES`. */
  insert(sql: (values: string) => string, rows: Value[][]): void {
    for (let from = 0, size = ROWS_A_STATEMENT; from < rows.length; from += size) {
      if (rows.length - from < size) size = 1;
      const some = rows.slice(from, from + size);
      this.run(sql(some.map((row) => `(${row.map(() => '?')})`).join()), ...some.flat());
    }
  }

  transaction<T>(write: () => T): T {
    this.exec('BEGIN IMMEDIATE');
    try {
      const result = write();
      this.exec('COMMIT');
      return result;
    } finally {
      if (this.#connection.inTransaction) this.exec('ROLLBACK');
    }
  }

  close(): void {
    for (const sql of ['ROLLBACK', 'DETACH copy', 'DETACH scratch']) {
      try {
        this.#connection.exec(sql);
      } catch {
        // There was no transaction, or it had not been attached.
      }
    }
    this.#statements.clear();
    this.#connection.close();
  }

  /** Of two processes that make a new file at once, SQLite turns one away here, and does not wait. */
  async #shareWithReaders(): Promise<void> {
    for (const ends = performance.now() + BUSY_MS; ; await sleep(20)) {
      try {
        return this.exec('PRAGMA copy.journal_mode = WAL');
      } catch (error) {
        if (!/locked/.test((error as Error).message) || performance.now() > ends) throw error;
      }
    }
  }

  #statement(sql: string): Libsql.Statement {
    const statement = this.#statements.get(sql) ?? this.#connection.prepare(sql);
    this.#statements.set(sql, statement);
    return statement;
  }
}

function guarded<T>(call: () => T): T {
  try {
    return call();
  } catch (error) {
    const { code = '', message } = error as NodeJS.ErrnoException;
    throw new CopyFault(!OF_THE_DISK.test(code), message);
  }
}

/** JSON behind its checksum. SQLite notices damage to its own structure, but not to a value. */
export function sealed(value: unknown): string {
  const text = JSON.stringify(value);
  return crc32(text).toString(16).padStart(8, '0') + text;
}

export function unsealed<T>(stored: unknown): T {
  const isWhole =
    Buffer.isBuffer(stored) && crc32(stored.subarray(8)) === Number(`0x${stored.toString('latin1', 0, 8)}`);
  if (!isWhole) throw new CopyFault(true, 'a checksum is wrong');
  return JSON.parse(stored.toString('utf8', 8));
}
