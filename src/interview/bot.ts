// These types are stored in job histories. A later release may add optional fields, and nothing else.
import type { AuthProviderSpec, Report, Router, Spec } from '../spec/types.js';

export type DueKind = 'completion' | 'expiry' | 'reminder';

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
  /** The number of the Published Version, if it tags each Session that it runs in. */
  taggingVersion?: number;
  router: Router;
  completion?: Report;
  expiry?: Report;
  /** How long an interview may be idle. Unset: for ever. */
  expireAfterMs?: number;
  reminder?: Spec['reminder'];
  authProviders?: AuthProviderSpec[];
  connect?: Spec['connect'];
  /** Set if code conducts any of its interviews. Its reports then carry `end_reason`. */
  coded?: {
    /** The interviews that code conducts. */
    routes: string[];
    /** The first is the default. */
    languages: Language[];
  };
}

/** A language's names, and the bot's sentences that `reconcile` needs in it. */
export interface Language {
  name: string;
  label: string;
  in_english: string;
  interrupted: string;
  completed: string;
}

/** What one run acts on. Times are in milliseconds. */
export interface Bounds {
  graceMs: number;
  /** What fell due before this is not sent. */
  since: number;
  /** Only what was due by this is sent. */
  asOf: number;
  /** Reports that HQ refused before this are sent again. */
  retryRefusedBefore?: number;
  /** When a report that HQ may have stored is tried again. Unset: once in each run. */
  repeats?: 'spaced' | 'at-once';
  /** A person has chosen these Sessions. Only their reports are sent, whatever their age, and even if they are held. */
  sessions?: string[];
  /** This person vouches that HQ has those reports, so they are marked and not sent. */
  receivedBy?: string;
}
