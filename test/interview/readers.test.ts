import { describe, expect, test } from 'vitest';
import { asRead, SENTENCES, type SentenceName, sentenceIn } from '../../src/spec/messages.js';
import { botOf, Chat } from './support.js';

const CHOICES = [
  { name: 'ors', label: 'ORS' },
  { name: 'zinc', label: 'Zinc tablets' },
  { name: 'soap', label: 'Soap and water, mixed' },
  { name: '99', label: 'Ɗan kuɗi (é)' },
];

/** For each type: what is stored for a message, and then the messages that are refused with each sentence. */
const CASES: [type: string, Record<string, unknown>, Partial<Record<SentenceName, string[]>>][] = [
  [
    'integer',
    {
      '12': 12,
      'about 12 homes': 12,
      '١٢': 12,
      '७': 7,
      '１２': 12,
      '12.': 12,
      '12.0': 12,
      '007': 7,
      '-3': -3,
      '1,200': 1200,
      '1,20,000': 120_000,
      '12kg': 12,
      'Twelve.': 12,
      '\u200f12': 12,
      '0': 0,
    },
    {
      not_number: ['many', 'done', '?', 'the'],
      not_whole: ['2.5', '2,5'],
      unclear_number: [
        '10-12',
        '10 or 12',
        '1/2',
        '1 200',
        '1.200',
        '5k',
        '2 thousand',
        'not 5',
        'more than 5',
        '>5',
        '5+',
        'at least 5',
        "I didn't do the 5",
        '1O',
        '1e5',
        'one or 2',
        '2½',
        '1234567890123456789',
      ],
    },
  ],
  [
    'decimal',
    {
      '2.5': 2.5,
      '2,5 km': 2.5,
      '٢٫٥': 2.5,
      '.5': 0.5,
      '3.125': 3.125,
      '0,125': 0.125,
      '1,200.5': 1200.5,
      '4': 4,
      '−1.5': -1.5,
    },
    { unclear_number: ['1,200', '1.2.3', '2 and a half'] },
  ],
  [
    'date',
    {
      '2026-03-04': '2026-03-04',
      '2026/3/4': '2026-03-04',
      '25/3/2026': '2026-03-25',
      '3/25/2026': '2026-03-25',
      '3.3.2026': '2026-03-03',
      'on 5 March 2026': '2026-03-05',
      'Mar 5th, 2026': '2026-03-05',
      '٢٠٢٦-٠٣-٠٤': '2026-03-04',
    },
    {
      unclear_date: ['03/04/2026'],
      not_date: ['2026-02-30', '5 March', '5/3/26', 'March 2026', 'yesterday', 'not 2026-03-04', '0000-01-01'],
    },
  ],
  [
    'yes_no',
    {
      'Yes.': 'yes',
      YES: 'yes',
      y: 'yes',
      '1': 'yes',
      '1. Yes': 'yes',
      'yes please': 'yes',
      'Yes, the zinc did': 'yes',
      'Yes I agree': 'yes',
      'I agree': 'yes',
      'Ok, thanks': 'yes',
      '👍🏿': 'yes',
      No: 'no',
      '2': 'no',
      'No thanks': 'no',
      'No, nothing': 'no',
      "I don't agree": 'no',
      'I do not agree.': 'no',
    },
    {
      not_yes_no: [
        'yes and no',
        'no problem',
        'no idea',
        'not sure',
        'Yes, but not that',
        'No, yes',
        'yesterday',
        '3',
        'Ok, nothing ran out',
        'Okay, what is this for?',
        "Yes, but I can't",
        'No. 1',
        '2 yes',
        '1 no',
        '...',
        'the',
      ],
    },
  ],
  [
    'select_one',
    {
      '2': 'zinc',
      '٢': 'zinc',
      'zinc tablets.': 'zinc',
      ZINC: 'zinc',
      '2. Zinc tablets': 'zinc',
      'option 1': 'ors',
      'soap and water mixed': 'soap',
      'dan kudi e': '99',
      '99': '99',
    },
    { several_choices: ['1 and 2', '1. Zinc tablets'], not_choice: ['5', 'not ORS', '1 or 2', 'tablets', 'the'] },
  ],
  [
    'select_multiple',
    {
      '1 and 3': ['ors', 'soap'],
      '3,1': ['ors', 'soap'],
      '1 1 2': ['ors', 'zinc'],
      'ORS & soap and water, mixed': ['ors', 'soap'],
      '1\n\n2': ['ors', 'zinc'],
    },
    { not_choice: ['13', '1-3', '1 and 5', 'ORS but no zinc', 'none'] },
  ],
];

