import { afterAll, beforeAll, expect, test } from 'vitest';
import { checkSpec, loadSettings, Reader } from '../../src/index.js';
import type { Sandbox } from '../../src/sandbox/index.js';
import { RELEASED, recordsIn } from '../support/released.js';
import { startServers } from '../support/rig.js';
import { loadSessions, type StoredResult, storedResult } from './sessions.js';

let servers: Awaited<ReturnType<typeof startServers>>;
let reader: Reader;

beforeAll(async () => {
  servers = await startServers();
  reader = new Reader(loadSettings(servers.env, RELEASED));
});
afterAll(() => Promise.all([reader.close(), servers.close()]));

/** The sentence that explains an outcome may be reworded. */
const withoutWords = ({ detail: _, ...facts }: StoredResult) => facts;

test.each(recordsIn('sessions'))('%s: each interview has the outcome that its release gave it', async (name) => {
  await servers.reset();
  const { spec, results } = await loadSessions(servers.sandbox as Sandbox, await servers.person(), name);
  const { interviews } = await reader.results(checkSpec(spec).spec);
  expect(results).not.toEqual([]);
  expect(interviews.map(storedResult)).toMatchObject(results.map(withoutWords));
});
