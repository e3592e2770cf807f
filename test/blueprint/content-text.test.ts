import fc from 'fast-check';
import { expect, test } from 'vitest';
import {
  expiryChain,
  fallbackContent,
  interviewContent,
  reportAction,
  stateContent,
} from '../../src/blueprint/content/index.js';
import { readFields, readQuestions } from '../support/scripted-model.js';
import { completion, expiry, python, type Run, specOf, worldOf } from './content-support.js';

const TRICKY = [
  ...['{', '}', '{{', '}}', '{0}', '{a!r:>9}', '{participant_data}', '{{temp_state}}', '{current_datetime}'],
  ...['{session_state}', '{participant_data.name}', '"', "'", '"""', '\\', '\\n', '\\N{', '\n', '\r', '\u2028', '\t'],
  ...['$&', '`', '#', '%s', '</question>', '</question_>', 'set_session_state_key(outputs ', 'ɗ', 'مرحبا', '👩🏿‍⚕️'],
];
const text = fc
  .array(fc.oneof(fc.constantFrom(...TRICKY), fc.string({ unit: 'binary', minLength: 1, maxLength: 4 })), {
    minLength: 1,
    maxLength: 8,
  })
  .map((parts) => parts.join(''));

/** All cases are drawn first, so that one Python process can run them. */
function cases<T>(arbitrary: fc.Arbitrary<T>) {
  return fc.sample(arbitrary, { seed: 20260522, numRuns: 200 });
}

const DONE = 'Bye [[INTERVIEW_COMPLETE]]';
const DATE = expect.stringMatching(/^\d{4}-\d\d-\d\d$/);
const reports = cases(fc.record({ id: text, cohort: text, name: text, value: text, key: text, auth: text })).map(
  ({ id, cohort, name, value, key, auth }) => ({
    id,
    report: { auth, fields: { [`a${name}`]: { value }, b: { participant_data: `k${key}` } } },
    world: worldOf({ interview_id: id, cohort_id: cohort, [`k${key}`]: value }),
    body: { interview_id: id, cohort_id: cohort, participant_id: '', [`a${name}`]: value, b: value },
  }),
);

test('questions, titles and instructions reach the model unchanged', () => {
  const all = cases(fc.record({ id: text, title: text, shared: text, own: text, questions: fc.array(text) }));
  const prompts = python<string>(
    all.map(({ shared, own, ...interview }) => {
      const spec = specOf({ instructions: `(${shared})`, completion: completion('action') });
      return ['render', interviewContent(spec, { ...interview, instructions: `(${own})` }).params.prompt, worldOf()];
    }),
  );
  all.forEach(({ title, shared, own, questions }, index) => {
    expect(readQuestions(prompts[index] as string)).toEqual(questions);
    expect(prompts[index]).toContain(`<title>${title}</title>`);
    expect(prompts[index]).toContain(`(${shared})\n\n(${own})`);
  });
});

test('the fallback message, and a reply with no token, reach the participant unchanged', () => {
  const all = cases(text);
  const fallbacks = all.map((message) => fallbackContent(specOf({ fallback_message: message })).params.code);
  const output = (tasks: unknown[][]) => python<Run>(tasks).map((run) => run.output);
  expect(output(fallbacks.map((code) => ['run', code, '', worldOf(), 200]))).toEqual(all);
  const state = stateContent(specOf()).params.code;
  expect(output(all.map((reply) => ['run', state, reply, worldOf(), 200]))).toEqual(all);
});

test('ids, fields and auth names reach a report sent by code unchanged', () => {
  const runs = python<Run>(
    reports.map(({ report, world }) => {
      return ['run', stateContent(specOf({ completion: completion('code', report) })).params.code, DONE, world, 200];
    }),
  );
  reports.forEach(({ report, body }, index) => {
    expect(runs[index]?.posts).toMatchObject([{ auth: report.auth, body }]);
    expect(runs[index]?.world.participant_data.interview_id).toBe('');
  });
});

test('ids and fields reach the models that send reports by action unchanged', () => {
  const bots = reports.map((one) => ({
    ...one,
    spec: specOf({ completion: completion('action', one.report), expiry: expiry('action', one.report) }),
  }));
  const open = python<Run>(bots.map(({ spec, world }) => ['run', stateContent(spec).params.code, 'Hi', world, 200]));
  const guarded = python<Run>(
    bots.map(({ spec }, i) => ['run', expiryChain(spec)[0]?.content.params.code, '', open[i]?.world, 200]),
  );
  const prompts = python<string>(
    bots.flatMap(({ spec, id }, i) => [
      ['render', interviewContent(spec, { id, questions: ['Why?'] }).params.prompt, open[i]?.world],
      ['render', expiryChain(spec)[1]?.content.params.prompt, guarded[i]?.world],
    ]),
  );
  prompts.forEach((prompt, index) => {
    const { body } = bots[Math.floor(index / 2)] ?? {};
    expect(readFields(prompt, true)).toMatchObject({ ...body, last_bot_interaction_date: DATE });
  });
});

test('a model that finishes on the first turn has the ids too', () => {
  const spec = specOf({ completion: completion('action', { fields: { n: { participant_data: 'items' } } }) });
  const { prompt } = interviewContent(spec, { id: 'te001', questions: ['Why?'] }).params;
  const [rendered = ''] = python<string>([['render', prompt, worldOf()]]);
  expect(readFields(rendered, true)).toMatchObject({ interview_id: 'te001', cohort_id: '08TRS', n: '' });
});

test("a URL's path and query are what the action calls, and what code calls", () => {
  const piece = fc.constantFrom(...'/ // a ; ; ? & = {id} %2F %20 : @ " \\ é + ..x $ref'.split(' '));
  const urls = cases(fc.array(piece)).map((parts) => new URL(`https://hq.example.org:8443/a${parts.join('')}z`).href);
  const joined = python<string>(
    urls.map((url) => {
      const action = reportAction(specOf({ completion: completion('action', { url }) }), 'completion');
      return ['join', action?.serverUrl, Object.keys(action?.schema.paths ?? {})[0]];
    }),
  );
  expect(joined).toEqual(urls);
  const codes = urls.map((url) => stateContent(specOf({ completion: completion('code', { url }) })).params.code);
  const runs = python<Run>(codes.map((code) => ['run', code, DONE, worldOf(), 200]));
  expect(runs.map((run) => run.posts[0]?.url)).toEqual(urls);
});

test('a semicolon that ends the path is encoded, since OCS would drop it', () => {
  const report = completion('action', { url: 'https://hq.example.org/a;?b#c' });
  const action = reportAction(specOf({ completion: report }), 'completion');
  expect(Object.keys(action?.schema.paths ?? {})).toEqual(['/a%3B?b']);
});

test('long descriptions and many choices keep the action well under the 8 KB that hosted OCS takes', () => {
  const field = { ask: 'ɗ'.repeat(1000), enum: ['ɗɗɗɗɗɗɗɗɗɗ', 'ƙƙƙƙƙƙƙƙƙƙ', 'ɓɓɓɓɓɓɓɓɓɓ'] };
  const fields = Object.fromEntries(Array.from({ length: 50 }, (_, n) => [`a_long_field_name_${n}`, field]));
  const action = reportAction(specOf({ completion: completion('action', { fields }) }), 'completion');
  expect(new URLSearchParams({ api_schema: JSON.stringify(action?.schema) }).toString().length).toBeLessThan(6000);
});
