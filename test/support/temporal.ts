import { randomUUID } from 'node:crypto';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { inject, onTestFinished } from 'vitest';

/** Settings for the run's shared server, with a task queue and a home that no other test has. */
export function sharedTemporalEnv() {
  const name = `test-${randomUUID()}`;
  return {
    TEMPORAL_ADDRESS: inject('temporalAddress'),
    TEMPORAL_TASK_QUEUE: name,
    BOTWRIGHT_HOME: join(inject('runFolder'), name),
  };
}

/** Settings for an embedded server of the test's own. Call it inside a test. */
export function embeddedTemporalEnv(home = scratchFolder()) {
  return { TEMPORAL_ADDRESS: '', BOTWRIGHT_HOME: home, BOTWRIGHT_TEMPORAL_BIN: inject('temporalBinary') };
}

/** An empty folder, removed when the test ends. */
export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'botwright-test-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true, maxRetries: 5 }));
  return folder;
}
