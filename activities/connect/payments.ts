import type { Account, Accounts } from '../../src/connect/accounts.js';
import { type Match, matchOf, opportunitiesIn } from '../../src/connect/cohorts.js';
import { type Explained, type Facts, paymentOf, unknownPayment } from '../../src/connect/payment.js';
import type { Listed } from '../../src/connect/rows.js';
import { type Candidate, type Tied, tie } from '../../src/connect/tie.js';
import type { ReportingBot } from '../../src/interview/bot.js';
import type { Judgement } from '../../src/interview/outcome.js';
import { participantKey } from '../../src/interview/session.js';
import { BotwrightError } from '../../src/problem.js';
import type { ConnectSpec } from '../../src/spec/types.js';
import type { StepContext } from '../context.js';
import { type ScanOptions, scan } from '../sessions/scan.js';
import { startOf } from '../sessions/sorted.js';

/** The platform on which OCS knows a participant by their username in Connect. */
const CONNECT_APP = 'commcare_connect';

interface Seen extends Candidate {
  cohort: string;
  participant: string;
  /** The id of its last Session. */
  session: string;
}

/** A cohort's opportunities, with the current one first. */
type Read = { accounts: Accounts[] } | { reason: string; remedy: string };

type Found = { tied: Tied; accounts: [Account, ...Account[]] } | { reason: string; remedy: string | null };

/** The payments of a bot's interviews: `scan` finds the interviews, `read` asks Connect, and `of` answers. */
export class Payments {
  /** Why Connect could not be read, if it could not. */
  problem?: string;
  readonly #seen = new Map<string, Seen[]>();
  readonly #matches = new Map<string, Match>();
  readonly #cohorts = new Map<string, Read>();
  #listed: Listed[] = [];

  /** A reading of Connect that began after `notBefore` will do. */
  constructor(
    private readonly context: StepContext,
    private readonly bot: ReportingBot,
    private readonly notBefore: number = Date.now(),
  ) {}

