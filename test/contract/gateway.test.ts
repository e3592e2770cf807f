import { expect, test } from 'vitest';
import { startDigestGateway } from '../support/digest-gateway.js';
import { NOTHING } from '../support/holdings.js';
import { startRig } from '../support/rig.js';
import { kano } from '../support/specs.js';
import { flow, flowOf, plain, problem, useTeam } from './team.js';

let gateway: Awaited<ReturnType<typeof startDigestGateway>>;
const team = useTeam({ front: async (url) => (gateway = await startDigestGateway(url)) });

test('a bot is set up, verified and destroyed through a Digest gateway, with its sign-in and API calls', async () => {
  const requests = await team.rig.requestsOf(async () => {
    const { id } = await team.apply(kano());
    expect(flow(await team.published(id))).toEqual(flowOf('te001', 'te002', 'te003'));
    await team.expectSettled(kano());
    await team.destroy(kano());
  });
  expect(await team.rig.holdings()).toEqual(NOTHING);
  expect(requests.map(({ route }) => route)).toEqual(expect.arrayContaining(['login.submit', 'api.inspect']));
  expect(gateway.counts).toMatchObject({ passed: requests.length, wrongAnswers: 0 });
  expect(gateway.counts.challenged).toBeLessThan(requests.length / 4);
});

test.each([
  ['a wrong password', { OCS_DIGEST_PASSWORD: 'wrong' }, 1],
  ['no Digest settings', { OCS_DIGEST_USERNAME: '', OCS_DIGEST_PASSWORD: '' }, 0],
])('with %s, jobs fail at once and name the gateway', async (_, env, wrongAnswers) => {
  const rig = await startRig({ env, front: async (url) => (gateway = await startDigestGateway(url)) });
  const jobs = await Promise.all(['a', 'b', 'c'].map((key) => rig.apply(plain({ key })))).finally(rig.close);
  expect(jobs.map(({ bots }) => bots[0]?.error)).toMatchObject(Array(3).fill(problem('authentication', /Digest/i)));
  expect(gateway.counts).toMatchObject({ passed: 0, wrongAnswers });
});
