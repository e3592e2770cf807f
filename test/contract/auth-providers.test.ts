import { describe, expect, test } from 'vitest';
import { diagnose } from '../../src/app/doctor/index.js';
import { createLog } from '../../src/log.js';
import { loadSettings } from '../../src/settings/index.js';
import { checkSpec } from '../../src/spec/check.js';
import { NOTHING } from '../support/holdings.js';
import { chain, node } from '../support/person.js';
import { SECRETS } from '../support/rig.js';
import { provider } from '../support/scenarios.js';
import { storedText } from '../support/stored-text.js';
import { scratchFolder } from '../support/temporal.js';
import { inWords, plain, problem, useTeam } from './team.js';

const logged: string[] = [];
const team = useTeam({ logTo: { write: (line) => logged.push(line) } });
const bot = (key = 'plain', via = 'code', changes = {}) =>
  plain({
    key,
    name: key,
    completion: { url: 'https://hq.example.org/done/', auth: 'Partner', via },
    auth_providers: [provider()],
    ...changes,
  });
const providers = async () => (await team.rig.holdings()).providers;
const names = async () => (await providers()).map(({ name }) => name);
const deleteByHand = async () => team.person.tryDelete('service_providers/auth', (await providers())[0]?.id ?? 0);
const coded = (call: string) =>
  chain(node('code', 'CodeNode', { code: `def main(input, **kwargs):\n    return str(${call})\n` }));
async function doctor(spec: object) {
  const settings = loadSettings(team.rig.env, scratchFolder());
  const checks = await diagnose(settings, createLog(settings, 'error'), { specs: [checkSpec(spec).spec] });
  return checks.find(({ name }) => name === 'Spec plain');
}

test.each(['code', 'action'])(
  'a provider is made first for a report via %s, and destroy leaves the team as it was',
  async (via) => {
    const spec = bot('plain', via);
    const plan = await team.rig.plan(spec);
    expect(inWords(plan.changes)[0]).toBe('create auth_provider Partner');
    const job = await team.rig.apply(spec);
    expect(await providers()).toMatchObject([{ name: 'Partner', type: 'CommCare' }]);
    await team.expectSettled(spec);
    expect(await team.writesOf(() => team.apply(spec))).toEqual([]);
    const stored = await storedText(team.rig, job.id);
    expect(stored).toContain('BOTWRIGHT_SECRET_PARTNER');
    expect(stored + JSON.stringify([plan, logged])).not.toContain('sEcReT');

    expect(inWords((await team.destroy(spec)).changes).at(-1)).toBe('remove auth_provider Partner');
    expect(await team.rig.holdings()).toEqual(NOTHING);
  },
);

test('each type is made with its own fields', async () => {
  const { username: _, ...rest } = provider();
  const all = [
    { ...provider('B'), type: 'basic' },
    { ...rest, name: 'K', type: 'api_key', header: 'X-Key' },
    { ...rest, name: 'T', type: 'bearer' },
  ];
  const schema = {
    openapi: '3.0.0',
    info: { title: 'API', version: '1' },
    paths: { '/': { get: { operationId: 'ping' } } },
  };
  const actions = all.map(({ name }) => ({ name, server_url: 'https://example.org', schema, auth: name }));
  await team.apply(plain({ auth_providers: [...all, provider('Unused')], actions }));
  expect((await providers()).map(({ name, type }) => `${name} ${type}`)).toEqual([
    'B Basic',
    'K API Key',
    'T Bearer Auth',
  ]);
});

test('a missing secret stops the job before any write, and a refusal does not repeat the secret', async () => {
  const unset = bot('plain', 'code', { auth_providers: [{ ...provider(), secret_from: 'BOTWRIGHT_SECRET_NONE' }] });
  expect(await team.refusal(unset)).toMatchObject({
    ...problem('invalid-settings', 'BOTWRIGHT_SECRET_NONE is not set.'),
    errors: [{ pointer: '/auth_providers/0/secret_from' }],
  });
  team.rig.ocs.faults.inject({
    route: 'auth.create',
    kind: 'form-error',
    message: `No ${SECRETS.BOTWRIGHT_SECRET_PARTNER}`,
  });
  expect((await team.rig.apply(bot())).bots[0]?.error).toMatchObject(problem('refused', 'No [secret]'));
});

test("a person's provider is used as it is, and no undo or destroy removes it", async () => {
  await team.person.createAuthProvider('Partner');
  const theirs = await providers();
  await team.expectUndone(bot());
  expect((await team.apply(bot())).notes).toContainEqual(
    expect.stringContaining('is of type Bearer Auth, not CommCare'),
  );
  await team.destroy(bot());
  expect(await providers()).toEqual(theirs);
});

