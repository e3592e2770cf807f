import { expect, test } from 'vitest';
import { plain, useTeam } from '../contract/team.js';
import { inject } from '../support/scenarios.js';
import { some } from '../support/share.js';
import { kano } from '../support/specs.js';
import { LASTING, PASSING } from '../support/trials.js';

// The one write that neither scenario has, and the one that undoes itself if it is sent twice.
const TOGGLE = { route: 'timeout.toggle', nth: 1 } as const;
const team = useTeam();
const spec = plain({ expiry: { ...kano().expiry, via: 'code' } });

async function switchOff() {
  const { id } = await team.apply(spec);
  await team.person.toggleTrigger(id, 'timeout', (await team.held()).triggers[0]?.id ?? 0);
}

test.each(some(Object.entries(PASSING), 2))('switching a timeout on survives %s', async (_, fault) => {
  await switchOff();
  const spoiled = inject(team.rig, TOGGLE, fault);
  await team.apply(spec, { overwrite: true });
  await team.rig.ocs.faults.settled();
  expect(spoiled.hits).toBe(1);
  expect((await team.held()).published).toMatchObject({ version: 3, triggers: [{ is_active: true }] });
});

test('a switch that is forbidden leaves the earlier version served, with its timeout off', async () => {
  await switchOff();
  inject(team.rig, TOGGLE, LASTING['403']);
  expect((await team.rig.apply(spec, { overwrite: true })).status).toBe('failed');
  expect((await team.held()).published).toMatchObject({ version: 2, triggers: [{ is_active: false }] });
});
