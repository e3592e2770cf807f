// Holding an interview offline. test/chat/by-hand.test.ts holds it on OCS, and test/cli/chat.test.ts by the command.
import { expect, test } from 'vitest';
import { chat } from '../../src/app/chat/index.js';
import { checkSpec } from '../../src/spec/check.js';

const questions = [{ name: 'homes', type: 'integer', label: 'How many?' }, 'Why?'];
const specOf = (more: object = {}) =>
  checkSpec({ key: 'c', name: 'C', conducted_by: 'code', interviews: [{ id: 'w1', questions }], ...more }).spec;
const node = (name: string, line: string) => ({
  name,
  type: 'CodeNode',
  params: { code: `def main(input, **kwargs):\n    ${line}\n` },
  between: ['state', 'end'],
});
const REPORTS = {
  completion: { url: 'https://hq.example.org/c' },
  expiry: { url: 'https://hq.example.org/e', after: '1h' },
};

test.each([
  [['7'], 'in_progress', null],
  [
    ['7', 'Rain', 'More'],
    'completed',
    { end_reason: 'completed', interaction_validation: 'valid', interview_id: 'w1' },
  ],
  [['7', 'STOP'], 'withdrew', { end_reason: 'withdrew', session_completion: 'session incomplete' }],
])('the replies %j end as %s', async (replies, outcome, report) => {
  const result = await chat(specOf(REPORTS), { replies });
  expect(result).toMatchObject({ outcome, answers: { homes: 7 }, report, notes: [] });
  expect(result.messages.map(({ from }) => from).join()).toMatch(/^bot(,participant,bot){1,2}$/);
});

test.each([
  { data_source: 'session_state' },
  { route_key: 'visit.next.id' },
  { data_source: 'session_state', route_key: 'visit.id' },
  { data_source: 'temp_state' },
])('it reaches the interview by the router %j, in a bot that sends no report', async (router) => {
  expect(await chat(specOf({ router }), { interview: 'W1', replies: ['7', 'Rain'] })).toMatchObject({
    outcome: 'completed',
    answers: { homes: 7, q2: 'Rain' },
    report: null,
  });
});

test("the spec's own nodes run, unless they are not trusted or cannot run here", async () => {
  const loud = specOf({ nodes: [node('loud', 'return input.upper()')] });
  expect((await chat(loud)).messages[0]?.text).toMatch(/HOW MANY/);
  const template = { ...node('wrap', ''), type: 'RenderTemplate', params: { template_string: '{{ input }}!' } };
  for (const [spec, runNodes, why] of [
    [loud, false, /"loud" is left out/],
    [specOf({ nodes: [node('call', 'return http.get("https://hq.example.org/")["text"]')] }), true, /needs a server/],
    [specOf({ nodes: [template] }), true, /only OCS can run a RenderTemplate/],
  ] as const) {
    expect(await chat(spec, {}, { runNodes })).toMatchObject({
      messages: [{ text: expect.stringMatching(/How many\?$/) }],
      notes: [expect.stringMatching(why)],
    });
  }
  await expect(chat(specOf({ nodes: [node('broken', 'return 1 / 0')] }))).rejects.toThrow(/"broken".*ZeroDivision/s);
});

test.each([
  [{}, /2 interviews/, /w1, w2/],
  [{ interview: 'w3' }, /no interview "w3"/, /w1, w2/],
  [{ interview: 'w1', language: 'ha' }, /no language "ha"/, /one of: en\./],
  [{ interview: 'w2' }, /A model conducts/, /--live/],
])('%j is refused, with the choices', async (request, detail, remedy) => {
  const interviews = [
    { id: 'w1', questions },
    { id: 'w2', conducted_by: 'model', questions: ['How?'] },
  ];
  await expect(chat(specOf({ interviews }), request)).rejects.toMatchObject({
    code: 'invalid-input',
    facts: { mistakes: [{ detail: expect.stringMatching(detail), remedy: expect.stringMatching(remedy) }] },
  });
});