test('rival jobs make one, and it goes with the last bot that uses it', async () => {
  const specs = [bot('one'), bot('two', 'action'), bot('three')];
  const writes = await team.writesOf(() => Promise.all(specs.map((spec) => team.apply(spec))));
  expect(writes.filter((route) => route.startsWith('auth.'))).toEqual(['auth.create']);
  for (const spec of specs) {
    expect(await names()).toEqual(['Partner']);
    await team.expectSettled(spec);
    await team.destroy(spec);
  }
  expect(await team.rig.holdings()).toEqual(NOTHING);
});

test('another bot of ours keeps only the provider that it names, however the name is spelt', async () => {
  const odd = "It''s";
  const other = {
    auth_providers: [provider(odd)],
    completion: { url: 'https://example.org/', auth: odd, via: 'code' },
  };
  await team.apply(bot());
  await team.apply(plain({ key: 'maker', name: 'Maker', ...other }));
  await team.apply(plain({ key: 'user', name: 'User', ...other }));
  await team.destroy(bot());
  await team.destroy(plain({ key: 'maker', name: 'Maker', ...other }));
  expect(await names()).toEqual([odd]);
});

describe('a provider that we made stays, with a note, if it is used by', () => {
  const USERS = {
    "a person's action": async () => team.person.createAction('Theirs', { auth_provider: (await providers())[0]?.id }),
    "a Code Node in a person's older version": async () => {
      const theirs = await team.person.createBot('Theirs');
      await team.person.saveGraph(theirs.pipelineId, coded("http.get('https://example.org', auth='Partner')"));
      await team.person.publish(theirs);
      await team.person.saveGraph(theirs.pipelineId, chain());
      await team.person.publish(theirs);
    },
    'code that works the name out as it runs': () =>
      team.person.createPipeline('Theirs', coded('http.get("https://example.org", auth="Part" + input)')),
  };
  test.each(Object.entries(USERS))('%s', async (_, use) => {
    await team.apply(bot());
    await use();
    const { notes, changes } = await team.destroy(bot());
    expect(notes.filter((note) => /"Partner" stays, as .*"Theirs"/.test(note))).toHaveLength(1);
    expect(changes.map(({ resource }) => resource)).not.toContain('auth_provider');
    expect(await names()).toEqual(['Partner']);
  });

  test('nothing yet, while another job in the team is under way', async () => {
    let rival = '';
    let release = () => {};
    const held = new Promise<void>((resolve) => {
      release = resolve;
    });
    const fired = team.meanwhile('before', 'version.publish', async () => {
      const { hit } = team.rig.ocs.faults.inject({ route: 'chatbot.create', kind: 'before', hook: () => held });
      rival = await team.rig.start(bot('rival'));
      await hit;
    });
    team.rig.ocs.faults.inject({ route: 'version.publish', kind: 'forbidden' });
    const failed = await team.rig.apply(bot());
    release();
    await fired();
    expect(failed.bots[0]).toMatchObject({
      status: 'failed',
      notes: expect.arrayContaining([expect.stringContaining('another job in this team')]),
    });
    expect(await team.rig.jobs.wait(rival)).toMatchObject({ status: 'succeeded' });
    await team.expectSettled(bot('rival'));
  });
});

test('a job whose provider goes while it runs is undone', async () => {
  const fired = team.meanwhile('before', 'version.publish', deleteByHand);
  expect((await team.rig.apply(bot())).bots[0]?.error).toMatchObject(problem('conflict', 'auth provider Partner'));
  await fired();
  expect(await team.rig.holdings()).toEqual(NOTHING);
});

test('verify and doctor catch a provider that is doubled or gone, and --overwrite makes it again', async () => {
  expect(await doctor(bot())).toMatchObject({ status: 'ok', detail: expect.stringContaining('apply will make') });
  await team.apply(bot());
  await team.person.createAuthProvider('Partner');
  expect(await team.faultsOf(bot())).toEqual(['auth provider Partner']);
  expect(await doctor(bot())).toMatchObject({ status: 'failed', detail: expect.stringContaining('more than one') });
  expect(await team.refusal(bot())).toMatchObject(problem('unknown-reference', 'more than one auth provider'));

  await deleteByHand();
  await deleteByHand();
  expect(await team.faultsOf(bot())).toEqual(['auth provider Partner']);
  expect(await doctor(bot())).toMatchObject({
    status: 'failed',
    detail: expect.stringContaining('every report fails'),
  });
  expect(await team.refusal(bot())).toMatchObject({
    errors: [{ detail: 'The auth provider "Partner" was deleted or renamed by hand.' }],
  });
  await team.apply(bot(), { overwrite: true });
  await team.expectSettled(bot());
  await team.destroy(bot());
  expect(await team.rig.holdings()).toEqual(NOTHING);
});
