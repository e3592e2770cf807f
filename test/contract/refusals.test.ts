import { expect, test } from 'vitest';
import { suspicionAfter, widthUnder } from '../../workflows/batch/breaker.js';
import { NOTHING } from '../support/holdings.js';
import { kanoWithCohort } from '../support/specs.js';
import { plain, problem, useTeam } from './team.js';

const team = useTeam({ env: { BOTWRIGHT_SETTLE: '20ms', BOTWRIGHT_RETRY_INTERVAL: '5ms' } });
const CRASH = { kind: 'status', status: 500, times: 'always' } as const;

test.each([
  ['OCS', 'ocs', 'action.create'],
  ['HQ', 'hqProxy', 'hq.row.create'],
])('a write that crashes %s while other pages answer is a refusal, which slows no batch', async (_, server, route) => {
  team.rig[server].faults.inject({ route, ...CRASH });
  const [bot] = (await team.rig.apply(kanoWithCohort())).bots;
  expect(bot).toMatchObject({
    status: 'failed',
    error: problem('refused', /500, 5 times, while other pages answered/),
  });
  expect(await team.rig.holdings()).toEqual(NOTHING);
  expect(widthUnder(suspicionAfter({ inARow: 0 }, bot, true), 8)).toBe(8);
});

test('500s on every page are an outage, and are waited out', async () => {
  const { faults } = team.rig.ocs;
  let outage: { hits: number } | undefined;
  const hook = () => (outage = faults.inject({ route: 'any', ...CRASH, times: 16 }));
  faults.inject({ route: 'chatbot.create', kind: 'after', hook });
  await team.apply(plain());
  expect(outage?.hits).toBe(16);
});

test("a firewall's 403 is not called a missing role", async () => {
  team.rig.ocs.faults.inject({ route: 'pipeline.save', kind: 'status', status: 403 });
  const [bot] = (await team.rig.apply(plain())).bots;
  expect(bot).toMatchObject({ status: 'failed', error: problem('refused', /firewall or proxy.*It says "Error 403/) });
  expect(bot.error.detail).not.toMatch(/role/);
});
