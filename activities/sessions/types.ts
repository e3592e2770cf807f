import type { Bounds, DueKind, ReportingBot } from '../../src/interview/bot.js';
import type { Problem } from '../../src/problem.js';

// The types below are stored in job histories. A later release may add optional fields, and nothing else.
// They hold Session ids, and never a participant's id, data or words.

/** Something to send for one interview. */
export interface DueMessage {
  kind: DueKind;
  /** The Session that decides the interview's outcome. */
  session: string;
  /** The interview's other Sessions. */
  others: string[];
  /** HQ has gone on to another interview. Once that one has ended, these Sessions and the data do not show it. */
  followed?: boolean;
}

export interface DueMessageInput {
  bot: ReportingBot;
  bounds: Bounds;
  duty: DueMessage;
  /** When the newest Session that the scan saw began. Any newer one may change the outcome. */
  newestAt: number;
}

/** How one duty went. */
export type Done =
  /**
   * `left`: it is no longer due, as the bot has sent it or the participant has written. Or it is `claimed` by a run
   * from another home, or has been marked as `received`.
   */
  | { status: 'sent' | 'left'; because?: 'claimed' | 'received' }
  /**
   * `refused`: HQ will not take this report. `failed`: this Session met an error that may pass. `down`: a server is not
   * answering. `blocked`: nothing of this kind can be sent until a person mends something. With `uncertain`, HQ may have
   * stored the report, which is now `owed` until a later run, or `held`.
   */
  | {
      status: 'refused' | 'failed' | 'down' | 'blocked';
      problem: Problem;
      retryAfterMs?: number;
      uncertain?: 'owed' | 'held';
    };
