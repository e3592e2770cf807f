import { setImmediate } from 'node:timers/promises';
import type { ReportingBot } from '../../src/interview/bot.js';
import { isRouted, type Judgement, judge, wantsReminder } from '../../src/interview/outcome.js';
import { recordOf, type SessionRecord } from '../../src/interview/record.js';
import type { ParticipantRef } from '../../src/interview/session.js';
import { interviewsOf, isFinished, isHandover, progressOf } from '../../src/interview/timeline.js';
import { listSessions, readParticipantData, readSession, type SessionPage } from '../../src/ocs/sessions.js';
import type { Team } from '../../src/ocs/team.js';
import { BotwrightError } from '../../src/problem.js';
import type { JsonObject } from '../../src/spec/types.js';
import type { StepContext } from '../context.js';

/** A bot's interviews, as they were when it was made. It is good only inside the function that it is given to. */
export interface Scan {
  /** Newest first, and from the start at each call. A bot may have a million, so keep only those that are needed. */
  judgements(): AsyncIterable<Judgement>;
  /** The whole state of a Session that a judgement names. It costs no request. */
  stateOf(sessionId: string): JsonObject;
  /** When the newest Session began. */
  newestAt: number;
}

export interface ScanOptions {
  since?: number;
  /** Picks, by their Sessions, the participants who are worth any further request. */
  only?(sessions: SessionRecord[]): boolean;
}

/** One participant's Sessions, oldest first, and their data once it has been read. */
interface Timeline {
  sessions: SessionRecord[];
  data?: JsonObject;
  unreadable?: boolean;
}

/** The client's own limit on requests is what holds them back. */
const READERS = 16;
const ATTEMPTS = 3;
const PAUSE_MS = 250;
const LONGEST_PAUSE_MS = 60_000;

/**
 * Judges every interview of a bot. The list of Sessions holds their state, so a settled one costs no request of its
 * own: only an interview that is open or owed has its messages, and its participant's data, read.
 */
export async function scan<T>(
  context: StepContext,
  bot: ReportingBot,
  { since = 0, only = () => true }: ScanOptions,
  use: (scan: Scan) => Promise<T>,
): Promise<T> {
  const now = Date.now();
  const reader = new SessionReader(context, bot);
  const timelines = new Map<string, Timeline>();
  let newestAt = 0;
  const [rest, earlier] = await Promise.all([
    reader.list({ since }, (session) => {
      newestAt = Math.max(newestAt, session.startedAt);
      const key = participantKey(session);
      const timeline = timelines.get(key) ?? { sessions: [] };
      timelines.set(key, timeline);
      timeline.sessions.unshift(session);
    }),
    reader.fromBeforeAdoption(since),
  ]);
  const chosen = [...timelines.values()].filter(
    ({ sessions }) => (sessions.at(-1)?.startedAt ?? 0) >= since && only(sessions),
  );
  const judgeAll = async (): Promise<Judgement[]> => {
    const [queue, all] = [chosen.values(), [] as Judgement[]];
    const work = async (): Promise<void> => {
      for (const timeline of queue) all.push(...(await reader.judge(timeline, now, earlier)));
    };
    await Promise.all(Array.from({ length: READERS }, work));
    return all.filter(({ interview }) => interview.last.startedAt >= since);
  };

  let judgements = await judgeAll();
  const mayBeRepeat = ({ owed, session, unrecorded }: Judgement): boolean =>
    unrecorded || (owed !== undefined && session.end !== 'completed' && !session.attempt?.refused);
  if (rest && judgements.some(mayBeRepeat)) {
    // HQ may have started an interview again that was completed long ago, and that must never expire.
    await reader.list({ cursor: rest }, (session) => timelines.get(participantKey(session))?.sessions.unshift(session));
    judgements = await judgeAll();
  }
  judgements.sort((a, b) => startOf(b) - startOf(a));
  return use({
    async *judgements() {
      yield* judgements;
    },
    stateOf: (id) => reader.states.get(id) ?? {},
    newestAt,
  });
}

export function participantKey({ platform, identifier }: ParticipantRef): string {
  return `${platform} ${identifier}`;
}

export function startOf({ interview }: Judgement): number {
  return (interview.sessions[0] ?? interview.last).startedAt;
}

class SessionReader {
  readonly states = new Map<string, JsonObject>();
  readonly #team: Team;

  constructor(
    private readonly context: StepContext,
    private readonly bot: ReportingBot,
  ) {
    this.#team = context.ocs.team(bot.team);
  }

  /** Hands over Sessions, newest first, until a page reaches past `since`. Gives the cursor of those that are left. */
  async list(
    { since = 0, cursor, versions }: { since?: number; cursor?: string; versions?: number[] },
    take: (session: SessionRecord) => void,
  ): Promise<string | undefined> {
    const read = (from?: string): Promise<SessionPage> =>
      this.#patiently(() => listSessions(this.#team, this.bot.uuid, { cursor: from, versions }));
    for (let page = await read(cursor); ; ) {
      const { oldestAt, next } = page;
      const takeAll = async (): Promise<void> => {
        // Lets the request for the next page go out first.
        await setImmediate();
        for (const session of page.sessions) {
          this.states.set(session.id, session.state);
          const record = recordOf(session, this.bot);
          if (!record.isTrial) take(record);
        }
      };
      const [following] = await Promise.all([next && oldestAt >= since ? read(next) : undefined, takeAll()]);
      if (!following) return next;
      page = following;
    }
  }

