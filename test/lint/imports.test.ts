// The lint of imports can fail: it runs here on a tree of samples.
import { spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, onTestFinished, test } from 'vitest';

const TSX = pathToFileURL(createRequire(import.meta.url).resolve('tsx')).href;
const TARGETS = ['activities', 'workflows', 'src/engine', 'src/ocs', 'src/spec', 'src/interview', 'src/sandbox/ocs'];

function lint(samples: Record<string, string>) {
  const cwd = mkdtempSync(join(tmpdir(), 'botwright-imports-'));
  onTestFinished(() => rmSync(cwd, { recursive: true }));
  const targets = Object.fromEntries(TARGETS.map((folder) => [`${folder}/a.ts`, '']));
  for (const [file, code] of Object.entries({ ...targets, ...samples })) {
    mkdirSync(join(cwd, dirname(file)), { recursive: true });
    writeFileSync(join(cwd, file), `${code}\n`);
  }
  const args = ['--import', TSX, resolve('scripts/check-imports.ts')];
  const { status, stderr } = spawnSync(process.execPath, args, { cwd, encoding: 'utf8' });
  return { status, faults: stderr.split('\n').filter(Boolean) };
}

test('imports that point down pass', () => {
  expect(
    lint({
      'src/problem.ts': '',
      'src/app/b.ts': "import { a } from '../engine/a.js';\nimport { z } from 'zod';\nimport '../problem.js';",
      'src/sandbox/b.ts': "export * from './ocs/a.js';",
      'workflows/b.ts': "import type {\n  A,\n} from '../activities/a.js';\nimport '@temporalio/workflow';",
      'workflows/c.ts': "export type { A } from '../activities/a.js';",
    }),
  ).toEqual({ status: 0, faults: [] });
});

test('an import that points the wrong way is refused, however it is written', () => {
  const samples = {
    'activities/deep/b.ts': "import type { A } from '../../workflows/a.js';",
    'src/cli/b.ts': "import {\n  a,\n  b,\n} from '../../activities/a.js';",
    'src/console/b.tsx': "import { Client } from '@temporalio/client';",
    'src/job.ts': "export * from './spec/a.js';",
    'src/newcomer/b.ts': '',
    'src/ocs/b.ts': "export const a = await import('../engine/a.js');",
    'src/sandbox/b.ts': "import * as all from '../ocs/a.js';",
    'src/spec/b.ts': "export { a } from '../interview/a.js';",
    'workflows/b.ts': "import { type A } from '../activities/a.js';",
    'workflows/c.ts': "import '../activities/a.js';",
    'workflows/d.ts': "import { Worker } from '@temporalio/worker';",
  };
  const { status, faults } = lint(samples);
  expect([status, faults.map((fault) => fault.split(/[ :]/)[0])]).toEqual([1, Object.keys(samples)]);
});

test('a circle is refused, though it is only of types', () => {
  expect(
    lint({
      'src/console/b.ts': "import type { C } from './c.js';",
      'src/console/c.tsx': "export type { D } from './d.js';",
      'src/console/d.ts': "export type D = import('./b.js').B;",
    }),
  ).toEqual({
    status: 1,
    faults: ['A circle: src/console/b.ts → src/console/c.tsx → src/console/d.ts → src/console/b.ts.'],
  });
});
