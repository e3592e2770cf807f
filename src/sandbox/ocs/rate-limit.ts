import { jsonReply, type Reply } from '../web/messages.js';
import type { State, Team } from './state.js';

const counts = new WeakMap<Team, { endsAt: number; used: number }>();

/** OCS counts a team's API requests in windows that begin at fixed times. It counts those that it refuses too. */
export async function withinLimit({ options }: State, team: Team, serve: () => Reply | Promise<Reply>): Promise<Reply> {
  const { requests, seconds, enforced } = options.apiLimit;
  const now = Math.floor(Date.now() / 1000);
  const endsAt = now - (now % seconds) + seconds;
  const known = counts.get(team);
  const used = known?.endsAt === endsAt ? known.used + 1 : 1;
  counts.set(team, { endsAt, used });
  const reset = endsAt - now;
  const reply =
    enforced && used > requests
      ? jsonReply({ detail: 'Rate limit exceeded.', available_in: reset }, 429, { 'retry-after': String(reset) })
      : await serve();
  const headers = {
    'x-ratelimit-limit': String(requests),
    'x-ratelimit-remaining': String(Math.max(0, requests - used)),
    'x-ratelimit-reset': String(reset),
  };
  return { ...reply, headers: { ...reply.headers, ...headers } };
}
