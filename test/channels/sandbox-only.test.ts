// Saving a Telegram or WhatsApp channel makes a real OCS call that service, and only its staff can take a flag away.
import { afterEach, expect, onTestFinished, test } from 'vitest';
import { App } from '../../src/app/app.js';
import { diagnose } from '../../src/app/doctor/index.js';
import { handoff } from '../../src/app/published.js';
import { createLog } from '../../src/log.js';
import { enrol } from '../../src/sandbox/ocs/sessions.js';
import { loadSettings } from '../../src/settings/index.js';
import { checkSpec } from '../../src/spec/check.js';
import { plain, problem, useTeam } from '../contract/team.js';
import { addChannel, channelsOf, editChannel } from '../support/channels.js';
import { NOTHING } from '../support/holdings.js';
import { Person } from '../support/person.js';
import { connect } from '../support/scenarios.js';
import { storedText } from '../support/stored-text.js';
import { scratchFolder } from '../support/temporal.js';

const SECRETS = {
  BOTWRIGHT_SECRET_OLD: '1:old-tOkEn',
  BOTWRIGHT_SECRET_NEW: '2:new-tOkEn',
  BOTWRIGHT_SECRET_BAD: 'bad-tOkEn',
};
const logged: string[] = [];
const team = useTeam({
  env: SECRETS,
  sandbox: { teams: ['sandbox', 'other'] },
  logTo: { write: (line) => logged.push(line) },
});
const telegram = (which: string, more = {}) =>
  plain({ channels: [{ platform: 'telegram', token_from: `BOTWRIGHT_SECRET_${which}` }], ...more });
const tokenOf = async (id: number) => (await channelsOf(team.person, id))[0]?.fields.bot_token;
const setFlags = (...flags: string[]) => Object.assign(team.rig.sandbox?.state.team ?? {}, { flags });
const settings = () => loadSettings(team.rig.env, scratchFolder());
const checksOf = (spec: object) =>
  diagnose(settings(), createLog(settings(), 'error'), { specs: [checkSpec(spec).spec] });
const doctor = async (spec: object) => (await checksOf(spec)).find(({ name }) => name === 'Channels of plain');
const saying = (text: string) => expect.stringContaining(text);

afterEach(() => void setFlags('flag_commcare_connect'));

test('a WhatsApp channel has its provider and number, and the job says which webhook a person must set', async () => {
  const whatsapp = (provider: string) =>
    plain({ channels: [{ platform: 'whatsapp', provider, number: '+234 801 234-5678' }] });
  const providers = team.rig.sandbox?.state.team.messagingProviders.map(({ id }) => String(id)) ?? [];
  const { id } = await team.apply(whatsapp('Twilio'));
  expect((await channelsOf(team.person, id))[0]?.fields).toEqual({
    number: '+2348012345678',
    messaging_provider: providers[0],
  });
  await team.expectSettled(whatsapp('Twilio'));

  expect((await team.apply(whatsapp('Turn'))).notes).toContainEqual(
    expect.stringMatching(/webhook: http.*whatsapp\/turn/),
  );
  expect((await channelsOf(team.person, id))[0]?.fields.messaging_provider).toBe(providers[1]);
});

