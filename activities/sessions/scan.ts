import type { ReportingBot } from '../../src/interview/bot.js';
import type { Judgement } from '../../src/interview/outcome.js';
import { recordOf, type SessionRecord } from '../../src/interview/record.js';
import type { ListedSession } from '../../src/interview/session.js';
import type { JsonObject } from '../../src/spec/types.js';
import type { StepContext } from '../context.js';
import type { Held } from './copy/copy.js';
import { type Refreshed, withCopy } from './copy/index.js';
import { Details } from './details.js';
import type { DueFirst } from './due-first.js';
import { judgeTimeline, type Timeline } from './next-read.js';
import { forEach } from './patience.js';
import { SortedJudgements } from './sorted.js';

/** A bot's interviews, as they were when it was made. It is good only inside the function that it is given to. */
export interface Scan {
  /** Newest first, and from the start at each call. A bot may have a million, so keep only those that are needed. */
  judgements(): AsyncIterable<Judgement>;
  /** The whole state of Sessions that the judgements name, by id. It costs no request. */
  statesOf(sessionIds: string[]): Map<string, JsonObject>;
  /** When the newest Session began. */
  newestAt: number;
}

export interface ScanOptions {
  /** Leaves out the interviews whose last Session began before this. */
  since?: number;
  /** Picks, by their Sessions, the participants who are worth any further request. */
  only?(sessions: SessionRecord[]): boolean;
  /** The id of a Session. Only its participant is looked at. */
  session?: string;
  /** Decides who is read first, and may leave some out. */
  order?: DueFirst;
}

interface Waiting extends Pick<Held, 'key' | 'who'> {
  rank: number;
}

/** Judges every interview of a bot, from its local copy, which is first brought up to date. */
export async function scan<T>(
  context: StepContext,
  bot: ReportingBot,
  options: ScanOptions,
  use: (scan: Scan) => Promise<T>,
): Promise<T> {
  const { database, copy, sorted, newestAt } = await withCopy(context, bot, async (refreshed) => {
    const [{ newestAt = 0 }, sorted] = [refreshed.copy.bookmark(), new SortedJudgements(refreshed.database)];
    await judgeAll(context, bot, refreshed, options, (judgements) => sorted.add(judgements));
    sorted.flush();
    return { ...refreshed, newestAt, sorted };
  });
  try {
    // Its first read fixes what this connection sees, whatever another process writes during a long download.
    database.exec('BEGIN');
    copy.bookmark();
    return await use({
      judgements: () => sorted.newestFirst(),
      statesOf: (ids) => new Map(copy.sessions(ids).map(({ id, state }) => [id, state])),
      newestAt,
    });
  } finally {
    database.close();
  }
}

/** Hands over each participant's judgements, in no order, with their Sessions. It takes half the time of a `scan`. */
export async function judgeAll(
  context: StepContext,
  bot: ReportingBot,
  refreshed: Refreshed,
  { since = 0, only = () => true, session, order }: ScanOptions,
  take: (judgements: Judgement[], sessions: ListedSession[]) => void,
): Promise<void> {
  const { database, copy } = refreshed;
  const view = { bot, now: Date.now() };
  const add = (judgements: Judgement[], sessions: ListedSession[]): void => {
    order?.settled(judgements);
    const recent = judgements.filter(({ interview }) => interview.last.startedAt >= since);
    take(recent, sessions);
  };
  const timelineOf = (held: Held): Timeline | undefined => {
    if ((held.sessions.at(-1)?.startedAt ?? 0) < since) return undefined;
    const sessions = held.sessions.map((each) => recordOf(each, bot)).filter(({ isTrial }) => !isTrial);
    if (sessions.length === 0 || !only(sessions)) return undefined;
    const earlier = bot.adopted ? sessions.flatMap(({ id }) => (copy.isEarlier(id) ? id : [])) : [];
    return { sessions, earlier };
  };

  // The copy alone settles nearly everyone. The rest wait, so that their data can be asked for together.
  const waiting: Waiting[] = [];
  database.exec('BEGIN');
  for await (const some of session ? [copy.withSession(session)] : copy.all()) {
    for (const held of some) {
      const timeline = timelineOf(held);
      const judged = timeline && judgeTimeline(timeline, view);
      if (judged?.wanted) waiting.push({ key: held.key, who: held.who, rank: order?.rankOf(judged.judgements) ?? 0 });
      else if (judged) add(judged.judgements, held.sessions);
    }
  }
  database.exec('COMMIT');

  const details = new Details(context, bot, refreshed, new Set(waiting.map(({ key }) => key)));
  const read = async ({ key, who }: Waiting): Promise<void> => {
    const held = copy.between(who, who).find((each) => each.key === key);
    const timeline = held && timelineOf(held);
    // Each read can change what the next has to be.
    while (timeline) {
      const { judgements, wanted } = judgeTimeline(timeline, view);
      if (!wanted) return add(judgements, copy.sessions(timeline.sessions.map(({ id }) => id)));
      await details.read(timeline, wanted, judgements);
    }
  };
  await (order ? order.read(waiting, read) : forEach(waiting, read));
}
