import { chmodSync, cpSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { bundleWorkflowCode, DefaultLogger } from '@temporalio/worker';
import { bundleCommand } from './bundle-command.js';
import { node, root, stamp, stampFile } from './project.js';

const dist = join(root, 'dist');
const inputs = stamp();

console.error('Building…');
rmSync(dist, { recursive: true, force: true });
node(join(dirname(createRequire(import.meta.url).resolve('typescript/package.json')), 'bin', 'tsc'));

// Bundling takes seconds, which no command should pay.
const { code } = await bundleWorkflowCode({
  workflowsPath: join(dist, 'workflows', 'index.js'),
  logger: new DefaultLogger('WARN'),
});
writeFileSync(join(dist, 'workflow-bundle.js'), code);

const { specJsonSchema } = await import('../dist/src/spec/schema.js');
writeFileSync(join(dist, 'spec.schema.json'), `${JSON.stringify(specJsonSchema(), null, 2)}\n`);

cpSync(join(root, 'src', 'console', 'assets'), join(dist, 'src', 'console', 'assets'), { recursive: true });

// Editors and commit hooks run it on every save.
await bundleCommand(join(dist, 'src', 'cli', 'commands', 'validate.js'));

chmodSync(join(dist, 'src', 'cli', 'main.js'), 0o755);
writeFileSync(stampFile, inputs);
