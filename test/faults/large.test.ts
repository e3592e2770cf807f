import { createHash } from 'node:crypto';
import { expect, test } from 'vitest';
import { checkSpec } from '../../src/spec/check.js';
import { jsonBytes, LIMITS } from '../../src/spec/limits.js';
import { problem, useTeam } from '../contract/team.js';
import { NOTHING } from '../support/holdings.js';
import { kanoWithCohort } from '../support/specs.js';

const team = useTeam();
/** Temporal terminates a job at 50 MB. */
const ROOMY = 15_000_000;

const times = (length, make) => Array.from({ length }, (_, index) => make(index));
/** Text that does not compress, so that a snapshot of it is as large as one can be. */
const noise = (seed, length) =>
  createHash('shake256', { outputLength: length * 0.75 })
    .update(seed)
    .digest('base64');
const schema = { openapi: '3.1.0', info: { title: 'T', version: '1' }, paths: { '/a': { get: { operationId: 'a' } } } };

/** As many actions as are allowed, and text up to the limit of a spec. */
function largest(seed, more = {}) {
  const spec = kanoWithCohort({
    interviews: times(20, (n) => ({ id: `te00${n}`, questions: times(12, (q) => noise(`${seed} ${n} ${q}`, 3900)) })),
    actions: times(LIMITS.actions, (n) => ({ name: `Action ${n}`, server_url: `https://${seed}.example.org`, schema })),
    ...more,
  });
  expect(jsonBytes(checkSpec(spec).spec)).toBeGreaterThan(LIMITS.specBytes * 0.95);
  return spec;
}

async function expectEnd(job, status) {
  expect(job.bots[0]?.status, job.bots[0]?.error?.detail).toBe(status);
  expect((await team.rig.engine.temporal.client.workflow.getHandle(job.id).describe()).historySize).toBeLessThan(ROOMY);
}

test('the largest spec is set up through retries, changed and undone, resumed, and destroyed', async () => {
  const { rig } = team;
  for (const route of ['action.create', 'timeout.create', 'version.publish'])
    rig.ocs.faults.inject({ route, kind: 'lost-reply' });
  await expectEnd(await rig.apply(largest('first')), 'succeeded');
  await team.expectSettled(largest('first'));
  const before = await rig.holdings();

  // The change touches everything, fails at its last write, and cannot finish its undo.
  const cohorts = [{ id: 'NEW', schedule: [{ next_interview: 'te002', frequency_days: 9999 }] }];
  rig.hqProxy.faults.inject({ route: 'hq.row.create', kind: 'forbidden' });
  rig.ocs.faults.inject({ route: 'action.delete', kind: 'forbidden', times: 'always' });
  const failed = await rig.apply(largest('second', { name: 'Renamed', cohorts }), { yes: true });
  await expectEnd(failed, 'needs_attention');
  rig.ocs.faults.clear();
  await rig.jobs.resume(failed.id);
  await expectEnd(await rig.jobs.wait(failed.id), 'failed');
  expect(await rig.holdings()).toEqual(before);

  await expectEnd(await rig.destroy(largest('first')), 'succeeded');
  expect(await rig.holdings()).toEqual(NOTHING);
});

test('a job with the most cohorts still ends, and says what is left, when HQ turns it away for good', async () => {
  const { rig } = team;
  const schedule = [{ next_interview: 'te001', frequency_days: 9 }];
  const cohorts = times(LIMITS.cohorts, (n) => ({ id: `C${n}`, schedule }));
  const hook = () => rig.hqProxy.faults.inject({ route: 'any', kind: 'forbidden', times: 'always' });
  rig.hqProxy.faults.inject({ route: 'hq.row.create', kind: 'after', hook });
  const failed = await rig.apply(kanoWithCohort({ cohorts }));
  await expectEnd(failed, 'needs_attention');
  expect(failed.bots[0].leftovers.at(-1)).toMatchObject({ name: '9900 more', resource: 'schedule' });
  rig.hqProxy.faults.clear();
  await rig.jobs.resume(failed.id);
  await expectEnd(await rig.jobs.wait(failed.id), 'failed');
  expect(
    rig.hq.state
      .domain('kano')
      .table()
      .filter((row) => /^C\d/.test(row.cohort_id)),
  ).toEqual([]);
});

test('a job that could not keep all that its undo needs says so before its first write', async () => {
  const row = { cohort_id: '08TRS', previous_interview: '', next_interview: 'x', frequency_days: '1' };
  team.rig.hq.state.domain('huge').seed([{ ...row, notes: noise('notes', 2_000_000) }]);
  expect(await team.refusal(kanoWithCohort({ hq_domain: 'huge' }))).toMatchObject(problem('too-large', /1\.8 MB/));
});
