// test/chat/rehearsal.test.ts rehearses on a real OCS too.
import { afterEach, expect, test } from 'vitest';
import { checkSpec } from '../../src/spec/check.js';
import { interviews, plain, problem, useTeam } from '../contract/team.js';
import { NOTHING } from '../support/holdings.js';
import { connect, provider } from '../support/scenarios.js';
import { PASSING } from '../support/trials.js';

const team = useTeam();
const REHEARSE = { rehearse: true };
const state = () => team.rig.sandbox?.state.team as NonNullable<typeof team.rig.sandbox>['state']['team'];
const breakModel = (error?: string) => Object.assign(state().llmProviders[0] ?? {}, { error });
const openSessions = () => [...state().sessions.values()].filter(({ status }) => status !== 'pending-review');
const changed = plain({ interviews: [...interviews('a'), { id: 'b', questions: ['New?'] }, ...interviews('c')] });

/** The nodes that a job's rehearsal reached, each with the version that answered. */
async function rehearsed(spec: object) {
  state().sessions.clear();
  await team.apply(spec, REHEARSE);
  expect(openSessions()).toEqual([]);
  return [...state().sessions.values()].map(
    ({ messages, state }) =>
      `${state.interview_id ? `interview-${state.interview_id}` : 'fallback'} v${messages[1]?.version}`,
  );
}

afterEach(() => {
  breakModel();
  state().sessions.clear();
});

test('it sends one message down each new or changed route, and no other', async () => {
  expect(await rehearsed(plain())).toEqual(['interview-a v2', 'interview-b v2', 'fallback v2']);
  expect(await rehearsed(changed)).toEqual(['interview-b v3', 'interview-c v3']);
  expect(await rehearsed({ ...changed, name: 'Renamed' })).toEqual([]);
  const reporting = { ...changed, completion: { url: 'https://hq.example.org/', via: 'code' } };
  expect(await rehearsed(reporting)).toHaveLength(4);
  await team.expectSettled(reporting);
  expect((await team.held()).published?.version).toBe(5);
});

test('a new bot gets its channel only after it has passed', async () => {
  const spec = plain({ channels: [connect('Plain')] });
  breakModel('Incorrect API key provided.');
  const failed = await team.writesOf(async () => {
    expect((await team.rig.apply(spec, REHEARSE)).bots[0]?.error).toMatchObject({
      ...problem('rehearsal-failed', /in the interview a.*OCS says: Incorrect API key provided\./),
      step: 'Hold test chats',
    });
  });
  expect(failed).not.toContain('channel.create');
  expect([await team.rig.holdings(), openSessions()]).toEqual([NOTHING, []]);

  breakModel();
  expect((await team.writesOf(() => team.apply(spec, REHEARSE))).slice(-3)).toEqual([
    'version.set-default',
    'version.describe',
    'channel.create',
  ]);
});

test('participants keep the old version throughout, and a kept failure is no drift for the next job', async () => {
  await team.apply(plain());
  const before = await team.rig.holdings();
  breakModel('No.');
  expect(await team.writesOf(() => team.rig.apply(changed, REHEARSE))).not.toContain('version.set-default');
  expect(await team.rig.holdings()).toEqual(before);

  expect((await team.rig.apply(changed, { ...REHEARSE, keep_on_failure: true })).bots[0]).toMatchObject({
    status: 'failed',
    version: 2,
  });
  expect((await team.held()).published?.version).toBe(2);
  breakModel();
  expect(await rehearsed(changed)).toEqual(['interview-b v5', 'interview-c v5']);
});

test("a person's publish during the rehearsal is not overridden", async () => {
  const { id } = await team.apply(plain());
  const fired = team.meanwhile('before', 'chat.message', () => team.person.publish(id));
  expect((await team.rig.apply(changed, REHEARSE)).bots[0]?.error).toMatchObject(
    problem('publish-failed', 'during the test chats'),
  );
  await fired();
  expect((await team.held()).published?.version).toBe(4);
});

const FAULTS = ['503', 'a lost reply', 'a 504 and a commit after the retry'] as const;
test.each(
  (['chat.start', 'chat.message', 'chat.end'] as const).flatMap((route) =>
    FAULTS.map((fault) => [route, fault] as const),
  ),
)('%s: %s still passes, and leaves no Session open', async (route, name) => {
  const fault = team.rig.ocs.faults.inject({ route, ...PASSING[name] } as never);
  await team.apply(plain({ interviews: interviews('a') }), REHEARSE);
  await team.rig.ocs.faults.settled();
  expect([fault.hits, openSessions()]).toEqual([1, []]);
});

test('a cancel in mid-message leaves no Session open', async () => {
  await team.apply(plain());
  let id = Promise.resolve('');
  team.rig.ocs.faults.inject({ route: 'chat.end', kind: 'status', status: 503 });
  const fired = team.meanwhile('after', 'chat.message', async () => team.rig.jobs.cancel(await id));
  id = team.rig.start(changed, REHEARSE);
  expect(await team.rig.jobs.wait(await id)).toMatchObject({ status: 'cancelled' });
  await fired();
  expect([state().sessions.size > 0, openSessions(), (await team.held()).published?.version]).toEqual([true, [], 2]);
});

test('a route that cannot be chosen from outside is refused before any write', async () => {
  expect(await team.refusal(plain({ router: { data_source: 'temp_state' } }), REHEARSE)).toMatchObject(
    problem('invalid-input', 'cannot have test chats'),
  );
});

test('a batch rehearses each bot, and its bots make one provider between them', async () => {
  const completion = { url: 'https://hq.example.org/', auth: 'Partner', via: 'code' };
  const specs = [1, 2, 3, 4].map(
    (n) =>
      checkSpec(
        plain({
          key: `b${n}`,
          name: `Bot ${n}`,
          interviews: interviews('a'),
          completion,
          auth_providers: [provider()],
        }),
      ).spec,
  );
  const writes = await team.writesOf(async () => {
    const { id } = await team.rig.jobs.onboard(specs, REHEARSE, { attended: true });
    expect(await team.rig.jobs.wait(id)).toMatchObject({ status: 'succeeded' });
  });
  const count = (route: string) => writes.filter((each) => each === route).length;
  expect([count('auth.create'), count('chat.message'), count('version.set-default')]).toEqual([1, 8, 4]);
});