  /** OCS's API does not date a version, but it does say which Sessions each one wrote in. */
  async fromBeforeAdoption(since: number): Promise<Set<string>> {
    const ids = new Set<string>();
    const versions = this.bot.earlierVersions;
    if (versions.length > 0) await this.list({ since, versions }, ({ id }) => ids.add(id));
    return ids;
  }

  async judge(timeline: Timeline, now: number, earlier: Set<string>): Promise<Judgement[]> {
    const { bot } = this;
    // The earlier flow may have completed the interview, so any Session of its time rules out an expiry.
    const predates = ({ outcome, session, interview }: Judgement): boolean =>
      (outcome === 'completed' ? [session] : interview.sessions).some(({ id }) => earlier.has(id));
    const isOurs = (each: Judgement): boolean =>
      predates(each) ? each.interview.sessions.some(({ recorded }) => recorded) : isRouted(each.interview, bot);

    // Each read can change what the next has to be.
    for (;;) {
      if (timeline.data?.botwright_verify) return [];
      const all = interviewsOf(timeline.sessions, bot, timeline.data);
      const judgements = all.map((interview) => judge(interview, bot, now));
      const wanted = timeline.unreadable ? undefined : nextRead(timeline, judgements, bot, now, earlier);
      if (wanted) {
        await this.#read(timeline, wanted);
        continue;
      }
      const shown = timeline.unreadable ? judgements.map(unlessOpen) : judgements;
      if (!bot.adopted) return shown;
      return shown.flatMap((each) => (isOurs(each) ? { ...each, predates: predates(each) } : []));
    }
  }

  async #read(timeline: Timeline, wanted: SessionRecord | 'data'): Promise<void> {
    try {
      if (wanted === 'data') {
        const who = timeline.sessions[0] as ParticipantRef;
        timeline.data = await this.#patiently(() => readParticipantData(this.#team, this.bot.uuid, who));
        return;
      }
      const whole = await this.#patiently(() => readSession(this.#team, wanted.id));
      if (whole) this.states.set(whole.id, whole.state);
      timeline.sessions.splice(timeline.sessions.indexOf(wanted), 1, ...(whole ? [recordOf(whole, this.bot)] : []));
    } catch (error) {
      if (!isOfOneSession(error)) throw error;
      timeline.unreadable = true;
    }
  }

  /** One lost request among hundreds must not start the whole scan again. */
  async #patiently<T>(read: () => Promise<T>): Promise<T> {
    for (let attempt = 1; ; attempt++) {
      try {
        return await read();
      } catch (error) {
        if (!(error instanceof BotwrightError && error.retryable) || attempt === ATTEMPTS) throw error;
        await this.context.pause(Math.min(error.facts.retryAfterMs ?? PAUSE_MS * attempt, LONGEST_PAUSE_MS));
      }
    }
  }
}

/** Whether OCS is up, and chokes on this one thing. */
export function isOfOneSession(error: unknown): boolean {
  return error instanceof BotwrightError && (error.facts.status === 500 || error.code === 'unexpected-reply');
}

/** What has yet to be read before these judgements can be trusted. */
function nextRead(
  { sessions, data }: Timeline,
  judgements: Judgement[],
  bot: ReportingBot,
  now: number,
  earlier: Set<string>,
): SessionRecord | 'data' | undefined {
  const unread = (session: SessionRecord): boolean => !session.conversation && !session.attempt?.refused;
  for (const { outcome, owed, session, interview } of judgements) {
    if (owed === 'completion' || (owed && session.end)) {
      const active = interview.sessions.find((each) => (each === session || !each.ended) && unread(each));
      if (active) return active;
      // The data tells whether HQ has gone on, and whether the bot has completed it after all.
      if (!data && session.end !== 'completed') return 'data';
    }
    const answering = outcome === 'completed' || isFinished(interview) ? undefined : progressOf(interview);
    if (!answering || answering.attempt) continue;
    if (answering.standing?.probe && unread(answering)) return answering;
    // If neither HQ nor a /reset ended it, the bot may have, in a turn whose state a slower one wrote over.
    if (!data && answering.ended && !isHandover(answering, sessions[sessions.indexOf(answering) + 1])) return 'data';
  }
  const [newest, latest] = [sessions.at(-1), judgements.at(-1)];
  if (!newest || (earlier.has(newest.id) && !newest.recorded)) return undefined;
  if (!newest.ended && !newest.ids.interview_id) {
    if (!newest.conversation) return newest;
    if (!data) return 'data';
  }
  if (!latest || isFinished(latest.interview) || latest.session.attempt?.refused) return undefined;
  const { last, ids, route } = latest.interview;
  const isOver = last.ended && (!bot.expiry || !isRouted(latest.interview, bot));
  if (isOver) return undefined;
  if (!last.unanswered && unread(last)) return last;
  const lacksIds = !route || !ids.cohort_id || !ids.participant_id;
  const mayAct = latest.owed || latest.doubt === 'interrupted' || wantsReminder(latest, bot, now);
  return !data && (lacksIds || mayAct) ? 'data' : undefined;
}

function unlessOpen(judgement: Judgement): Judgement {
  const { interview } = judgement;
  if (interview.followed || isFinished(interview)) return judgement;
  return { ...judgement, outcome: 'unknown', owed: undefined, doubt: 'unreadable' };
}
