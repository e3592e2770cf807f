// One process runs many files, since loading Temporal's SDK for each costs more than most files' tests. Each file
// still gets fresh copies of our own modules, and so a Temporal runtime that writes to its own log.
import { Runtime } from '@temporalio/worker';
import { vi } from 'vitest';

vi.resetModules();
// A failed test may have left a worker running, and the SDK would then refuse to install another runtime.
Runtime._instance = undefined;
vi.useRealTimers();
vi.unstubAllEnvs();

// The sandbox's Python is a thread that lasts as long as its process, so each file would start and leave another.
vi.mock('../../src/sandbox/runtime/interpreter.js', (original) => (globalThis.sandboxPython ??= original()));
