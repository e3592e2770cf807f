import type { Invitee, Opportunity, Visit, Work } from './rows.js';

/** All that Connect holds of one participant in one opportunity. */
export interface Account {
  opportunity: Opportunity;
  /** Missing if they have not been invited. */
  invitee?: Invitee;
  /** Oldest first, as are the works. */
  visits: Visit[];
  works: Work[];
  paidOut: number;
}

/** An opportunity's exports, sorted by participant. */
export class Accounts {
  readonly #byUsername = new Map<string, Account>();

  constructor(
    readonly opportunity: Opportunity,
    rows: { invitees: Invitee[]; visits: Visit[]; works: Work[]; payouts: { username: string; amount: number }[] },
  ) {
    const open = (username: string): Account => {
      const account = this.of(username);
      if (username) this.#byUsername.set(username, account);
      return account;
    };
    for (const invitee of rows.invitees) open(invitee.username).invitee = invitee;
    for (const visit of rows.visits) open(visit.username).visits.push(visit);
    for (const work of rows.works) open(work.username).works.push(work);
    for (const { username, amount } of rows.payouts) open(username).paidOut += amount;
  }

  has(username: string): boolean {
    return this.#byUsername.has(username.toLowerCase());
  }

  of(username: string): Account {
    const { opportunity } = this;
    return this.#byUsername.get(username.toLowerCase()) ?? { opportunity, visits: [], works: [], paidOut: 0 };
  }
}

/**
 * The work that a visit counts towards. The export of works has no ids. An entity has several works only if it has
 * several payment units, and then they are listed in the order of the ids that its visits give.
 */
export function workOf({ visits, works }: Account, visit: Visit): Work | undefined {
  const own = works.filter(({ entity_id }) => entity_id === visit.entity_id);
  if (own.length <= 1) return own[0];
  const ids = visits.flatMap((each) => (each.entity_id === visit.entity_id && each.completed_work_id) || []);
  const inOrder = [...new Set(ids)].sort((a, b) => a - b);
  return inOrder.length === own.length ? own[inOrder.indexOf(visit.completed_work_id ?? 0)] : undefined;
}
