import { expect, test } from 'vitest';
import { barLine, leftText, Pace } from '../../src/cli/jobs/batch-view.js';
import { blankBot, type Counts, countsOf } from '../../src/job.js';
import { type ProblemCode, problem } from '../../src/problem.js';
import { type Suspicion, suspicionAfter, widthUnder } from '../../workflows/batch/breaker.js';

const counts = (given: Partial<Counts>) => ({ ...countsOf([]), ...given });

test('the time left follows the pace, and leaves pauses out', () => {
  const pace = new Pace();
  expect(pace.leftMs(counts({ running: 10, queued: 90 }), false, 5000)).toBeUndefined();
  const quarter = counts({ succeeded: 19, failed: 1, running: 10, queued: 70 });
  expect(pace.leftMs(quarter, false, 15_000)).toBe(30_000);
  expect(pace.leftMs(quarter, true, 900_000)).toBe(30_000);
  expect(pace.leftMs(counts({ succeeded: 100 }), false, 930_000)).toBeUndefined();
});

test('a batch that is picked up is timed by what it has done since', () => {
  const pace = new Pace();
  expect(pace.leftMs(counts({ succeeded: 80, running: 2, queued: 18 }), false, 0)).toBeUndefined();
  expect(pace.leftMs(counts({ succeeded: 90, running: 2, queued: 8 }), false, 10_000)).toBe(9000);
});

test('a time is told in the unit that suits it', () => {
  expect([200, 99_000, 600_000, 7_260_000].map(leftText)).toEqual(
    ['1 s', '99 s', '10 min', '2 h 1 min'].map((time) => `about ${time} left`),
  );
});

test('the bar fits every terminal', () => {
  const text = '25/50 done, 16 running, 0 failed, about 20 s left';
  expect(barLine(0.5, text, 80)).toBe(`${'█'.repeat(10)}${'░'.repeat(10)} ${text}`);
  for (let columns = 1; columns < 200; columns++) expect(barLine(1, text, columns).length).toBeLessThan(columns);
});

function widthAfter(...outcomes: ([ProblemCode, string] | 'succeeded')[]) {
  let suspicion: Suspicion = { inARow: 0 };
  for (const each of outcomes) {
    const bot = each === 'succeeded' ? blankBot('a', each) : { ...blankBot('a', 'failed'), error: problem(...each) };
    suspicion = suspicionAfter(suspicion, bot, true);
  }
  return widthUnder(suspicion, 16);
}

test("failures close the window only if they look like everyone's", () => {
  const times = (count: number, code: ProblemCode, detail = (_: number) => 'The same.') =>
    Array.from({ length: count }, (_, index): [ProblemCode, string] => [code, detail(index)]);
  expect(widthAfter(...times(1, 'authentication'), 'succeeded')).toBe(0);
  expect(widthAfter(...times(4, 'publish-failed'))).toBe(1);
  expect(widthAfter(...times(4, 'publish-failed'), 'succeeded')).toBe(16);
  expect(widthAfter(...times(5, 'publish-failed'))).toBe(0);
  expect(widthAfter(...times(19, 'refused'), 'succeeded', ...times(19, 'refused'))).toBe(16);
  expect(widthAfter(...times(20, 'refused'))).toBe(0);
  expect(widthAfter(...times(50, 'refused', String))).toBe(16);
  expect(widthAfter(...times(50, 'drift'))).toBe(16);
});
