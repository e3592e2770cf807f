// Proves that the lint really refuses wrong-way imports, and only those, by running it on a tree of samples.
import { spawnSync } from 'node:child_process';
import { cpSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { dirname, join, posix } from 'node:path';

const BOTTOM = ['src/blueprint', 'src/spec'];
const WIRE = ['src/http', 'src/digest'];
const CLIENTS = ['src/ocs', 'src/hq'];

/** What each layer may import values from. */
const MAY_USE: Record<string, string[]> = {
  'src/cli': ['src/server', 'src/mcp', 'src/console', 'src/sandbox', 'src/engine', ...WIRE, ...BOTTOM],
  'src/server': ['src/engine', ...WIRE, ...BOTTOM],
  'src/mcp': ['src/engine', ...WIRE, ...BOTTOM],
  'src/console': ['src/engine', ...WIRE, ...BOTTOM],
  'src/engine': ['workflows', 'activities', ...CLIENTS, ...WIRE, ...BOTTOM, '@temporalio/client'],
  workflows: BOTTOM,
  activities: [...CLIENTS, ...WIRE, ...BOTTOM, '@temporalio/client'],
  'src/ocs': [...WIRE, ...BOTTOM],
  'src/hq': [...WIRE, ...BOTTOM],
  'src/sandbox': ['src/digest', ...BOTTOM],
  'src/http': ['src/digest'],
  'src/digest': [],
  'src/blueprint': ['src/spec'],
  'src/spec': [],
};

const samples: { file: string; code: string; allowed: boolean }[] = [];
function sample(folder: string, code: string, allowed: boolean, name = `sample-${samples.length}`): void {
  samples.push({ file: `${folder}/${name}.ts`, code, allowed });
}

for (const [layer, usable] of Object.entries(MAY_USE)) {
  for (const folder of [layer, `${layer}/deeper`]) {
    for (const target of [...Object.keys(MAY_USE), '@temporalio/client'].filter((other) => other !== layer)) {
      const source = target.startsWith('@') ? target : `${posix.relative(folder, target)}/a.js`;
      sample(folder, `import { a } from '${source}';\nexport const b = a;`, usable.includes(target));
    }
  }
}
for (const name of ['problem', 'job', 'secret']) sample('src', "export * from './spec/a.js';", false, name);
sample('workflows', "import type { A } from '../activities/a.js';\nexport type B = A;", true);
sample('workflows', "export type { A } from '../activities/a.js';", true);
sample('workflows', "// Why.\nimport type {\n  A,\n} from '../activities/a.js';\nexport type B = A;", true);
sample('workflows', "import { type A, a } from '../activities/a.js';\nexport const b: A = a;", false);
sample('workflows', "import * as all from '../activities/a.js';\nexport const b = all;", false);
sample('workflows', "import '../activities/a.js';", false);
sample('workflows', "export * from '../activities/a.js';", false);
sample('workflows', "export { a } from '../activities/a.js';", false);
sample('workflows', "export const a = import('../activities/a.js');", false);
sample('src/sandbox', "export * from './hq/a.js';", true);
sample('src/ocs', "export const a = import('../engine/a.js');", false);

const tree = mkdtempSync(join(tmpdir(), 'botwright-imports-'));
try {
  for (const file of ['biome.json', 'scripts/activity-types-only.grit']) cpSync(file, join(tree, file));
  for (const { file, code } of samples) {
    mkdirSync(join(tree, dirname(file)), { recursive: true });
    writeFileSync(join(tree, file), `${code}\n`);
  }
  const biome = createRequire(import.meta.url).resolve('@biomejs/biome/bin/biome');
  const options = ['--vcs-enabled=false', '--reporter=github', '--max-diagnostics=none'];
  const { stdout, stderr } = spawnSync(process.execPath, [biome, 'lint', ...options], { cwd: tree, encoding: 'utf8' });
  const refusals = stdout
    .replaceAll('\\', '/')
    .split('\n')
    .filter((line) => /^::error title=(lint\/style\/noRestrictedImports|plugin),/.test(line));
  const wrong = samples.filter(({ file, allowed }) => allowed === refusals.some((line) => line.includes(`${file},`)));
  for (const { file, code, allowed } of wrong)
    console.error(`${allowed ? 'Refused' : 'Let through'} in ${file}: ${code}`);
  if (wrong.length > 0) {
    console.error(stderr);
    process.exitCode = 1;
  } else {
    const refused = samples.filter(({ allowed }) => !allowed).length;
    console.log(`The lint refused all ${refused} wrong-way imports, and passed the other ${samples.length - refused}.`);
  }
} finally {
  rmSync(tree, { recursive: true, force: true });
}
