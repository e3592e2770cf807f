/** biome-ignore-all lint/suspicious/noTemplateCurlyInString: these are XLSForm's references. */
// The replies that a rehearsal finds, judged by holding the interview with them.
import { expect, test } from 'vitest';
import { rehearsalNotes } from '../../activities/resources/version/rehearsal-notes.js';
import { planWalk } from '../../activities/resources/version/walk.js';
import { chat } from '../../src/app/chat/index.js';
import { checkSpec } from '../../src/spec/check.js';

async function walked(questions: object[]) {
  const { spec } = checkSpec({ key: 'w', name: 'W', conducted_by: 'code', interviews: [{ id: 'a', questions }] });
  const interview = spec.interviews[0] as never;
  const walk = await planWalk(spec, interview, 'en');
  const result = await chat(spec, { replies: walk.replies.map(([, reply]) => reply) });
  return { ...result, walk, notes: rehearsalNotes(2, ['a'], [{ interview, language: 'en', walk }]).slice(1) };
}

const ask = (name: string, type: string, more: object = {}) => ({ name, type, label: `${name}?`, ...more });
const choices = ['a', 'b', 'c', 'd'].map((name) => ({ name, label: `Label ${name}` }));

test('it finds an answer that passes each constraint', async () => {
  const rules = {
    integer: ['. > 1000 and . < 1002', '. < -40', '. mod 7 = 3 and . > 100', 'string-length(.) = 3'],
    decimal: ['. > 0.1 and . < 0.2', '. >= 36.5 and . <= 42', '. * 4 = 3'],
    date: ['. > today()', "'1990-01-01' > .", '. < today() - 6570', 'today() - . > 7 and today() - . < 9'],
    yes_no: [". = 'no'"],
    select_one: [". != 'a' and . != 'b'"],
    select_multiple: ['count-selected(.) = 2', "selected(., 'd') and not(selected(., 'a'))"],
    text: [
      'string-length(.) > 300',
      'string-length(.) <= 2',
      ". = 'Kano'",
      String.raw`regex(., '^(\+234|0)[789]\d{9}$')`,
      String.raw`regex(., '^[\w.-]+@[\w-]+\.[a-z]{2,}$')`,
      "regex(., '^[0-9]+$') and string-length(.) = 11",
      "regex(., '^(STOP|GO)$')",
    ],
  };
  const questions = Object.entries(rules).flatMap(([type, constraints]) =>
    constraints.map((constraint, n) =>
      ask(`${type}${n}`, type, { constraint, ...(/^select/.test(type) && { choices }) }),
    ),
  );
  const { walk, outcome, answers } = await walked(questions);
  expect([walk.unanswered, outcome, Object.keys(answers).length]).toEqual([[], 'completed', questions.length]);
});

test('it prefers the answers that open the most questions, and says why it missed the rest', async () => {
  const { outcome, notes } = await walked([
    ask('gate', 'yes_no'),
    ask('one', 'text', { relevant: "${gate} = 'yes'" }),
    ask('age', 'integer', { relevant: "${gate} = 'no'" }),
    ask('items', 'select_multiple', { choices, relevant: '${age} > 64' }),
    { name: 'thanks', type: 'note', label: 'Nearly done.' },
    ask('both', 'text', { relevant: "selected(${items}, 'b') and selected(${items}, 'd') and ${age} < 66" }),
  ]);
  expect([outcome, ...notes]).toEqual([
    'completed',
    'a (en): completed, and reached 4 of 5 questions: gate, age, items and both.',
    "a (en): did not reach one, as its answers did not meet ${gate} = 'yes'.",
  ]);
});

test('it changes an earlier answer that leaves a later question none', async () => {
  const { outcome } = await walked([
    ask('homes', 'integer', { constraint: '. <= 50' }),
    ask('part', 'integer', { constraint: '. > 20 and . < ${homes}' }),
  ]);
  expect(outcome).toBe('completed');
});

test('without a valid answer it skips an optional question, and stops at a required one', async () => {
  const constraint = '. > 1 and . < 2';
  const { notes } = await walked([
    ask('may', 'integer', { constraint, required: false }),
    ask('must', 'integer', { constraint }),
    ask('last', 'text'),
  ]);
  expect(notes).toEqual([
    'a (en): not completed, and reached 2 of 3 questions: may and must.',
    'a (en): found no answer to may that meets . > 1 and . < 2, and skipped it. Try it with "botwright chat".',
    'a (en): found no answer to must that meets . > 1 and . < 2, and stopped there. Try it with "botwright chat".',
    'a (en): did not reach last, as it stopped at must.',
  ]);
});

test('it finds its way through 200 questions that each rest on the one before', async () => {
  const questions = Array.from({ length: 200 }, (_, n) =>
    ask(`n${n}`, 'integer', n === 0 ? {} : { relevant: `\${n${n - 1}} > ${n}`, constraint: `. > \${n${n - 1}}` }),
  );
  const { spec } = checkSpec({ key: 'w', name: 'W', conducted_by: 'code', interviews: [{ id: 'a', questions }] });
  expect((await planWalk(spec, spec.interviews[0] as never, 'en')).replies).toHaveLength(200);
});
