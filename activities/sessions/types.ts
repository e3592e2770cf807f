import type { Report, Router, Spec } from '../../src/spec/types.js';

export const OUTCOMES = ['waiting', 'in_progress', 'completed', 'expired', 'replaced', 'unknown'] as const;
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
