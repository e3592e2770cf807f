import { dirname } from 'node:path';
import { DefaultLogger, Runtime, Worker } from '@temporalio/worker';
import { expect, test } from 'vitest';
import { createActivities } from '../../activities/index.js';
import * as workflows from '../../workflows/index.js';
import type { Surface } from '../released/facts.js';
import { readRecord, recordsIn, releaseOf } from '../support/released.js';
import { BUNDLE } from '../support/rig.js';
import { activitiesIn, parseHistory, storedHistories } from './histories.js';

Runtime.install({ logger: new DefaultLogger('ERROR', () => {}), telemetryOptions: { logging: { forward: {} } } });
const stored = storedHistories();

/** The error of each history that today's workflows cannot replay, by its name. */
async function faultsOf(files: typeof stored) {
  const histories = files.map(({ text }) => parseHistory(text));
  const errors: (string | undefined)[] = [];
  for await (const { error } of Worker.runReplayHistories({ workflowBundle: { codePath: BUNDLE } }, histories))
    errors.push(error?.message);
  expect(errors).toHaveLength(files.length);
  return Object.fromEntries(files.map(({ name }, index) => [name, errors[index]]).filter(([, error]) => error));
}

test('every stored history replays', async () => {
  expect(await faultsOf(stored)).toEqual({});
});

test('every workflow has a stored history', () => {
  expect(new Set(stored.map(({ text }) => parseHistory(text).type))).toEqual(new Set(Object.keys(workflows)));
});

test('every activity is in a stored history, and so is the step that switches events on', () => {
  const recorded = stored.flatMap(({ text }) => activitiesIn(text));
  // Both ways: an activity that a history names must keep its name.
  expect(new Set(recorded.map(({ name }) => name))).toEqual(new Set(Object.keys(createActivities({} as never))));
  expect(recorded).toContainEqual({ name: 'addTimeoutEvent', input: { work: expect.anything(), switchOn: true } });
});

test.each(recordsIn('surface'))('each workflow and activity in %s is in a history of that release', (name) => {
  const { workflows, activities } = readRecord<Surface>(name);
  const own = stored.filter((each) => dirname(each.name) === releaseOf(name));
  const met = own.flatMap(({ text }) => [parseHistory(text).type, ...activitiesIn(text).map((each) => each.name)]);
  expect([workflows, activities].flatMap((part) => part.has).filter((each) => !met.includes(each))).toEqual([]);
});

test('a history with another step in it does not replay', async () => {
  const { text } = stored.find(({ name }) => name.includes('success-setUpBot')) ?? { text: '' };
  const altered = { name: 'altered', text: text.replace('"addRouter"', '"linkAction"') };
  expect(await faultsOf([altered])).toEqual({ altered: expect.stringMatching(/nondeterminism/i) });
});
