// State that no conversation leaves. test/sessions/answers.test.ts has real conversations.
import { expect, test } from 'vitest';
import { AnswerReader, statusesOf } from '../../src/interview/answers.js';

const questions = ['constructor', '__proto__', 'visits'].map((name) => ({ name, label: `${name}?` }));
const reader = new AnswerReader({}, { id: 'a', questions });

test('a part of the state that is malformed hides no answer', () => {
  const odd = { language: 7, passed: [], follow_ups: { visits: 'x' }, not_relevant: 'x', set_aside: {} };
  expect(reader.read({ ...odd, answers: { visits: 3, other: { a: true } } })).toMatchObject({
    language: null,
    answers: { visits: 3, other: '{"a":true}' },
  });
  for (const progress of [undefined, null, 'x', [], { answers: 'x' }])
    expect(reader.read(progress).not_reached).toEqual(['constructor', '__proto__', 'visits']);
});

test('a question may have a name that every object has', () => {
  const given = reader.read(JSON.parse('{"answers": {"__proto__": "typed"}}'));
  expect(JSON.stringify(given.answers)).toBe('{"__proto__":"typed"}');
  expect([...statusesOf(reader.form, given).values()]).toEqual(['not_reached', 'answered', 'not_reached']);
});

test('answers that were set aside under one name are all kept, and none counts', () => {
  const set_aside = ['first', null, 'second'].map((value) => ({ name: 'visits', value, follow_ups: [] }));
  const given = reader.read({ answers: { visits: 'ruled out' }, not_relevant: ['visits'], set_aside });
  expect([given.not_relevant, given.answers]).toEqual([
    ['visits'],
    { 'visits:set_aside': 'ruled out', 'visits:set_aside_2': 'first', 'visits:set_aside_3': 'second' },
  ]);
});
