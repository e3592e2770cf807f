import { expect, test } from 'vitest';
import { NOTHING } from '../support/holdings.js';
import { flow, flowOf, interviews, inWords, plain, problem, useTeam } from './team.js';

// HQ is the sandbox's in every run.
const team = useTeam();
const domain = () => team.rig.hq.state.domain('kano');
const rows = () =>
  domain()
    .table()
    .map((row) => `${row.cohort_id}: ${row.previous_interview} → ${row.next_interview} (${row.frequency_days})`)
    .sort();
const OTHER = { cohort_id: 'OTHER', previous_interview: '', next_interview: 'x', frequency_days: '9999' };

function scheduled(ids: string[], more = {}) {
  const schedule = ids.map((id, index) => ({ next_interview: id, frequency_days: index < ids.length - 1 ? 2 : 9999 }));
  return plain({ interviews: interviews(...ids), hq_domain: 'kano', cohorts: [{ id: '08TRS', schedule }], ...more });
}

test("the schedule is written after the publish, changed in place, and no other cohort's is touched", async () => {
  domain().seed([OTHER]);
  const spec = scheduled(['a', 'b']);
  const { id, notes } = await team.apply(spec, { publish: false });
  expect(notes).toContain('The schedule is not written until the bot is published.');
  const happened = team.meanwhile('after', 'version.publish', async () => expect(domain().table()).toEqual([OTHER]));
  expect(inWords((await team.apply(spec)).changes)).toContain('create schedule 08TRS');
  await happened();
  expect(rows()).toEqual(['08TRS:  → a (2)', '08TRS: a → b (9999)', 'OTHER:  → x (9999)']);
  await team.expectSettled(spec);

  expect(await team.writesOf(() => team.apply(scheduled(['b', 'a'])))).toEqual([]);
  expect(rows()).toEqual(['08TRS:  → b (2)', '08TRS: b → a (9999)', 'OTHER:  → x (9999)']);
  expect(await team.person.versions(id)).toHaveLength(2);
});

test('a row that HQ refuses undoes the rows, and then the bot or the change', async () => {
  domain().seed([OTHER]);
  const refuseSecondRow = () => team.rig.hqProxy.faults.inject({ route: 'hq.row.create', nth: 2, kind: 'form-error' });
  const failed = { status: 'failed', bots: [{ leftovers: [], error: { step: 'Write the schedule to HQ' } }] };
  refuseSecondRow();
  expect(await team.rig.apply(scheduled(['a', 'b']))).toMatchObject(failed);
  expect([await team.rig.holdings(), domain().table()]).toEqual([NOTHING, [OTHER]]);

  await team.apply(scheduled(['a', 'b']));
  const before = [await team.rig.holdings(), rows()];
  refuseSecondRow();
  expect(await team.rig.apply(scheduled(['a', 'b', 'c', 'd']))).toMatchObject(failed);
  expect([await team.rig.holdings(), rows()]).toEqual(before);
});

test('prune refuses an interview that HQ still schedules, for any cohort', async () => {
  const { id } = await team.apply(scheduled(['a', 'b']));
  domain().seed([{ ...OTHER, next_interview: 'B' }]);
  await team.apply(scheduled(['a']));
  expect(await team.refusal(scheduled(['a']), { prune: true })).toMatchObject(
    problem('conflict', 'HQ still schedules b, for OTHER.'),
  );
  domain().rows = domain().rows.filter((row) => !JSON.stringify(row).includes('OTHER'));
  await team.apply(scheduled(['a']), { prune: true });
  expect(flow(await team.published(id))).toEqual(flowOf('a'));
});

test('rows that a push from a master domain has replaced are missed, with the likely cause, and written again', async () => {
  await team.apply(scheduled(['a', 'b']));
  domain().rows = [];
  domain().seed([OTHER]);
  expect((await team.rig.verify(scheduled(['a', 'b']))).points.filter(({ ok }) => !ok)).toMatchObject([
    { name: 'HQ rows of cohort 08TRS', detail: expect.stringContaining('push of interview_schedule from a master') },
  ]);
  await team.apply(scheduled(['a', 'b']));
  await team.expectSettled(scheduled(['a', 'b']));
});