test('handoff writes a WhatsApp number as its provider does, and doctor warns of what else stops an interview', async () => {
  const held = team.rig.sandbox?.state.team ?? expect.unreachable();
  held.messagingProviders.push({ id: 9000, name: 'Meta', type: 'meta_cloud_api' });
  const on = (provider: string) =>
    plain({
      channels: [{ platform: 'whatsapp', provider, number: '+2348012345678' }],
      reminder: { after: '30h', message: 'Still there?' },
    });
  const whatsApp = async (provider: string) =>
    (await checksOf(on(provider))).filter(({ name }) => name.startsWith('WhatsApp'));

  expect(await whatsApp('Meta')).toMatchObject([
    { status: 'warning', detail: saying('writes first'), remedy: saying('2348012345678, with no +') },
    { status: 'warning', detail: saying('the reminder after 30h'), remedy: saying('new_bot_message') },
    { status: 'warning', detail: saying('no voice provider') },
  ]);
  expect(await whatsApp('Turn')).toMatchObject([{ status: 'ok' }, { remedy: saying('only through a Meta') }, {}]);

  enrol(held, 'NG.1', 'whatsapp').remoteId = '2348000000001';
  enrol(held, '2348000000002', 'whatsapp').remoteId = '2348000000002';
  for (const started of ['2348000000001', '+2348000000002', '2348000000003']) enrol(held, started, 'whatsapp');
  expect((await whatsApp('Meta'))[0]?.detail).toContain('two participants for 2 of');

  const app = new App(settings(), { log: createLog(settings(), 'error') });
  onTestFinished(() => app.close());
  for (const [provider, number] of Object.entries({ Twilio: 'as +2348012345678', Turn: 'as 2348012345678' })) {
    await team.apply(on(provider));
    expect((await handoff(app, checkSpec(on(provider)).spec)).placeholders['<identifier>']).toContain(number);
  }
});

test('an OCS from before the oldest that works is called too old, by doctor and by a job', async () => {
  const fault = team.rig.ocs.faults.inject({ route: 'api.options', kind: 'status', status: 404, times: 'always' });
  const detail = saying('Botwright needs an OCS of 20 August 2026 or later');
  expect((await checksOf(plain())).filter(({ status }) => status === 'failed')).toMatchObject([
    { name: 'OCS release', detail, remedy: saying('upgrade') },
  ]);
  expect((await team.rig.apply(plain())).bots[0]).toMatchObject({ status: 'failed', error: { detail } });
  fault.remove();
});

test('a Telegram token is replaced last, so a failed job leaves the old one, and none is ever shown or stored', async () => {
  const cohorts = { hq_domain: 'kano', cohorts: [{ id: 'c', schedule: [{ next_interview: 'a' }] }] };
  const { id } = await team.apply(telegram('OLD'));
  const plan = await team.rig.plan(telegram('NEW'));
  expect(plan).toMatchObject({ changes: [{ action: 'update', resource: 'channel' }], drift: [] });

  team.rig.hqProxy.faults.inject({ route: 'hq.row.create', kind: 'forbidden' });
  const jobs = [await team.rig.apply(telegram('NEW', cohorts)), await team.rig.apply(telegram('BAD', cohorts))];
  expect(jobs.map(({ status }) => status)).toEqual(['failed', 'failed']);
  expect(jobs[1]?.bots[0]?.error).toMatchObject(problem('refused', 'channels.0.token_from: Invalid token: [secret]'));
  expect([await tokenOf(id), team.rig.hq.state.domain('kano').rows]).toEqual([SECRETS.BOTWRIGHT_SECRET_OLD, []]);

  team.rig.ocs.faults.inject({ route: 'channel.update', kind: 'lost-reply' });
  jobs.push(await team.rig.apply(telegram('NEW')));
  expect(await tokenOf(id)).toBe(SECRETS.BOTWRIGHT_SECRET_NEW);
  await team.expectSettled(telegram('NEW'));

  // An undo switches it off again without knowing its token.
  await editChannel(team.person, id, 'telegram', { enabled: false });
  team.rig.hqProxy.faults.inject({ route: 'hq.row.create', kind: 'forbidden' });
  jobs.push(await team.rig.apply(telegram('NEW', cohorts), { overwrite: true }));
  expect(await channelsOf(team.person, id)).toMatchObject([
    { enabled: false, fields: { bot_token: SECRETS.BOTWRIGHT_SECRET_NEW } },
  ]);

  const stored = (await Promise.all(jobs.map((job) => storedText(team.rig, job.id)))).join();
  expect(stored).toContain('BOTWRIGHT_SECRET_NEW');
  expect(stored + JSON.stringify([plan, jobs, logged])).not.toContain('tOkEn');
});

