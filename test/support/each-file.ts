// One process runs many files, since loading the product and compiling what is hot cost more than most files' tests.
import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { Runtime } from '@temporalio/worker';
import { vi } from 'vitest';
import { shareWorkflowThreads } from './workflow-threads.js';

/** Each file gets fresh copies of these: the tests' own modules, and the one that gives Temporal's runtime its log. */
const FRESH = ['../', '../../src/engine/worker.ts'].map((path) => fileURLToPath(new URL(path, import.meta.url)));

// `vi.resetModules` does this to every module.
for (const [id, module] of globalThis.__vitest_worker__.evaluatedModules.idToModuleMap) {
  if (!FRESH.some((path) => resolve(id).startsWith(path))) continue;
  Object.assign(module, { promise: undefined, exports: undefined, evaluated: false }).importers.clear();
}
// A failed test may have left a worker running, and the SDK would then refuse to install another runtime.
Runtime._instance = undefined;
vi.useRealTimers();
vi.unstubAllEnvs();
shareWorkflowThreads();