async function read(question: object, text: string) {
  const chat = new Chat(botOf({ questions: [{ name: 'it', label: 'Well?', ...question }] }));
  await chat.say('Hello');
  const reply = await chat.say(text);
  return { reply, value: chat.state.progress?.answers.it };
}

describe.each(CASES)('%s', (type, stored, refused) => {
  const question = { type, ...(type.startsWith('select') && { choices: CHOICES }) };

  test.each(Object.entries(stored))('%j is %j', async (text, value) => {
    expect((await read(question, text)).value).toEqual(value);
  });

  const refusals = Object.entries(refused).flatMap(([name, texts]) =>
    texts.map((text) => [text, name as SentenceName]),
  );
  test.each(refusals)('%j is asked again with %s', async (text = '', name) => {
    const { reply, value } = await read(question, text);
    expect([value, reply.split('\n')[0]]).toEqual([undefined, sentenceIn({}, 'en', name as SentenceName)]);
  });
});

test('a very long answer is kept whole, and a longer one is asked for again', async () => {
  const long = 'ɗ'.repeat(20_000);
  expect((await read({}, long)).value).toBe(long);
  expect((await read({}, `${long}!`)).reply).toContain(SENTENCES.too_long);
  expect((await read({ type: 'integer' }, '1,'.repeat(100_000))).reply).toContain(SENTENCES.too_long);
});

test('with no reading time, an answer counts though the clock has gone back', async () => {
  const chat = new Chat(botOf({ questions: ['Why?'], reading_time: '0' }));
  await chat.say('Hello');
  expect(await chat.say('Rain', -1000)).toBe(SENTENCES.completed);
});

test('an answer that only begins like a command is an answer', async () => {
  const text = `Stop${'.'.repeat(300)} the leaks`;
  expect((await read({}, text)).value).toBe(text);
});

test('choices that differ only in their accents are asked for by number', async () => {
  const question = {
    type: 'select_one',
    choices: [
      { name: 'hand', label: 'ọwọ' },
      { name: 'money', label: 'owó' },
    ],
  };
  expect((await read(question, 'owo')).reply).toContain(SENTENCES.unclear_choice);
  expect((await read(question, '2')).value).toBe('money');
});

test('a number that could be an amount or a choice picks neither', async () => {
  const { reply, value } = await read({ type: 'select_one', choices: ['1 to 5', '6 to 10', 'More'] }, '3');
  expect([value, reply]).toEqual([undefined, expect.stringContaining('C. More')]);
});

test('the word "a" before a label is not taken for the choice of that name', async () => {
  const choices = ['Foot', 'Bus', 'Bike'].map((label, index) => ({ name: 'ab²'[index], label }));
  const question = { type: 'select_multiple', choices };
  expect((await read(question, 'a bus')).reply).toContain(SENTENCES.unclear_choice);
  expect((await read(question, 'a and b')).value).toEqual(['a', 'b']);
  expect((await read(question, 'A. Foot')).value).toEqual(['a']);
});

test.each([
  'Ɗan é',
  'Straße',
  '٣ ٤',
  '👍🏿',
  'A+',
  '< 5',
  '1 – 5',
  'N/A',
  "Don't know",
  '2.5 kg',
  'की',
  '(Other)',
  '-1',
  '50%',
])('the bot reads the label %j as the spec is checked', async (label) => {
  const choices = [
    { name: 'it', label },
    ...['A-', '> 5', 'का', '2', '5'].map((each, n) => ({ name: `x${n}`, label: each })),
  ];
  expect((await read({ type: 'select_one', choices }, asRead(label))).value).toBe('it');
});
