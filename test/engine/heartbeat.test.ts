import { setTimeout as sleep } from 'node:timers/promises';
import { MockActivityEnvironment } from '@temporalio/testing';
import { expect, onTestFinished, test, vi } from 'vitest';
import { asActivity } from '../../activities/job/runtime.js';

test.each([
  ['a single job', 2, 6],
  ['a job from the Temporal UI', undefined, 6],
  ["a batch's bot", 4, 2],
])('a waiting step of %s heartbeats at its own pace, and stops when it ends', async (_, priorityKey, expected) => {
  vi.useFakeTimers({ toFake: ['setInterval', 'clearInterval'] });
  onTestFinished(() => void vi.useRealTimers());
  const environment = new MockActivityEnvironment({ priority: { priorityKey } });
  let beats = 0;
  environment.on('heartbeat', () => beats++);
  const step = asActivity({ settleMs: 0, redact: (text) => text }, async () => void vi.advanceTimersByTime(6000));
  await environment.run(step, undefined);
  vi.advanceTimersByTime(6000);
  expect(beats).toBe(expected);
});

test.each([
  ['is waited for while it has time', 60_000, () => sleep(50, 'written'), 'written'],
  ['is left behind once it is overdue', 10, () => new Promise(() => {}), 'left'],
])('an attempt that does not stop when it is told to %s', async (_, startToCloseTimeoutMs, work, expected) => {
  const environment = new MockActivityEnvironment({ startToCloseTimeoutMs });
  const ended = environment.run(asActivity({ settleMs: 0, redact: (text) => text }, work), undefined);
  environment.cancel();
  expect(
    await ended.then(
      ({ value }) => value,
      () => 'left',
    ),
  ).toBe(expected);
});
