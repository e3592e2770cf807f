const DAY_MS = 86_400_000;

export interface SandboxInvitee {
  username: string;
  phone: string;
  claimed: boolean;
  suspended: boolean;
  /** What has been recorded as paid out. */
  payouts: number[];
}

export interface SandboxVisit {
  id: number;
  username: string;
  formId: string;
  entity: string | null;
  /** The form, as HQ forwarded it. */
  form: unknown;
  begunAt: Date;
  arrivedAt: Date;
  status: 'pending' | 'approved' | 'rejected' | 'over_limit' | 'duplicate' | 'trial';
  flags: [code: string, text: string][];
  /** A reviewer's. */
  reason?: string;
  /** A trial has none. */
  workId: number | null;
}

export interface OpportunityOptions {
  name: string;
  /** Its deliver app in HQ. */
  domain: string;
  app: string;
  /** Days from today. */
  starts?: number;
  ends?: number;
  /** For one visit. */
  amount?: number;
  mostVisits?: number;
  mostDaily?: number;
  budget?: number;
  gpsCheck?: boolean;
  duplicateCheck?: boolean;
}

/** It has one payment unit, with one deliver unit. Change a setting, or a visit's status, as a manager would. */
export class SandboxOpportunity {
  active = true;
  readonly settings: Required<OpportunityOptions>;
  readonly invitees = new Map<string, SandboxInvitee>();
  readonly visits: SandboxVisit[] = [];

  constructor(
    readonly id: number,
    options: OpportunityOptions,
  ) {
    const usual = { starts: -30, ends: 60, amount: 500, mostVisits: 3, mostDaily: 1, budget: 300_000 };
    this.settings = { ...usual, gpsCheck: false, duplicateCheck: false, ...options };
  }

  get isActive(): boolean {
    return this.active && this.settings.ends >= 0;
  }

  /** By default they also claim it, as they must before their first form. */
  invite(username: string, changes: Partial<SandboxInvitee> = {}): SandboxInvitee {
    const phone = `+23480${String(this.invitees.size + 1).padStart(8, '0')}`;
    const invitee = this.invitees.get(username) ?? { username, phone, claimed: true, suspended: false, payouts: [] };
    this.invitees.set(username, invitee);
    return Object.assign(invitee, changes);
  }
}

export interface SandboxToken {
  /** A person's token, or that of HQ's own application. */
  owner: 'viewer' | 'hq';
  scopes: string[];
  lapsesAt: number;
}

export class SandboxConnectState {
  readonly program = { id: 1, name: 'Interviews', currency: 'NGN' };
  readonly opportunities: SandboxOpportunity[] = [];
  readonly tokens = new Map<string, SandboxToken>();
  readonly application = { id: 'sandbox-connect-client', secret: 'sandbox-connect-secret' };
  /** Rows in a page, unless the request says. */
  pageSize = 1000;
  /** Runs before each request is answered. */
  beforeRequest?: () => void;
  #lastId = 0;

  add(options: OpportunityOptions): SandboxOpportunity {
    const opportunity = new SandboxOpportunity(this.opportunities.length + 1, options);
    this.opportunities.push(opportunity);
    return opportunity;
  }

  issue(
    token: string,
    { owner = 'viewer', scopes = ['export'], days = 14 }: Partial<SandboxToken> & { days?: number } = {},
  ): string {
    this.tokens.set(token, { owner, scopes, lapsesAt: Date.now() + days * DAY_MS });
    return token;
  }

  /** Undefined if it is unknown or has lapsed. */
  valid(token: string): SandboxToken | undefined {
    const found = this.tokens.get(token);
    return found && found.lapsesAt > Date.now() ? found : undefined;
  }

  nextId(): number {
    return ++this.#lastId;
  }
}

export function dateIn(days: number): string {
  return new Date(Date.now() + days * DAY_MS).toISOString().slice(0, 10);
}
