import { setTimeout as sleep } from 'node:timers/promises';
import { z } from 'zod';
import { forward } from '../src/sandbox/faults/proxy.js';
import { type FaultyServer, serveWithFaults } from '../src/sandbox/faults/serve.js';
import { startSandbox, startSandboxHq } from '../src/sandbox/index.js';
import { mark, wipe } from '../test/support/holdings.js';
import { Person } from '../test/support/person.js';
import { UNHINDERED } from '../test/support/rig.js';
import { kano } from '../test/support/specs.js';

export const realOcs = process.env.BOTWRIGHT_TEST_OCS === '1';

const LATENCY_MS = 150;
const listSchema = z.object({
  results: z.array(
    z.object({ versions: z.array(z.object({ version_number: z.int(), is_default_version: z.boolean() })) }),
  ),
});

/** An OCS with an empty team, and an empty HQ, for one measurement. */
export interface Stage {
  env: Record<string, string>;
  ocsRequests(): number;
  hqRequests(): number;
  /** The chatbots that serve the version after OCS's own first. */
  publishedBots(): Promise<number>;
  hqRows(): number;
  close(): Promise<void>;
}

/** The sandbox always adds a delay to each request, and a real OCS's proxy only with `delayReal`. */
export async function openStage({ delayReal = false } = {}): Promise<Stage> {
  const sandbox = realOcs ? undefined : await startSandbox({ latencyMs: LATENCY_MS, ...UNHINDERED });
  const named = Object.entries(process.env).filter(([name]) => name.startsWith('OCS_'));
  const direct = sandbox?.env ?? (Object.fromEntries(named) as Record<string, string>);
  const empty = sandbox ? undefined : await emptier(direct);
  const ocs = sandbox ?? (await proxyTo(new URL(direct.OCS_BASE_URL ?? ''), delayReal ? LATENCY_MS : 0));
  const hq = await startSandboxHq({ latencyMs: LATENCY_MS });
  const { HQ_BASE_URL, HQ_USERNAME } = hq.env;
  return {
    // With a password, HQ's lockout would keep us to three requests in flight there.
    env: { ...direct, OCS_BASE_URL: ocs.url, HQ_BASE_URL, HQ_USERNAME, HQ_API_KEY: hq.apiKey },
    ocsRequests: () => ocs.requests.length,
    hqRequests: () => hq.requests.length,
    async publishedBots(): Promise<number> {
      const headers = { 'x-api-key': direct.OCS_API_TOKEN ?? '' };
      const reply = await fetch(`${direct.OCS_BASE_URL}/api/v2/chatbots/?page_size=1500`, { headers });
      return listSchema
        .parse(await reply.json())
        .results.filter(({ versions }) => versions.some((each) => each.version_number === 2 && each.is_default_version))
        .length;
    },
    hqRows: () => hq.state.domain('kano').table().length,
    async close(): Promise<void> {
      await Promise.all([ocs.close(), hq.close()]);
      await empty?.();
    },
  };
}

/** The sample's reports go to the stage's HQ, as a real OCS refuses an action whose host it cannot find. */
export function sampleOn({ env }: Stage): object {
  return JSON.parse(JSON.stringify(kano()).replaceAll('https://hq.example.org', env.HQ_BASE_URL ?? ''));
}

function proxyTo(upstream: URL, delayMs: number): Promise<FaultyServer> {
  return serveWithFaults(0, {}, (request) => sleep(delayMs).then(() => forward(upstream, request)));
}

/** Gives what empties the team afterwards, once it is sure that this can cost nobody anything. */
async function emptier(env: Record<string, string>): Promise<() => Promise<unknown>> {
  if (!env.OCS_BASE_URL) throw new Error('With BOTWRIGHT_TEST_OCS=1, the OCS_* variables must name an OCS.');
  const person = await Person.signIn(env);
  for (const table of ['chatbots', 'pipelines', 'actions']) {
    if ((await person.rows(table)).length > 0)
      throw new Error(`The team ${env.OCS_TEAM_SLUG} has ${table}. The benchmark needs an empty team of its own.`);
  }
  const since = await mark(person);
  return () => wipe(person, { since });
}
