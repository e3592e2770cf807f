import { expect, test } from 'vitest';
import { checkSheet } from '../../src/app/onboard.js';
import { sheetFromRows } from '../../src/sheet/index.js';
import { checkSpec } from '../../src/spec/check.js';
import { apiSchema } from '../support/person.js';
import { kano } from '../support/specs.js';
import { interviews, PASS_ON, probing, useTeam } from './team.js';

const team = useTeam();
const { completion, expiry } = kano();
const action = {
  name: 'stock',
  server_url: 'https://stock.example.org',
  schema: JSON.parse(apiSchema('ping')),
  link: [{ operation: 'ping', nodes: ['interview-a'] }],
};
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
  });
  await team.apply(applied);
  const bot = await team.publishedBot(applied);
  const older: [string, object][] = [
    ['name', { name: 'Older' }],
    ['description', { description: undefined }],
    ['model', { model: { provider: 'Any', name: 'older-model' } }],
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
    ['nodes', { nodes: [{ ...node, params: { code: `${PASS_ON.code} + "."` } }] }],
  ];
  const specWith = (changes: object) => checkSpec({ ...applied, ...changes }).spec;
  expect(bot.differing(specWith({ expiry: { ...applied.expiry, after: '1d' } }))).toEqual([]);
  expect(older.map(([, changes]) => bot.differing(specWith(changes)).join())).toEqual(older.map(([field]) => field));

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
