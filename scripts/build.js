import { chmodSync, cpSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { bundleWorkflowCode, DefaultLogger } from '@temporalio/worker';
import { bundle } from './bundle.js';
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
// Every worker parses the source map as it starts. Stack traces need its positions, and not its copy of the sources.
const [, script, map] = /^(.*;base64,)([^,]*)$/s.exec(code);
const positions = JSON.stringify({ ...JSON.parse(Buffer.from(map, 'base64')), sourcesContent: undefined });
writeFileSync(join(dist, 'workflow-bundle.js'), script + Buffer.from(positions).toString('base64'));

const { specJsonSchema } = await import('../dist/src/spec/schema.js');
writeFileSync(join(dist, 'spec.schema.json'), `${JSON.stringify(specJsonSchema(), null, 2)}\n`);

for (const folder of ['src/console/assets', 'src/interview/python', 'src/sandbox/runtime/python'])
  cpSync(join(root, folder), join(dist, folder), { recursive: true });

const command = (name) => join(dist, 'src', 'cli', 'commands', `${name}.js`);
// Editors and commit hooks run it on every save.
await bundle([command('validate')]);
// People wait for these, and the embedded server waits for its supervisor.
await bundle(['plan', 'apply', 'onboard'].map(command), { splitting: true });
await bundle([join(dist, 'src', 'engine', 'temporal', 'supervisor.js')]);

chmodSync(join(dist, 'src', 'cli', 'main.js'), 0o755);
writeFileSync(stampFile, inputs);
