import { describe, expect, test } from 'vitest';
import { addChannel, channelsOf, deleteChannel, editChannel } from '../support/channels.js';
import { NOTHING } from '../support/holdings.js';
import { connect } from '../support/scenarios.js';
import { interviews, inWords, plain, problem, useTeam } from './team.js';

const team = useTeam();
const CONNECT = connect('Plain');
const widget = (...allowed_domains: string[]) => ({ platform: 'embedded_widget', allowed_domains });
const spec = plain({ channels: [CONNECT] });
const summary = async (id: number) =>
  (await channelsOf(team.person, id)).map(({ platform, enabled, fields }) => ({ platform, enabled, ...fields }));
const LIVE = { platform: 'commcare_connect', enabled: true, commcare_connect_bot_name: CONNECT.bot_name };

test('channels are made after the publish, need nothing the second time, and go first', async () => {
  const both = plain({ channels: [CONNECT, widget('*.example.org', 'Example.com')] });
  expect(inWords((await team.rig.plan(both)).changes).slice(-3)).toEqual([
    'create version version 2',
    'create channel CommCare Connect',
    'create channel embedded widget',
  ]);
  let served: number | undefined;
  const fired = team.meanwhile('before', 'channel.create', async () => {
    served = (await team.held()).published?.version;
  });
  const { id } = await team.apply(both);
  await fired();
  expect(served).toBe(2);
  expect(await summary(id)).toEqual([
    LIVE,
    { platform: 'embedded_widget', enabled: true, allowed_domains: '*.example.org\nexample.com' },
  ]);
  // OCS puts the participant's id before the channel's name, in 128 characters.
  expect((await channelsOf(team.person, id))[0]?.name.length).toBeLessThan(40);
  await team.expectSettled(both);
  expect((await team.rig.verify(both)).warnings).toEqual([]);
  expect(await team.writesOf(() => team.apply(both))).toEqual([]);

  expect((await team.writesOf(() => team.destroy(both))).slice(0, 3)).toEqual([
    'channel.delete',
    'channel.delete',
    'chatbot.archive',
  ]);
  expect(await team.rig.holdings()).toEqual(NOTHING);
  await team.apply(plain({ key: 'next', name: 'Next', channels: [CONNECT] }));
});

test('a channel is added and changed in place with no new version, and one that the spec drops stays', async () => {
  const { id } = await team.apply(plain());
  expect(await team.writesOf(() => team.apply(spec))).toEqual(['channel.create', 'version.describe']);
  await editChannel(team.person, id, 'commcare_connect', { disabled_message: 'Back soon.' });
  const [before] = await channelsOf(team.person, id);

  const renamed = connect('Renamed "{x}" <b>');
  expect(await team.writesOf(() => team.apply(plain({ channels: [renamed] })))).toEqual(['channel.update']);
  expect(await channelsOf(team.person, id)).toMatchObject([
    { id: before?.id, fields: { commcare_connect_bot_name: renamed.bot_name, disabled_message: 'Back soon.' } },
  ]);

  const { notes, version } = await team.apply(plain({ channels: [widget('*')] }));
  expect(notes).toContainEqual(expect.stringContaining('The CommCare Connect channel stays'));
  expect(version).toBe(2);
  expect(await summary(id)).toMatchObject([{ enabled: true }, { allow_all_domains: 'on' }]);
});

test('a job that does not publish makes no channel', async () => {
  const { id, notes } = await team.apply(spec, { publish: false });
  expect(await summary(id)).toEqual([]);
  expect(notes).toContain('Channels are not made or changed until the bot is published.');
});

describe('drift', () => {
  const EDITS = {
    'switched off': (id: number) => editChannel(team.person, id, 'commcare_connect', { enabled: false }),
    edited: (id: number) =>
      editChannel(team.person, id, 'commcare_connect', { commcare_connect_bot_name: connect('Other').bot_name }),
    deleted: (id: number) => deleteChannel(team.person, id, 'commcare_connect'),
  };
  test.each(Object.entries(EDITS))(
    'a channel that was %s by hand stops a job, until it may overwrite',
    async (how, edit) => {
      const { id } = await team.apply(spec);
      await edit(id);
      expect(await team.refusal(spec)).toMatchObject({
        ...problem('drift'),
        errors: [{ detail: `The CommCare Connect channel was ${how} by hand.` }],
      });
      expect(await team.faultsOf(spec)).toEqual(['CommCare Connect channel']);
      expect(await team.apply(spec, { overwrite: true })).toMatchObject({ version: 2 });
      expect(await summary(id)).toEqual([LIVE]);
      await team.expectSettled(spec);
    },
  );

  test('a channel that a stopped job never made is not taken for a deleted one', async () => {
    team.rig.ocs.faults.inject({ route: 'channel.create', kind: 'form-error' });
    expect(await team.rig.apply(spec, { keep_on_failure: true })).toMatchObject({ status: 'failed' });
    expect(await summary((await team.apply(spec)).id)).toEqual([LIVE]);
  });
});

