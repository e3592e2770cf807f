import { createHttp } from '../http/client.js';
import type { HttpOptions } from '../http/types.js';
import type { Secret } from '../secret.js';
import { Allowance } from './allowance.js';
import { currentAsker } from './asker.js';
import { isForAll } from './for-all.js';
import { type Account, Session } from './session.js';
import { Team } from './team.js';

export interface OcsOptions extends Partial<Account>, Omit<HttpOptions, 'service'> {
  apiToken(team: string): Secret | undefined;
  /** The percentage of a team's API requests that Botwright may use. Default: all. */
  apiShare?: number;
}

/** One account on one OCS. */
export interface Ocs {
  readonly baseUrl: string;
  team(slug: string): Team;
  /** Signs in now, and not when a page is first asked for. */
  signIn(): Promise<void>;
  close(): Promise<void>;
}

/** Slugs come from outside, so the teams that a worker remembers are bounded. */
const MAX_TEAMS = 1000;

export function createOcs(options: OcsOptions): Ocs {
  const http = createHttp({
    ...options,
    service: 'OCS',
    signal: () => (isForAll() ? undefined : (currentAsker().signal ?? options.signal?.())),
    rank: () => (isForAll() ? 0 : (options.rank?.() ?? 0)),
  });
  const session = new Session(http, options);
  const closing = new AbortController();
  const teams = new Map<string, Team>();
  return {
    baseUrl: http.baseUrl,
    team(slug: string): Team {
      if (teams.size >= MAX_TEAMS) teams.clear();
      const team =
        teams.get(slug) ??
        new Team(slug, http, session, new Allowance(options.apiShare ?? 100, closing.signal), options.apiToken(slug));
      teams.set(slug, team);
      return team;
    },
    signIn: () => session.signIn(),
    close(): Promise<void> {
      closing.abort();
      return http.close();
    },
  };
}
