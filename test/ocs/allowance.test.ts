// Each client stands for a process: it knows of the others only what OCS's replies tell.
import { expect, onTestFinished, test } from 'vitest';
import { z } from 'zod';
import { type Asker, asking } from '../../src/ocs/asker.js';
import { createOcs } from '../../src/ocs/client.js';
import { type SandboxOptions, startSandbox } from '../../src/sandbox/index.js';
import { Secret } from '../../src/secret.js';

/** So long that the count does not start again during a test. */
const YEARS = 10 ** 9;

async function open(apiLimit: SandboxOptions['apiLimit']) {
  const sandbox = await startSandbox({ apiLimit, teams: ['sandbox', 'other'] });
  onTestFinished(sandbox.close);
  const keyOf = (slug: string) => sandbox.state.teams.get(slug)?.apiKey ?? '';
  function newProcess(apiShare = 50) {
    const ocs = createOcs({ baseUrl: sandbox.url, apiShare, apiToken: (slug) => new Secret(keyOf(slug)) });
    onTestFinished(ocs.close);
    return (asker: Asker = {}, slug = 'sandbox') =>
      asking(asker, () => ocs.team(slug).api('/api/sessions/', z.unknown()));
  }
  const asHq = async () => {
    const reply = await fetch(`${sandbox.url}/api/v2/me/`, { headers: { 'x-api-key': keyOf('sandbox') } });
    return { status: reply.status, headers: reply.headers, body: await reply.json() };
  };
  return { sandbox, newProcess, asHq };
}

/** Gives how many were served. */
async function flood(ask: () => Promise<unknown>, times: number) {
  return (await Promise.allSettled(Array.from({ length: times }, () => ask()))).filter(
    ({ status }) => status === 'fulfilled',
  ).length;
}

test('twelve processes that ask all they can leave HQ half', async () => {
  const { sandbox, newProcess, asHq } = await open({ requests: 2000, seconds: YEARS });
  const all = Array.from({ length: 12 }, () => newProcess());
  await Promise.all(all.map((ask) => flood(() => ask({ urgency: 'report' }), 120)));
  expect(sandbox.requests.length).toBeGreaterThan(900);
  expect(Number((await asHq()).headers.get('x-ratelimit-remaining'))).toBeGreaterThanOrEqual(1000);
});

test("reading stops first and reports last, HQ's requests count, and another team goes on", async () => {
  const { newProcess, asHq } = await open({ requests: 200, seconds: YEARS });
  const ask = newProcess();
  await flood(asHq, 15);
  expect(await flood(ask, 100)).toBe(50);
  expect(await flood(() => ask({ urgency: 'job' }), 100)).toBe(15);
  expect(await flood(() => ask({ urgency: 'report' }), 100)).toBe(12);
  await expect(ask()).rejects.toMatchObject({
    retryable: true,
    message: expect.stringContaining('to HQ'),
    facts: { retryAfterMs: expect.any(Number), outcomeUnknown: false },
  });
  expect(await flood(() => ask({}, 'other'), 10)).toBe(10);

  const unheld = newProcess(100);
  expect(await flood(unheld, 120)).toBe(108);
  expect(await asHq()).toMatchObject({ status: 429, body: { available_in: expect.any(Number) } });
});

test('someone who can wait is told so, and is served when the count starts again, unless they stop', async () => {
  const { sandbox, newProcess } = await open({ requests: 20, seconds: 1 });
  const [ask, waits] = [newProcess(), [] as number[]];
  expect(await flood(() => ask({ onWait: (until) => waits.push(until) }), 15)).toBe(15);
  expect([waits.length > 0, sandbox.requests.filter(({ status }) => status !== 200)]).toEqual([true, []]);

  sandbox.state.options.apiLimit.seconds = YEARS;
  const [other, stopping] = [newProcess(), new AbortController()];
  await flood(other, 10);
  await expect(other({ signal: stopping.signal, onWait: () => stopping.abort() })).rejects.toThrow('stopped');
});
