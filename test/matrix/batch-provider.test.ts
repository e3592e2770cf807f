import { expect, test } from 'vitest';
import { checkSpec } from '../../src/spec/check.js';
import { interviews, plain, useTeam } from '../contract/team.js';
import { provider } from '../support/scenarios.js';
import { inPart } from '../support/share.js';
import { PASSING } from '../support/trials.js';

const team = useTeam();
const BOTS = inPart ? 12 : 50;

test(`a batch of ${BOTS} bots that name one provider ends with one, though its write lands twice`, async () => {
  const specs = Array.from({ length: BOTS }, (_, n) => {
    const completion = { url: 'https://hq.example.org/', auth: 'Partner', via: n % 2 ? 'code' : 'action' };
    return checkSpec(
      plain({ key: `b${n}`, name: `Bot ${n}`, interviews: interviews('a'), completion, auth_providers: [provider()] }),
    ).spec;
  });
  const fault = team.rig.ocs.faults.inject({
    route: 'auth.create',
    ...PASSING['a 504 and a commit after the retry'],
  } as never);
  const { id } = await team.rig.jobs.onboard(specs, {}, { attended: true });
  const job = await team.rig.jobs.wait(id);
  expect(job.bots.flatMap(({ error }) => error ?? [])).toEqual([]);
  expect(job).toMatchObject({ status: 'succeeded', counts: { succeeded: BOTS } });
  const { authProviders = [], actions = new Map() } = team.rig.sandbox?.state.team ?? {};
  const made = authProviders.filter(({ name }) => name === 'Partner');
  expect([fault.hits, made.length]).toEqual([1, 1]);
  expect([...actions.values()].map(({ authProviderId }) => authProviderId)).toEqual(Array(BOTS / 2).fill(made[0]?.id));
});
