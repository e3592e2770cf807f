import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import type { TestProject } from 'vitest/node';
import { findBinary, openTemporal } from '../../src/engine/temporal/index.js';
import { createLog } from '../../src/log.js';
import { loadSettings } from '../../src/settings/index.js';

declare module 'vitest' {
  interface ProvidedContext {
    /** The run's one real Temporal server. Give each test a task queue of its own. */
    temporalAddress: string;
    temporalUiUrl: string;
    /** It is removed when the run ends. */
    runFolder: string;
    /** For BOTWRIGHT_TEMPORAL_BIN, in a test that starts a server of its own. */
    temporalBinary: string;
  }
}

/** Vitest's global set-up. It starts a server, unless BOTWRIGHT_TEST_TEMPORAL has the address of one. */
export default async function setUp(project: TestProject) {
  const home = mkdtempSync(join(tmpdir(), 'botwright-run-'));
  // Only these, and no .env: a developer's own settings may name a real cluster.
  const { BOTWRIGHT_TEMPORAL_BIN: binary, BOTWRIGHT_CACHE: cache, BOTWRIGHT_TEMPORAL_DOWNLOAD_URL: url } = process.env;
  const network = Object.entries(process.env).filter(([name]) => /^(https?|no)_proxy$/i.test(name));
  const env = {
    // For fetching the Temporal CLI. They go no further than this set-up.
    ...Object.fromEntries(network),
    BOTWRIGHT_HOME: home,
    TEMPORAL_ADDRESS: process.env.BOTWRIGHT_TEST_TEMPORAL,
    BOTWRIGHT_CACHE: cache && resolve(cache),
    BOTWRIGHT_TEMPORAL_BIN: binary && resolve(binary),
    BOTWRIGHT_TEMPORAL_DOWNLOAD_URL: url || 'off',
  };
  const settings = loadSettings(env, home);
  const log = createLog(settings, 'warn');
  // The download comes last, for a machine that has nothing but Node. The tests' commands then find it in the cache.
  const byDefault = () => loadSettings({ ...env, BOTWRIGHT_TEMPORAL_DOWNLOAD_URL: url }, home);
  project.provide('temporalBinary', await findBinary(settings, log).catch(() => findBinary(byDefault(), log)));
  process.env.BOTWRIGHT_TEMPORAL_DOWNLOAD_URL ||= 'off';
  project.provide('runFolder', home);
  // For the commands that are given no home, so that they leave no local copy in a developer's own.
  process.env.XDG_STATE_HOME = home;
  // The tests' servers trade memory for processor time, which is what a run is short of.
  process.env.GOGC ??= '400';
  const temporal = await openTemporal(settings, log);
  project.provide('temporalAddress', temporal.nativeOptions.address);
  project.provide('temporalUiUrl', temporal.uiUrl ?? '');
  return async () => {
    await temporal.close();
    rmSync(home, { recursive: true, force: true });
  };
}
