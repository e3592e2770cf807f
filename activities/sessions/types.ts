import type { Problem } from '../../src/problem.js';
import { OUTCOMES } from '../../src/requests/results-schema.js';
import type { AuthProviderSpec, Report, Router, Spec } from '../../src/spec/types.js';

export { OUTCOMES };
export type Outcome = (typeof OUTCOMES)[number];

export type DutyKind = 'completion' | 'expiry' | 'reminder';

// The types below are stored in job histories. A later release may add optional fields, and nothing else.
// They hold Session ids, and never a participant's id, data or words.

/** All that is needed to judge a bot's interviews and to report them. It is far smaller than a spec. */
export interface ReportingBot {
  team: string;
  key: string;
  id: number;
  uuid: string;
  /** The interviews that the Published Version routes to. */
  routes: string[];
  adopted: boolean;
  /** The numbers of the versions from before the adoption. */
  earlierVersions: number[];
  router: Router;
  completion?: Report;
  expiry?: Report;
  /** How long an interview may be idle. Unset: for ever. */
  expireAfterMs?: number;
  reminder?: Spec['reminder'];
  authProviders?: AuthProviderSpec[];
}

/** What one run acts on. Times are in milliseconds. */
export interface Bounds {
  graceMs: number;
  /** Interviews that last began before this are left alone. */
  since: number;
  /** Only what was due by this is sent. */
  asOf: number;
  /** Reports that HQ refused before this are sent again. */
  retryRefusedBefore?: number;
}

/** Something to send for one interview. */
export interface Duty {
  kind: DutyKind;
  /** The Session that decides the interview's outcome. */
  session: string;
  /** The interview's other Sessions. */
  others: string[];
}

export interface DutyInput {
  bot: ReportingBot;
  bounds: Bounds;
  duty: Duty;
  /** When the newest Session that the scan saw began. Any newer one may change the outcome. */
  newestAt: number;
}

/** How one duty went. */
export type Done =
  /** `left`: it is no longer due, as the bot has sent it or the participant has written. */
  | { status: 'sent' | 'left' }
  /**
   * `refused`: HQ will not take this report. `failed`: this Session met an error that may pass. `down`: a server is not
   * answering. `blocked`: nothing of this kind can be sent until a person mends something.
   */
  | { status: 'refused' | 'failed' | 'down' | 'blocked'; problem: Problem; retryAfterMs?: number };
