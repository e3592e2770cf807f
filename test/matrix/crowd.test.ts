import { expect, onTestFinished, test } from 'vitest';
import { startRig } from '../support/rig.js';
import { kano } from '../support/specs.js';

test('among hundreds of chatbots, actions and pipelines, a job finds its own and changes no other', async () => {
  const rig = await startRig({ sandbox: { crowd: { chatbots: 300, actions: 300, pipelines: 300 } } });
  onTestFinished(rig.close);
  const { chatbots, actions, pipelines } = rig.sandbox?.state.team ?? expect.unreachable();
  const theirs = [chatbots, actions, pipelines].flatMap((all) => [...all.values()] as object[]);
  const before = structuredClone(theirs);
  const person = await rig.person();
  const counts = () =>
    Promise.all(['chatbots', 'actions', 'pipelines'].map(async (table) => (await person.rows(table)).length));

  // Each lost reply makes the job look for what it made.
  for (const route of ['chatbot.create', 'action.create', 'pipeline.create'] as const) {
    rig.ocs.faults.inject({ route, kind: 'lost-reply' });
  }
  const requests = await rig.requestsOf(async () => {
    expect(await rig.apply(kano())).toMatchObject({ status: 'succeeded' });
    expect(await counts()).toEqual([301, 302, 301]);
    expect(await rig.apply(kano())).toMatchObject({ status: 'succeeded', bots: [{ changes: [] }] });
    expect(await rig.destroy(kano())).toMatchObject({ status: 'succeeded' });
  });
  expect(await counts()).toEqual([300, 300, 300]);
  expect(theirs).toEqual(before);
  // Fewer than one for each of theirs.
  expect(requests.length).toBeLessThan(300);
});
