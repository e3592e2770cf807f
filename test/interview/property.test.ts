// Random forms and random replies, judged by a model of the design that shares no code with the bot.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { botOf, Chat } from './support.js';

/** For each type: replies with the value that each must store, and replies that it must refuse. */
const REPLIES = {
  text: {
    good: [
      ['done', 'done'],
      [' 12 \n x ', '12 \n x'],
    ],
    bad: [],
  },
  integer: {
    good: [
      ['about 3', 3],
      ['٧', 7],
    ],
    bad: ['done', '2.5', '11', '3 or 4'],
  },
  decimal: {
    good: [
      ['2,5', 2.5],
      ['7', 7],
    ],
    bad: ['done', '10.5'],
  },
  date: {
    good: [
      ['2026-01-31', '2026-01-31'],
      ['1 May 2026', '2026-05-01'],
    ],
    bad: ['done', '2027-01-01', '1/2/2026'],
  },
  yes_no: {
    good: [
      ['Yes.', 'yes'],
      ['2', 'no'],
    ],
    bad: ['done', 'yes no'],
  },
  select_one: {
    good: [
      ['1', 'red'],
      ['Blue', 'blue'],
    ],
    bad: ['done', '1 2'],
  },
  select_multiple: {
    good: [
      ['2 and 1', ['red', 'blue']],
      ['blue', ['blue']],
    ],
    bad: ['done', '3'],
  },
  note: { good: [], bad: [] },
} as Record<string, { good: [string, unknown][]; bad: string[] }>;
const CONSTRAINTS = { integer: '. <= 10', decimal: '. <= 10', date: '. <= today()' };
/** Each holds for the first good reply alone. */
const CONDITIONS = {
  text: "# = 'done'",
  integer: '# < 5',
  decimal: '# * 2 = 5',
  date: "# < '2026-03-01'",
  yes_no: "# = 'yes'",
  select_one: "# = 'red'",
  select_multiple: "selected(#, 'red')",
};

const drawn = fc.record({
  type: fc.constantFrom(...Object.keys(REPLIES)),
  required: fc.oneof(fc.constant(true), fc.boolean()),
  after: fc.option(fc.nat(), { freq: 2 }),
  probe: fc.nat(2),
});
const forms = fc
  .array(drawn, { minLength: 1, maxLength: 7 })
  .filter((all) => all.some(({ type }) => type !== 'note'))
  .map((all) =>
    all.map(({ type, required, after, probe }, index) => {
      const earlier = all
        .slice(0, index)
        .flatMap((each, at) => (each.type === 'note' ? [] : { ...each, name: `n${at}` }));
      const on = after === null ? undefined : earlier[after % earlier.length];
      return { name: `n${index}`, type, required: required && type !== 'note', on, probe: type === 'text' ? probe : 0 };
    }),
  );
const moves = fc.array(fc.tuple(fc.constantFrom('good', 'good', 'good', 'bad', 'skip', 'back', 'late'), fc.nat(11)), {
  maxLength: 25,
  size: 'max',
});
const endings = fc.constantFrom('answers on', 'answers on', 'falls silent', 'stops');
const models = fc.constantFrom('Why so?', 'NONE', 'Bye. [[INTERVIEW_COMPLETE]]');

test('an interview always ends, asks every relevant question, and is complete exactly when the design says', async () => {
  const outcomes = new Set<unknown>();
  const property = fc.asyncProperty(forms, moves, endings, models, async (form, script, ending, model) => {
    const questions = form.map(({ on, probe, ...question }) => ({
      ...question,
      label: `<${question.name}>`,
      constraint: CONSTRAINTS[question.type],
      relevant: on && CONDITIONS[on.type].replace('#', `\${${on.name}}`),
      ...(probe > 0 && { probe }),
      ...(question.type.startsWith('select') && { choices: ['red', 'blue'] }),
    }));
    const chat = new Chat(botOf({ questions }));
    chat.model = model;
    const given = new Map<string, unknown>();
    const isRelevant = ({ on }: (typeof form)[number]) =>
      !on || JSON.stringify(given.get(on.name)) === JSON.stringify(REPLIES[on.type]?.good[0]?.[1]);
    const left = () => form.filter((each) => each.type !== 'note' && isRelevant(each) && !given.has(each.name));

    let reply = await chat.say('Hello');
    const willing = Array.from({ length: ending === 'answers on' ? 2 * form.length : 0 }, () => ['good', 0] as const);
    for (const [move, pick] of [...script, ...willing]) {
      if (reply === 'Why so?') reply = await chat.say('skip');
      const [open] = left();
      expect(chat.ended).toBe(open === undefined);
      if (!open) break;
      expect(reply).toContain(`<${open.name}>`);
      const { good, bad } = REPLIES[open.type] as (typeof REPLIES)[string];
      const [text, value] = good[pick % 2] as [string, unknown];
      const last = [...given.keys()].at(-1);
      if (move === 'bad' && bad.length > 0) reply = await chat.say(bad[pick % bad.length] as string);
      else if (move === 'skip') {
        if (!open.required) given.set(open.name, null);
        reply = await chat.say('SKIP');
      } else if (move === 'back' && !chat.state.progress?.follow_ups[last ?? '']) {
        given.delete(last ?? '');
        reply = await chat.say('BACK');
      } else {
        given.set(open.name, value);
        reply = await chat.say(text, move === 'late' ? 3_600_000 : 10_000);
      }
    }

    const stops = ending === 'stops' && !chat.ended;
    if (stops) await chat.say('STOP');
    else if (ending === 'answers on') expect(chat.ended || reply === 'Why so?').toBe(true);
    const reachedEnd = chat.ended;
    await chat.timeout();
    const hasAnswer = [...given.values()].some((value) => value !== null);
    const isComplete = !left().some(({ required }) => required) && (hasAnswer || reachedEnd);
    const reason = stops ? 'withdrew' : isComplete ? 'completed' : 'expired';
    outcomes.add(reason);
    expect(chat.ended).toBe(true);
    expect(chat.state.progress?.answers).toEqual(Object.fromEntries(given));
    expect(chat.state.payment_eligibility).toBe(reason === 'completed' ? 'eligible' : 'not_eligible');
    expect(chat.reports).toMatchObject([{ to: reason === 'completed' ? 'completion' : 'expiry', end_reason: reason }]);
  });
  await fc.assert(property, { seed: 22, numRuns: 120 });
  expect(outcomes.size).toBe(3);
});

test('whatever is written, no turn fails, and pay needs every required answer', async () => {
  const asked = Object.keys(CONDITIONS).map((type) => ({
    type,
    label: 'Well?',
    ...(type.startsWith('select') && { choices: ['red', 'blue'] }),
  }));
  const pieces = [
    ...'0123456789.,-/ :²½٣−\n\u0301',
    'yes',
    'no',
    'red',
    'May',
    '2026',
    'back',
    'skip',
    `\${q1}`,
    '{0}',
    '\ud83d',
  ];
  const message = fc.oneof(
    fc.string({ unit: 'binary' }),
    fc.string({ unit: fc.constantFrom(...pieces), maxLength: 8 }),
  );
  for (const question of asked) {
    const bot = botOf({ questions: [question] });
    const opened = new Chat(bot);
    await opened.say('Hello');
    for (const text of fc.sample(message, { seed: 22, numRuns: 120 })) {
      const chat = Object.assign(new Chat(bot), { stored: opened.stored, now: opened.now });
      await chat.say(text);
      expect(chat.reports.length, text).toBe(chat.state.progress?.answers.q1 === undefined ? 0 : 1);
    }
  }
});
