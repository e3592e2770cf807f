import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { TestProject } from 'vitest/node';
import { createLog } from '../../src/engine/log.js';
import { loadSettings } from '../../src/engine/settings.js';
import { findBinary, openTemporal } from '../../src/engine/temporal/index.js';

declare module 'vitest' {
  interface ProvidedContext {
    /** The run's one real Temporal server. Give each test a task queue of its own. */
    temporalAddress: string;
    temporalUiUrl: string;
    /** For BOTWRIGHT_TEMPORAL_BIN, in a test that starts a server of its own. */
    temporalBinary: string;
  }
}

/** Vitest's global set-up. */
export default async function setUp(project: TestProject) {
  const home = mkdtempSync(join(tmpdir(), 'botwright-run-'));
  const { BOTWRIGHT_TEMPORAL_BIN, BOTWRIGHT_TEMPORAL_DOWNLOAD_URL, BOTWRIGHT_CACHE } = process.env;
  const settings = loadSettings(
    {
      BOTWRIGHT_HOME: home,
      BOTWRIGHT_CACHE,
      BOTWRIGHT_TEMPORAL_BIN,
      BOTWRIGHT_TEMPORAL_DOWNLOAD_URL: BOTWRIGHT_TEMPORAL_DOWNLOAD_URL || 'off',
    },
    process.cwd(),
  );
  // A developer's .env may name a real cluster.
  settings.temporal = { ...settings.temporal, address: undefined, namespace: 'default' };
  const log = createLog(settings, 'warn');
  project.provide('temporalBinary', await findBinary(settings, log));
  const temporal = await openTemporal(settings, log);
  project.provide('temporalAddress', temporal.nativeOptions.address);
  project.provide('temporalUiUrl', temporal.uiUrl ?? '');
  return async () => {
    await temporal.close();
    rmSync(home, { recursive: true, force: true });
  };
}
