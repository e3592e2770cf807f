import { randomBytes } from 'node:crypto';

export interface SandboxTable {
  id: string;
  tag: string;
  is_global: boolean;
  fields: { field_name: string; properties: string[] }[];
  item_attributes: string[];
}

export interface SandboxRow {
  id: string;
  data_type_id: string;
  fields: Record<string, { field_list: { field_value: string; properties: Record<string, string> }[] }>;
  item_attributes: Record<string, string>;
  sort_key: number;
}

export interface SandboxReport {
  /** The last part of the inbound API's URL. */
  key: string;
  body: unknown;
}

/** A project space. Change its switches to see each of HQ's refusals. */
export class SandboxDomain {
  tables: SandboxTable[] = [];
  rows: SandboxRow[] = [];
  reports: SandboxReport[] = [];
  /** Decides what an inbound API answers, such as 204 from its filter or 400 from a validation. Unset: it stores all. */
  refuseReport?: (report: SandboxReport) => Reply | undefined;
  exists = true;
  member = true;
  /** Whether the subscription includes API access. */
  plan = true;
  /** Whether the account's role may use the APIs. */
  permission = true;
  twoFactor = false;
  /** Whether a PUT to a row that is gone makes a new one. A newer HQ answers 404. */
  putCreates = true;
  /** Answers the next `requests` authenticated requests with 429. */
  throttle: { requests: number; retryAfterSeconds?: number } = { requests: 0 };

  /** A table's rows with one text a column, in the order that they are stored. */
  table(tag = 'interview_schedule'): Record<string, string>[] {
    const id = this.tables.find((table) => table.tag === tag)?.id;
    const flat = ({ fields }: SandboxRow): Record<string, string> =>
      Object.fromEntries(Object.entries(fields).map(([name, cell]) => [name, cell.field_list[0]?.field_value ?? '']));
    return this.rows.filter((row) => row.data_type_id === id).map(flat);
  }

  /** Whether a phone could sync. It cannot if any row lacks an attribute that its table declares. */
  get syncs(): boolean {
    return this.tables.every(({ id, item_attributes: names }) =>
      this.rows.every((row) => row.data_type_id !== id || names.every((name) => name in row.item_attributes)),
    );
  }

  /** Adds rows as an upload would, making the table from the first row's columns if need be. */
  seed(rows: Record<string, string>[], tag = 'interview_schedule'): void {
    let table = this.tables.find((each) => each.tag === tag);
    if (!table) {
      const fields = Object.keys(rows[0] ?? {}).map((field_name) => ({ field_name, properties: [] }));
      table = { id: newId(), tag, is_global: true, fields, item_attributes: [] };
      this.tables.push(table);
    }
    for (const row of rows) {
      const cells = Object.entries(row).map(([name, field_value]) => [
        name,
        { field_list: [{ field_value, properties: {} }] },
      ]);
      this.addRow({ data_type_id: table.id, fields: Object.fromEntries(cells), item_attributes: {} });
    }
  }

  addRow(content: Omit<SandboxRow, 'id' | 'sort_key'>): SandboxRow {
    const highest = this.rows.reduce(
      (most, row) => (row.data_type_id === content.data_type_id ? Math.max(most, row.sort_key) : most),
      -1,
    );
    const row = { ...content, id: newId(), sort_key: highest + 1 };
    this.rows.push(row);
    return row;
  }
}

export interface SandboxAccount {
  username: string;
  password: string;
  apiKey: string;
  /** Wrong passwords since the last right one. Five lock the account. */
  failures: number;
  /** Wrong passwords ever. */
  wrongAnswers: number;
}

export class SandboxHqState {
  readonly domains = new Map<string, SandboxDomain>();
  /** Each used nonce's last count, oldest first. Clear it to see what a pruning does. */
  readonly nonces = new Map<string, number>();
  /** Is told of each report that a domain has stored. */
  onReport?: (domain: string, report: SandboxReport) => void;

  constructor(readonly account: SandboxAccount) {}

  get locked(): boolean {
    return this.account.failures >= 5;
  }

  domain(name: string): SandboxDomain {
    let domain = this.domains.get(name);
    if (!domain) {
      domain = new SandboxDomain();
      this.domains.set(name, domain);
    }
    return domain;
  }
}

export interface Reply {
  status: number;
  headers?: Record<string, string>;
  json?: unknown;
  text?: string;
}

export function newId(): string {
  return randomBytes(16).toString('hex');
}
