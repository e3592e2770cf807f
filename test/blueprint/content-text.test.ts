import fc from 'fast-check';
import { expect, test } from 'vitest';
import { readFields, readQuestions } from '../../src/sandbox/runtime/scripted-model.js';
import { completion, expiry, graphsOf, reportAction, Session, specOf } from './content-support.js';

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

function cases<T>(arbitrary: fc.Arbitrary<T>) {
  return fc.sample(arbitrary, { seed: 20260522, numRuns: 60 });
}

const DONE = 'Bye [[INTERVIEW_COMPLETE]]';
const DATE = expect.stringMatching(/^\d{4}-\d\d-\d\d$/);
const reports = cases(fc.record({ id: text, cohort: text, name: text, value: text, key: text, auth: text })).map(
  ({ id, cohort, name, value, key, auth }) => ({
    report: { auth, fields: { [`a${name}`]: { value }, b: { participant_data: `k${key}` } } },
    interviews: [{ id, questions: ['Why?'] }],
    data: { interview_id: id, cohort_id: cohort, [`k${key}`]: value },
    body: { interview_id: id, cohort_id: cohort, participant_id: '', [`a${name}`]: value, b: value },
  }),
);

test('questions, titles and instructions reach the model unchanged', async () => {
  const all = cases(fc.record({ id: text, title: text, shared: text, own: text, questions: fc.array(text) }));
  for (const { shared, own, ...interview } of all) {
    const interviews = [{ ...interview, instructions: `(${own})` }];
    const spec = specOf({ instructions: `(${shared})`, interviews, completion: completion('action') });
    const session = new Session(spec, { interview_id: interview.id });
    await session.turn('Hi');
    expect(readQuestions(session.prompt)).toEqual(interview.questions);
    expect(session.prompt).toContain(`<title>${interview.title}</title>`);
    expect(session.prompt).toContain(`(${shared})\n\n(${own})`);
  }
});

test('the fallback message, and a reply with no token, reach the participant unchanged', async () => {
  for (const message of cases(text)) {
    expect(await new Session(specOf({ fallback_message: message }), {}).fallback()).toBe(message);
    expect(await new Session(specOf()).turn(message)).toBe(message);
  }
});

test('ids, fields and auth names reach a report sent by code unchanged', async () => {
  for (const { interviews, report, data, body } of reports) {
    const session = new Session(specOf({ interviews, completion: completion('code', report) }), data);
    await session.turn(DONE);
    expect(session.posts).toMatchObject([{ auth: report.auth, body }]);
    expect(session.world.participant_data.interview_id).toBe('');
  }
});

test('ids and fields reach the models that send reports by action unchanged', async () => {
  for (const { interviews, report, data, body } of reports) {
    const spec = specOf({ interviews, completion: completion('action', report), expiry: expiry('action', report) });
    const session = new Session(spec, data);
    await session.turn('Hi');
    await session.turn('Why?');
    await session.timeout();
    const fields = [session.prompt, ...session.expiryPrompts].map((prompt) => readFields(prompt, true));
    expect(fields).toMatchObject(Array(2).fill({ ...body, last_bot_interaction_date: DATE }));
  }
});

test('a model that finishes on the first turn has the ids too', async () => {
  const session = new Session(
    specOf({ completion: completion('action', { fields: { n: { participant_data: 'items' } } }) }),
  );
  await session.turn('Hi');
  expect(readFields(session.prompt, true)).toMatchObject({ interview_id: 'te001', cohort_id: '08TRS', n: '' });
});

test('no text makes a node that OCS refuses to save', () => {
  const reserved = /set_session_state_key\([\s*"']*(user_input|outputs|attachments|remote_context)/;
  for (const { interviews, report } of reports) {
    for (const via of ['code', 'action'] as const) {
      const more = { interviews, fallback_message: report.auth, instructions: report.auth };
      const graphs = graphsOf(specOf({ ...more, completion: completion(via, report), expiry: expiry(via, report) }));
      for (const { params } of [...graphs.main.nodes, ...graphs.expiry.nodes]) {
        const [code, prompt] = [String(params.code ?? ''), String(params.prompt ?? '')];
        expect(code).not.toMatch(reserved);
        expect(code).not.toMatch(/^def (?!main\()/m);
        // OCS counts a variable that the prompt uses wherever its text stands, even between doubled braces.
        for (const [, name] of prompt.replace(/\{\{|\}\}/g, '').matchAll(/\{(\w+)/g))
          expect(prompt.split(`{${name}}`).length).toBeLessThanOrEqual(2);
      }
    }
  }
});

test("a URL's path and query are what the action calls, and what code calls", async () => {
  const piece = fc.constantFrom(...'/ // a ; ; ? & = {id} %2F %20 : @ " \\ é + ..x $ref'.split(' '));
  const urls = cases(fc.array(piece)).map((parts) => new URL(`https://hq.example.org:8443/a${parts.join('')}z`).href);
  for (const url of urls) {
    const action = reportAction(specOf({ completion: completion('action', { url }) }), 'completion');
    expect(new URL(Object.keys(action?.schema.paths ?? {})[0], action?.serverUrl).href).toBe(url);
    const session = new Session(specOf({ completion: completion('code', { url }) }));
    await session.turn(DONE);
    expect(session.posts[0]?.url).toBe(url);
  }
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
