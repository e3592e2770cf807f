import type { ReportingBot } from '../../src/interview/bot.js';
import { FOLLOW_UP_WINDOW_MS } from '../../src/interview/form.js';
import { type Judgement, TURN_MS } from '../../src/interview/outcome.js';
import { recordOf, type SessionRecord } from '../../src/interview/record.js';
import { type ParticipantRef, participantKey, type WholeSession } from '../../src/interview/session.js';
import { listParticipantData, readParticipantData, readSession } from '../../src/ocs/sessions.js';
import type { Team } from '../../src/ocs/team.js';
import type { JsonObject } from '../../src/spec/types.js';
import type { StepContext } from '../context.js';
import type { Refreshed } from './copy/index.js';
import type { Timeline, Wanted } from './next-read.js';
import { isOfOneSession, patiently } from './patience.js';

/** So few are asked for by name. */
const FEW = 4;
/** How many participants of a list it is worth reading to save one request. */
const WORTH_OF_REQUEST = 250;

/** Reads what the list of Sessions does not hold: a Session's messages, and a participant's data. */
export class Details {
  readonly #team: Team;
  #listed?: Promise<Map<string, JsonObject> | undefined>;

  /** `waiting` has the keys of the participants for whom either may be wanted. */
  constructor(
    private readonly context: StepContext,
    private readonly bot: ReportingBot,
    private readonly refreshed: Refreshed,
    private readonly waiting: Set<string>,
  ) {
    this.#team = context.ocs.team(bot.team);
  }

  /** Puts it in the timeline, of which these are the judgements so far. */
  async read(timeline: Timeline, wanted: Wanted, judgements: Judgement[]): Promise<void> {
    const { sessions } = timeline;
    try {
      if (wanted === 'data') {
        timeline.data = await this.#dataOf(sessions[0] as ParticipantRef);
        return;
      }
      // Whoever sends an owed report may be of a release that gives no tag.
      const kept = judgements.some(({ owed }) => owed) ? undefined : this.refreshed.copy.whole(wanted.id);
      const whole = kept ?? (await this.#whole(wanted.id));
      sessions.splice(sessions.indexOf(wanted), 1, ...(whole ? [recordOf(whole, this.bot)] : []));
    } catch (error) {
      if (!isOfOneSession(error)) throw error;
      timeline.unreadable = true;
    }
  }

  async #whole(id: string): Promise<WholeSession | undefined> {
    const [{ copy, round }, askedAt] = [this.refreshed, Date.now() + this.#team.clockAheadMs];
    const whole = await patiently(this.context, () => readSession(this.#team, id));
    if (whole) copy.put([whole], round, askedAt);
    else copy.remove(id);
    if (whole && isLastWord(recordOf(whole, this.bot), askedAt)) copy.keepMessages(whole);
    return whole;
  }

  async #dataOf(who: ParticipantRef): Promise<JsonObject> {
    this.#listed ??= this.#listAll();
    const listed = await this.#listed;
    if (listed) return listed.get(participantKey(who)) ?? {};
    return patiently(this.context, () => readParticipantData(this.#team, this.bot.uuid, who));
  }

  /** The data of all who are waiting, unless it is cheaper to ask for each, or OCS cannot list them. */
  async #listAll(): Promise<Map<string, JsonObject> | undefined> {
    const { waiting } = this;
    if (waiting.size <= FEW || waiting.size * WORTH_OF_REQUEST < this.refreshed.copy.participants()) return undefined;
    const all = new Map<string, JsonObject>();
    let cursor: string | undefined;
    try {
      do {
        const page = await patiently(this.context, () => listParticipantData(this.#team, this.bot.uuid, cursor));
        for (const each of page.participants)
          if (waiting.has(participantKey(each))) all.set(participantKey(each), each.data);
        cursor = page.next;
      } while (cursor);
      return all;
    } catch (error) {
      if (!isOfOneSession(error)) throw error;
      return undefined;
    }
  }
}

/** Whether it stopped at a question on which the model can fail, and no further turn can fail unseen. */
function isLastWord({ standing, ended, changedAt }: SessionRecord, at: number): boolean {
  return standing?.probe === true && at > (ended ? changedAt : (standing.askedAt ?? 0) + FOLLOW_UP_WINDOW_MS) + TURN_MS;
}