test("an adopted bot keeps a person's channel, and loses only ours to destroy", async () => {
  const { id } = await team.person.createBot('By hand');
  await addChannel(team.person, id, 'commcare_connect', { commcare_connect_bot_name: CONNECT.bot_name });
  const theirs = await channelsOf(team.person, id);
  const adopting = (...channels: object[]) => plain({ name: 'By hand', chatbot_id: id, channels });

  expect(await team.refusal(adopting(connect('Other')), { adopt: true })).toMatchObject({
    errors: [{ detail: 'The CommCare Connect channel was made by hand, and differs from the spec.' }],
  });
  await team.apply(adopting(CONNECT, widget('example.org')), { adopt: true });
  expect(await channelsOf(team.person, id)).toHaveLength(2);
  await team.destroy(adopting(CONNECT, widget('example.org')));
  expect(await channelsOf(team.person, id)).toEqual(theirs);
});

describe('a bot name that another chatbot has', () => {
  const TAKEN = connect('Taken');
  async function taken() {
    const { id } = await team.person.createBot('Theirs');
    await addChannel(team.person, id, 'commcare_connect', { commcare_connect_bot_name: TAKEN.bot_name });
  }
  async function expectRefused(changed: object) {
    const before = await team.rig.holdings();
    expect((await team.rig.apply(changed)).bots[0]).toMatchObject({
      status: 'failed',
      leftovers: [],
      error: {
        ...problem('conflict', `Another chatbot has the CommCare Connect bot name "${TAKEN.bot_name}"`),
        errors: [{ pointer: '/channels/1/bot_name', remedy: expect.stringContaining('the staff who run this OCS') }],
      },
    });
    expect(await team.rig.holdings()).toEqual(before);
  }

  test('leaves nothing of a new bot', async () => {
    await taken();
    await expectRefused(plain({ channels: [widget('example.org'), TAKEN] }));
  });

  test('leaves a live bot its channel and its version', async () => {
    await taken();
    await team.apply(spec);
    await expectRefused(plain({ interviews: interviews('a', 'b', 'c'), channels: [widget('example.org'), TAKEN] }));
  });
});

test("a channel that an undo cannot delete is never left serving OCS's stock version", async () => {
  const { id } = await team.apply(plain(), { publish: false });
  team.rig.ocs.faults.inject({ route: 'channel.create', nth: 2, kind: 'form-error' });
  team.rig.ocs.faults.inject({ route: 'channel.delete', kind: 'forbidden' });
  const job = await team.rig.apply(plain({ channels: [CONNECT, widget('example.org')] }));
  expect(job.bots[0]?.leftovers.map(({ resource }) => resource)).toEqual(['channel', 'version']);
  expect(await team.held(id)).toMatchObject({ published: { version: 2 }, channels: [{ enabled: true }] });

  await team.rig.jobs.resume(job.id);
  expect(await team.rig.jobs.wait(job.id)).toMatchObject({ status: 'failed' });
  expect(await team.held(id)).toMatchObject({ published: { version: 1 }, channels: [] });
});

test('a failed job takes back the record of a channel that it added to a live bot', async () => {
  const cohorts = [{ id: 'c', schedule: [{ next_interview: 'a' }] }];
  await team.apply(plain());
  const before = await team.rig.holdings();
  team.rig.hqProxy.faults.inject({ route: 'hq.row.create', kind: 'forbidden' });
  expect(await team.rig.apply({ ...spec, hq_domain: 'kano', cohorts })).toMatchObject({ status: 'failed' });
  expect(await team.rig.holdings()).toEqual(before);
});

test('a missing WhatsApp provider stops the job before any write', async () => {
  const whatsapp = { platform: 'whatsapp', provider: 'Nobody', number: '+2348012345678' };
  expect(await team.refusal(plain({ channels: [whatsapp] }))).toMatchObject({
    ...problem('unknown-reference', 'no WhatsApp provider named "Nobody"'),
    errors: [{ pointer: '/channels/0/provider', remedy: expect.stringContaining('Team Admin') }],
  });
});

test('verify passes a bot that nobody can reach, with a warning until it has a channel that is on', async () => {
  const { id } = await team.apply(plain());
  const verdict = async () => team.rig.verify(plain()).then(({ ok, warnings }) => [ok, ...warnings]);
  expect(await verdict()).toEqual([true, expect.stringContaining('Nobody can reach this bot')]);
  await addChannel(team.person, id, 'embedded_widget', { allow_all_domains: true });
  expect(await verdict()).toEqual([true, expect.stringContaining('HQ cannot start an interview')]);
  await addChannel(team.person, id, 'commcare_connect', { commcare_connect_bot_name: CONNECT.bot_name });
  expect(await verdict()).toEqual([true]);
  await editChannel(team.person, id, 'commcare_connect', { enabled: false });
  expect(await verdict()).toEqual([true, expect.stringContaining('HQ cannot start an interview')]);
});
