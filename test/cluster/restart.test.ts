// Temporal goes away in the middle of a batch, while a watch is running. Nothing of Botwright's is restarted.
import { exec } from 'node:child_process';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import { expect, onTestFinished, test } from 'vitest';
import { checkSpec } from '../../src/spec/check.js';
import { fieldOn, LONG } from '../sessions/field.js';
import { type Rig, startRig } from '../support/rig.js';
import { kano } from '../support/specs.js';
import { embeddedTemporalEnv } from '../support/temporal.js';

const SOON = { timeout: 200_000, interval: 250 };
const BOTS = 12;
/** Longer than the SDK goes on retrying a call. */
const OUTAGE_MS = 30_000;
/** For a server that BOTWRIGHT_TEST_TEMPORAL names: commands that each restart a part of it, one on a line. */
const commands = process.env.BOTWRIGHT_TEST_RESTARTS?.trim().split('\n');
const restarts: ((rig: Rig) => Promise<unknown>)[] = commands?.map((command) => () => promisify(exec)(command)) ?? [
  restartEmbedded,
];

/** Its users start another server as soon as the supervisor tells them. */
async function restartEmbedded({ engine }: Rig) {
  const { supervisor = Number.NaN, server = Number.NaN } = engine.temporal.pids ?? {};
  process.kill(supervisor, 'SIGSTOP');
  process.kill(server, 'SIGKILL');
  await sleep(OUTAGE_MS);
  process.kill(supervisor, 'SIGCONT');
}

test('a batch and a watch outlive restarts of Temporal', { timeout: 600_000 }, async () => {
  const env = { BOTWRIGHT_PATIENCE: '10m', ...(!commands && embeddedTemporalEnv()) };
  const rig = await startRig({ env, sandbox: { latencyMs: 20 } });
  onTestFinished(rig.close);
  const field = fieldOn(rig);
  const watched = await field.bot();
  await rig.engine.watches.start(watched.spec, { every: '5s' }, { attended: true });

  // Each restart comes when OCS has made a chatbot and has not yet said so.
  const restarted: Promise<unknown>[] = [];
  for (const [index, restart] of restarts.entries()) {
    const hook = () => {
      restarted.push(restart(rig));
      return restarted.at(-1);
    };
    rig.ocs.faults.inject({ route: 'chatbot.create', kind: 'after', nth: 6 + 4 * index, hook });
  }
  const keys = Array.from({ length: BOTS }, (_, index) => `bot-${index + 10}`);
  const specs = keys.map((key) => checkSpec(kano({ key, name: key })).spec);
  const { id } = await rig.jobs.onboard(specs, { concurrency: 3 }, { attended: true });

  // One wait lasts through all of it, as that of a command does.
  expect(await rig.jobs.wait(id)).toMatchObject({ status: 'succeeded', counts: { succeeded: BOTS } });
  expect(await Promise.all(restarted)).toHaveLength(restarts.length);
  const { chatbots, pipelines, actions, strayTriggers } = await rig.holdings();
  expect(chatbots.map(({ name }) => name).sort()).toEqual([...keys, watched.spec.key].sort());
  for (const { versions, published } of chatbots) expect([versions.length, published?.version]).toEqual([2, 2]);
  expect([pipelines.length, actions.length, strayTriggers]).toEqual([2 * (BOTS + 1), 2 * BOTS, []]);

  (await watched.worker('late').start()).wait(LONG);
  await expect.poll(field.stored, SOON).toEqual(['expiry a late']);
  await expect.poll(() => rig.engine.watches.get(watched.spec), SOON).toMatchObject({ last_run: { ok: true } });
  expect(await rig.engine.watches.stop(watched.spec)).toBe(true);
  expect(field.stored()).toHaveLength(1);
});
