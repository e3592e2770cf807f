import { expect, onTestFinished, test } from 'vitest';
import { checkSheet } from '../../src/app/onboard.js';
import { sheetFromRows } from '../../src/sheet/index.js';
import { checkSpec } from '../../src/spec/check.js';
import { apiSchema } from '../support/person.js';
import { kano } from '../support/specs.js';
import { interviews, PASS_ON, probing, useTeam } from './team.js';

const team = useTeam();
const { completion, expiry } = kano();
const action = {
  name: 'stock of each clinic in the state, by week',
  auth: 'HQ key',
  server_url: 'https://stock.example.org',
  schema: JSON.parse(apiSchema('ping')),
  link: [{ operation: 'ping', nodes: ['interview-a'] }],
};
const widget = { platform: 'embedded_widget', allowed_domains: ['a.org'] };
const node = { name: 'extra', type: 'CodeNode', params: PASS_ON, between: ['state', 'end'] };

test('a sheet needs a confirmation that names each field in which a loaded spec differs from the bot', async () => {
  const applied = kano({
    interviews: [
      { ...interviews('a')[0], background: 'The guide.' },
      { ...probing('b'), conducted_by: 'code' },
    ],
    consent: 'May we ask?',
    completion: { ...completion, via: 'code' },
    expiry: { ...expiry, via: 'code' },
    events: [{ trigger: 'conversation_end', action: 'log' }],
    actions: [action],
    nodes: [node],
    channels: [widget],
    reminder: { after: '1h', message: 'Still there?' },
  });
  const { id } = await team.apply(applied);
  const { provider_name: provider, model: name } = (await team.person.inspect(id, 'default')).pipeline.nodes.find(
    ({ llm }) => llm,
  ).llm;
  await team.rig.engine.watches.start(checkSpec(applied).spec, {}, { attended: true });
  onTestFinished(async () => void (await team.rig.engine.watches.stop(applied)));
  const older: [string, object][] = [
    ['name', { name: 'Older' }],
    ['description', { description: undefined }],
    ['model', { model: { provider, name: 'older-model' } }],
    ['model', { model: { provider: 'Older', name } }],
    ['router', { router: { route_key: 'older' } }],
    ['instructions', { instructions: undefined }],
    ['fallback_message', { fallback_message: 'Later.' }],
    ['languages', { languages: ['en', 'fr'] }],
    ['consent', { consent: undefined }],
    ['stop_words', { stop_words: ['STOP', 'DAINA'] }],
    ['messages', { messages: { en: { yes: ['aye'] } } }],
    ['reading_time', { reading_time: '5s' }],
    ['completion.url', { completion: { ...applied.completion, url: `${completion.url}older/` } }],
    ['completion.fields', { completion: { ...applied.completion, fields: { round: { value: 1 } } } }],
    ['completion.auth', { completion: { ...applied.completion, auth: 'Older key' } }],
    ['completion.accept', { completion: { ...applied.completion, accept: [200] } }],
    ['expiry', { expiry: undefined }],
    ['expiry.after', { expiry: { ...applied.expiry, after: '48h' } }],
    ['events', { events: [] }],
    ['actions', { actions: [{ ...action, server_url: 'https://older.example.org' }] }],
    ['actions', { actions: [{ ...action, auth: undefined }] }],
    ['actions', { actions: [{ ...action, schema: { ...action.schema, info: { title: 'Older', version: '0' } } }] }],
    ['actions', { actions: [{ ...action, link: [] }] }],
    [
      'actions',
      {
        actions: [
          action,
          {
            ...action,
            name: 'older',
            schema: JSON.parse(apiSchema('pong')),
            link: [{ operation: 'pong', nodes: ['interview-a'] }],
          },
        ],
      },
    ],
    ['channels', { channels: [widget, { platform: 'commcare_connect', bot_name: 'Older' }] }],
    ['channels.allowed_domains', { channels: [{ ...widget, allowed_domains: ['*'] }] }],
    ['reminder', { reminder: undefined }],
    ['connect', { connect: { program: 'Older' } }],
    ['hq_domain', { hq_domain: 'older' }],
    ['nodes', { nodes: [{ ...node, params: { code: `${PASS_ON.code} + "."` } }] }],
  ];
  const specWith = (changes: object) => checkSpec({ ...applied, ...changes }).spec;
  await team.expectAgreed(specWith({ model: { provider, name }, expiry: { ...applied.expiry, after: '1d' } }));
  const found: unknown[] = [];
  for (const [, changes] of older) found.push(await team.differing(specWith(changes)));
  expect(found).toEqual(older.map(([field]) => field));

  const loaded = [specWith({ name: 'Older', expiry: { ...applied.expiry, after: '48h' } })];
  const sheet = sheetFromRows([{ bot: 'kano', cohort_id: 'A', next_interview: 'a' }]);
  const check = (more: object) => team.withApp((app) => checkSheet(app, { sheet, specs: { bots: loaded }, ...more }));
  await expect(check({ loaded })).rejects.toMatchObject({
    code: 'confirmation-needed',
    facts: { confirmations: [expect.stringContaining("changes the bot's name and expiry.after to")] },
  });
  expect((await check({ loaded, options: { yes: true } })).specs).toMatchObject([{ name: 'Older' }]);
  // A spec that came with the sheet is meant.
  expect((await check({})).replacements).toEqual([]);
});

test("a template's bot keeps what its first sheet gave it, and what is newer than a loaded template", async () => {
  await team.person.createAuthProvider('Own key');
  const template = checkSpec(kano({ interviews: interviews('a'), expiry: undefined })).spec;
  const own = { auth: 'Own key', expiry_url: expiry.url };
  const check = (cells: object, spec = template, more = {}) => {
    const sheet = sheetFromRows([{ bot: 'jos', cohort_id: 'A', next_interview: 'a', ...cells }]);
    return team.withApp((app) => checkSheet(app, { sheet, specs: { template: spec }, ...more }));
  };
  await team.apply((await check(own)).specs[0]);
  await expect(check({})).rejects.toMatchObject({
    facts: { mistakes: [{ column: 'expiry_url' }, { column: 'auth' }] },
  });

  const older = { ...template, instructions: 'Older.', interviews: [{ id: 'a', questions: ['Older?'] }] };
  expect(await check({ ...own, bot_name: 'Jos' }, older, { loaded: [older], preview: true })).toMatchObject({
    specs: [{ name: 'Jos', interviews: interviews('a') }],
    replacements: [{ consequence: expect.stringContaining("changes the bot's instructions to") }],
  });
});

test("while HQ cannot be read, a sheet still keeps the bot's wording, and leaves the spec's cohorts", async () => {
  await team.apply(kano({ interviews: interviews('a') }));
  const cohorts = [{ id: 'OLD', schedule: [{ next_interview: 'a' }] }];
  const loaded = [checkSpec(kano({ interviews: [{ id: 'a', questions: ['Older?'] }], cohorts })).spec];
  const sheet = sheetFromRows([{ cohort_id: 'A', next_interview: 'a' }]);
  team.rig.hqProxy.faults.outage('reset');
  const { specs } = await team.withApp((app) => checkSheet(app, { sheet, specs: { bots: loaded }, loaded }));
  expect(specs).toMatchObject([{ interviews: interviews('a'), cohorts: [{ id: 'A' }] }]);
});
