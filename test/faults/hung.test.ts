import { Context } from '@temporalio/activity';
import { expect, onTestFinished, test } from 'vitest';
import { plain } from '../contract/team.js';
import { startRig } from '../support/rig.js';
import { stallReport } from '../support/stall.js';

test('an attempt that hangs is given up though it heartbeats, and the report of a stall shows where', async () => {
  const attempts: number[] = [];
  const rig = await startRig({
    // An attempt may then take 2 × 1 + 5 × 2 seconds.
    env: { BOTWRIGHT_PUBLISH_TIMEOUT: '1s', BOTWRIGHT_REQUEST_TIMEOUT: '2s' },
    async aroundActivity({ activityType, attempt }, run) {
      if (activityType !== 'addRouter' || attempts.push(attempt) > 1) return run();
      const context = Context.current();
      for (;;) await context.sleep(500).then(() => context.heartbeat());
    },
  });
  onTestFinished(rig.close);
  const id = await rig.start(plain(), { publish: false });
  await expect.poll(() => attempts, { timeout: 60_000 }).not.toEqual([]);
  await expect
    .poll(() => stallReport(rig, 'plain'), { timeout: 10_000 })
    .toMatch(/is RUNNING.*activityTaskScheduled \d+-addRouter.*Pending.*lock:.*workflowExecutionStarted.*POST/s);
  expect(await rig.jobs.wait(id)).toMatchObject({ status: 'succeeded' });
  expect(attempts.length).toBeGreaterThan(1);
});
