// A command reads its bot while Temporal starts, and so before its job has the bot's lock.
import { setTimeout as sleep } from 'node:timers/promises';
import { afterAll, beforeAll, beforeEach, expect, onTestFinished, test } from 'vitest';
import { openEngine } from '../../src/app/open-engine.js';
import { createLog } from '../../src/log.js';
import { loadSettings } from '../../src/settings/index.js';
import { checkSpec } from '../../src/spec/check.js';
import { BUNDLE, type Rig, startRig } from '../support/rig.js';
import { kano } from '../support/specs.js';
import { scratchFolder, sharedTemporalEnv } from '../support/temporal.js';

/**
 * A job compares two spans, so that no two clocks need agree: how long the lock had been free when its survey was
 * scheduled, and how old the readings are when the survey starts. So the lock must be free for longer, before the
 * readings begin, than a busy machine takes to start a step.
 */
const FREE_MS = 5000;

let rig: Rig;
beforeAll(async () => {
  rig = await startRig();
});
beforeEach(async () => {
  await rig.reset();
  const { status, bots } = await rig.apply(kano());
  expect([status, bots[0]?.version]).toEqual(['succeeded', 2]);
  const lock = rig.engine.temporal.client.workflow.getHandle(`lock:${new URL(rig.ocs.url).host}/sandbox/${kano().key}`);
  await lock.result();
  await sleep(FREE_MS);
});
afterAll(() => rig.close());

/** Opens an engine as `apply` does, and waits for its last read. Gives what then runs the job. */
async function readAhead(input: object) {
  const { spec } = checkSpec(input);
  const settings = loadSettings({ ...rig.env, ...sharedTemporalEnv() }, scratchFolder());
  const from = rig.ocs.requests.length;
  const engine = await openEngine(settings, createLog(settings, 'error'), { specs: [spec], options: {} });
  onTestFinished(engine.close);
  const actionsRead = () => rig.ocs.requests.slice(from).filter(({ route }) => route === 'action.edit-form').length;
  await expect.poll(actionsRead, { timeout: 30_000 }).toBe(2);
  return async () => {
    await engine.startWorker({ bundle: BUNDLE });
    return engine.jobs.wait((await engine.jobs.setUp(spec, {}, { attended: true })).id);
  };
}

test('a job does not read again what was read while its lock was free', async () => {
  const run = await readAhead(kano());
  const requests = await rig.requestsOf(async () =>
    expect(await run()).toMatchObject({ status: 'succeeded', bots: [{ changes: [], version: 2 }] }),
  );
  expect(requests).toEqual([]);
});

test('a job reads again if another has had the bot meanwhile', async () => {
  const run = await readAhead(kano());
  expect((await rig.apply(kano({ instructions: 'Be brief.' }))).bots[0]?.version).toBe(3);
  expect(await run()).toMatchObject({ status: 'succeeded', bots: [{ version: 4 }] });
  expect(JSON.stringify((await rig.holdings()).chatbots[0]?.published)).not.toContain('Be brief.');
});

test('an edit by hand that comes after the reading is kept', async () => {
  const run = await readAhead(kano({ instructions: 'Be brief.' }));
  const person = await rig.person();
  await person.editGraph((await rig.holdings()).chatbots[0].graph.id, ({ nodes }) => {
    const interview = nodes.find(({ data }) => data.params.name === 'interview-te001');
    Object.assign(interview?.data.params ?? {}, { prompt: 'By hand.' });
  });
  expect(await run()).toMatchObject({ status: 'failed', bots: [{ error: { type: 'urn:botwright:problem:drift' } }] });
  const [bot] = (await rig.holdings()).chatbots;
  expect([JSON.stringify(bot.graph).includes('By hand.'), bot.published?.version]).toEqual([true, 2]);
});