  get #spec(): ConnectSpec | undefined {
    return this.context.hasConnect ? this.bot.connect : undefined;
  }

  /**
   * Hands over the interviews of a scan. A visit is tied to an interview only if it can be of no other, so where there
   * are payments, `take` also gets the same participants' interviews from before `since`.
   */
  async scan(options: ScanOptions, take: (judgement: Judgement) => void): Promise<void> {
    await scan(this.context, this.bot, this.#widened(options), async ({ judgements }) => {
      for await (const each of judgements()) {
        if (this.#spec) this.#see(each);
        take(each);
      }
    });
  }

  /** Both in one, for too many interviews to keep. `take` gets those that are wanted, when `of` can answer for them. */
  async scanAndRead(
    options: ScanOptions,
    isWanted: (judgement: Judgement) => boolean,
    take: (judgement: Judgement) => void,
  ): Promise<void> {
    await scan(this.context, this.bot, this.#widened(options), async ({ judgements }) => {
      const oneOfEachCohort = new Map<string, Judgement>();
      for await (const each of this.bot.connect ? judgements() : []) {
        if (this.#spec) this.#see(each);
        if (isPayable(each) && isWanted(each)) oneOfEachCohort.set(each.interview.ids.cohort_id, each);
      }
      await this.read([...oneOfEachCohort.values()]);
      for await (const each of judgements()) if (isWanted(each)) take(each);
    });
  }

  /** Reads the opportunities of these interviews. A failure of Connect's becomes `problem`, and is not thrown. */
  async read(judgements: Judgement[]): Promise<void> {
    const { context, notBefore } = this;
    const spec = this.bot.connect;
    if (!spec || !judgements.some(isPayable)) return;
    const cohorts = new Set(judgements.filter(isPayable).map(({ interview }) => interview.ids.cohort_id));
    const note = (error: unknown): void => {
      if (!(error instanceof BotwrightError)) throw error;
      this.problem ??= error.message;
    };
    // Cohorts may share an opportunity.
    const readings = new Map<number, Promise<Accounts>>();
    const accountsOf = ({ id }: Listed): Promise<Accounts> => {
      const reading = readings.get(id) ?? context.connect().accounts(id, spec.interview_field, notBefore);
      readings.set(id, reading);
      return reading;
    };
    const readCohort = async (cohort: string): Promise<void> => {
      const match = this.#matchOf(spec, cohort);
      const inOrder = 'current' in match ? [...new Set([match.current, ...match.all])] : [];
      this.#cohorts.set(cohort, 'reason' in match ? match : { accounts: await Promise.all(inOrder.map(accountsOf)) });
    };
    try {
      this.#listed = opportunitiesIn(await context.connect().catalogue(notBefore), spec);
      await Promise.all([...cohorts].filter(Boolean).map((cohort) => readCohort(cohort).catch(note)));
    } catch (error) {
      note(error);
    }
  }

  /** Undefined if Connect is not set up, and for an interview that was not completed. */
  of(judgement: Judgement, facts: Facts): Explained | undefined {
    const spec = this.#spec;
    if (!spec || !isPayable(judgement)) return undefined;
    const found = this.#find(spec, judgement);
    if ('reason' in found) return unknownPayment(found.reason, found.remedy);
    return paymentOf(facts, found.tied, found.accounts, spec.interview_field);
  }

  /** Whether Connect has a visit that can be of no other interview. It needs no `scan` or `read` before it. */
  async hasVisit(judgement: Judgement): Promise<boolean> {
    const spec = this.#spec;
    if (!spec || !isPayable(judgement)) return false;
    const isTied = (): boolean => {
      const found = this.#find(spec, judgement);
      return 'tied' in found && found.tied.visits.length > 0;
    };
    await this.read([judgement]);
    if (!isTied()) return false;
    // Only now is it worth asking OCS for the participant's other interviews.
    const key = participantKey(judgement.interview.last);
    await this.scan({ only: (sessions) => sessions.some((each) => participantKey(each) === key) }, () => undefined);
    return isTied();
  }

  /** Why each of the cohorts that have no opportunity has none. */
  unmatched(): string[] {
    return [...this.#cohorts.values()].flatMap((read) => ('reason' in read ? `${read.reason} ${read.remedy}` : []));
  }

  #widened(options: ScanOptions): ScanOptions {
    const { since = 0, only = () => true } = options;
    if (!this.#spec) return options;
    return { ...options, since: 0, only: (sessions) => (sessions.at(-1)?.startedAt ?? 0) >= since && only(sessions) };
  }

  #matchOf(spec: ConnectSpec, cohort: string): Match {
    const match = this.#matches.get(cohort) ?? matchOf(this.#listed, spec, cohort);
    this.#matches.set(cohort, match);
    return match;
  }

  #see(judgement: Judgement): void {
    if (!isPayable(judgement) && judgement.outcome !== 'unknown') return;
    const key = participantKey(judgement.interview.last);
    this.#seen.set(key, [...(this.#seen.get(key) ?? []), candidateOf(judgement)]);
  }

  #find(spec: ConnectSpec, judgement: Judgement): Found {
    const { ids, last } = judgement.interview;
    if (!ids.cohort_id)
      return { reason: 'The interview has no cohort, so its opportunity is unknown.', remedy: 'Look in Connect.' };
    const read = this.#cohorts.get(ids.cohort_id);
    if (!read) return { reason: 'Connect could not be read.', remedy: null };
    if ('reason' in read) return read;

    const isKnown = (name: string): boolean => read.accounts.some((each) => each.has(name));
    const username =
      last.platform === CONNECT_APP ? last.identifier : [last.identifier, ids.participant_id].find(isKnown);
    if (username === undefined) {
      const reason = 'The participant did not use the Connect app, and Connect has no username like their ids.';
      return { reason, remedy: 'Look for them by name in Connect.' };
    }
    const accounts = read.accounts.map((each) => each.of(username)) as [Account, ...Account[]];
    const sharesOpportunity = ({ cohort }: Seen): boolean => {
      const match = this.#matchOf(spec, cohort);
      // An interview whose opportunity cannot be told may be in any.
      if (!('all' in match)) return true;
      return match.all.some(({ id }) => accounts.some(({ opportunity }) => opportunity.id === id));
    };
    // To OCS, all whom `chat --as` plays are one participant.
    const isAnothers = ({ participant }: Seen): boolean =>
      username !== last.identifier && participant !== username && isKnown(participant);
    const own = candidateOf(judgement);
    const rivals = (this.#seen.get(participantKey(last)) ?? []).filter(
      (each) => each.session !== own.session && !isAnothers(each) && sharesOpportunity(each),
    );
    const visits = accounts.flatMap((each) => each.visits).sort((a, b) => a.date_created - b.date_created);
    const all = tie([own, ...rivals], visits, spec.interview_field !== undefined);
    return { tied: all.get(own) as Tied, accounts };
  }
}

export function isPayable({ outcome, session }: Judgement): boolean {
  return outcome === 'completed' || session.approval !== undefined;
}

function candidateOf(judgement: Judgement): Seen {
  const { interview, session, standing } = judgement;
  const { ids, last, sessions } = interview;
  // Only code records the moment itself.
  const finishedAt = standing && sessions.length === 1 ? session.finishedAt : undefined;
  const notBefore = finishedAt ?? startOf(judgement);
  return {
    interview: ids.interview_id,
    cohort: ids.cohort_id,
    participant: ids.participant_id,
    session: last.id,
    notBefore,
  };
}