test('a token that is not set stops the job before any write', async () => {
  expect(await team.refusal(telegram('NONE'))).toMatchObject({
    ...problem('invalid-settings', 'BOTWRIGHT_SECRET_NONE is not set.'),
    errors: [{ pointer: '/channels/0/token_from' }],
  });
});

test('a bot name that another team has leaves nothing behind', async () => {
  const { env } = team.rig;
  const stranger = await Person.signIn({ ...env, OCS_TEAM_SLUG: 'other', OCS_API_TOKEN: env.OCS_API_TOKEN_OTHER });
  const { id } = await stranger.createBot('Theirs');
  await addChannel(stranger, id, 'commcare_connect', { commcare_connect_bot_name: connect('Theirs').bot_name });
  const job = await team.rig.apply(plain({ channels: [connect('Theirs')] }));
  expect(job.bots[0]).toMatchObject({ status: 'failed', error: problem('conflict', 'unique across all teams') });
  expect(await team.rig.holdings()).toEqual(NOTHING);
});

test('a team without the flag is told who can give it, before any write, and can still destroy its bot', async () => {
  const spec = plain({ channels: [connect('Plain')] });
  await team.apply(spec);
  setFlags();
  const remedy = expect.stringContaining('the staff who run this OCS');
  expect(await team.refusal({ ...spec, key: 'next', name: 'Next' })).toMatchObject({
    ...problem('unknown-reference', 'flag_commcare_connect'),
    errors: [{ pointer: '/channels/0', remedy }],
  });
  expect(await doctor(spec)).toMatchObject({ status: 'failed', remedy });
  expect(await team.faultsOf(spec)).toEqual(['CommCare Connect channel']);
  await team.destroy(spec);
  expect(await team.rig.holdings()).toEqual(NOTHING);
});

test('doctor warns about a bot that nobody can reach', async () => {
  const spec = plain({ channels: [connect('Plain')] });
  expect(await doctor(plain())).toMatchObject({
    status: 'warning',
    detail: expect.stringContaining('Nobody can reach'),
  });
  expect(await doctor(spec)).toMatchObject({ status: 'ok', detail: 'CommCare Connect.' });
  const { id } = await team.apply(spec);
  await editChannel(team.person, id, 'commcare_connect', { enabled: false });
  expect(await doctor(spec)).toMatchObject({ status: 'warning' });
});

test('a twin that slips past the form check is removed', async () => {
  const spec = plain({ channels: [connect('Plain')] });
  team.rig.ocs.faults.inject({ route: 'channel.create', kind: 'lost-reply' });
  const fired = team.meanwhile('after', 'channel.create', async () => {
    const channels = [...(team.rig.sandbox?.state.team.chatbots.values() ?? [])].at(-1)?.channels ?? [];
    channels.push(...channels.map((channel) => ({ ...channel, id: channel.id + 1000 })));
  });
  const { id } = await team.apply(spec);
  await fired();
  expect(await channelsOf(team.person, id)).toHaveLength(1);
});

test('a batch gives each bot its channel, and refuses two of one name before any write', async () => {
  const bots = (...names: string[]) =>
    names.map((name, n) => checkSpec(plain({ key: `b${n}`, name: `Bot ${n}`, channels: [connect(name)] })).spec);
  const run = async (specs: ReturnType<typeof bots>) =>
    team.rig.jobs.wait((await team.rig.jobs.onboard(specs, {}, { attended: true })).id);
  expect(
    await team.writesOf(async () => {
      expect((await run(bots('A', 'A'))).error?.errors).toMatchObject([{ pointer: '/specs/1/channels/0/bot_name' }]);
    }),
  ).toEqual([]);
  expect(await run(bots('A', 'B'))).toMatchObject({ status: 'succeeded' });
  const names = (await team.rig.holdings()).chatbots.map(
    ({ channels }) => channels[0]?.fields.commcare_connect_bot_name,
  );
  expect(names.sort()).toEqual(['A', 'B'].map((name) => connect(name).bot_name));
});
