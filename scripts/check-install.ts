// Installs Botwright outside the checkout, from `npm pack` and from a git URL (so from HEAD), and uses each.
import assert from 'node:assert/strict';
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { pathToFileURL } from 'node:url';
import { z } from 'zod';

const sandboxSchema = z.object({ env: z.record(z.string(), z.string()) });
const jobSchema = z.object({
  status: z.literal('succeeded'),
  bots: z.tuple([z.object({ version: z.int().positive(), changes: z.array(z.unknown()) })]),
});

// A developer's own OCS, HQ and Temporal must play no part.
const foreign = /^(OCS_|HQ_|TEMPORAL_|BOTWRIGHT_(?!TEMPORAL_|CACHE$)|npm_(?!config_)|npm_config_local_prefix)/;
const cleanEnv = {
  BOTWRIGHT_TEMPORAL_DOWNLOAD_URL: 'off',
  ...Object.fromEntries(Object.entries(process.env).filter(([name]) => !foreign.test(name))),
};

function run(cwd: string, env: NodeJS.ProcessEnv, command: string, ...args: string[]): string {
  return execFileSync(command, args, { cwd, env, encoding: 'utf8', stdio: ['ignore', 'pipe', 2], timeout: 600_000 });
}

const scratch = mkdtempSync(join(tmpdir(), 'botwright-install-'));
/** Both sources are installed here in turn, so that the dependencies are fetched once. */
const folder = join(scratch, 'user');
const installed = join(folder, 'node_modules', 'botwright');
const botwright = join(folder, 'node_modules', '.bin', 'botwright');

function install(source: string): void {
  console.error(`Installing ${source}`);
  rmSync(installed, { recursive: true, force: true });
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, 'package.json'), '{"private": true}');
  run(folder, cleanEnv, 'npm', 'install', '--no-audit', '--no-fund', '--prefer-offline', '--engine-strict', source);
  const ofConsole = ['index.js', 'assets/base.css', 'assets/console.js'].map((name) => `src/console/${name}`);
  for (const file of ['spec.schema.json', 'workflow-bundle.js', 'src/index.js', 'src/index.d.ts', ...ofConsole]) {
    assert(existsSync(join(installed, 'dist', file)), `The package lacks dist/${file}`);
  }
}

function filesInstalled(): string[] {
  return readdirSync(installed, { recursive: true, encoding: 'utf8' }).sort();
}

function withNewHome(): NodeJS.ProcessEnv {
  return { ...cleanEnv, BOTWRIGHT_HOME: mkdtempSync(join(scratch, 'home-')) };
}

async function checkApply(): Promise<void> {
  const env = withNewHome();
  const sandbox = spawn(botwright, ['sandbox', '--json'], { cwd: folder, env, stdio: ['ignore', 'pipe', 2] });
  const ended = once(sandbox, 'exit');
  const deadline = setTimeout(() => sandbox.kill('SIGKILL'), 300_000);
  try {
    assert(sandbox.stdout);
    const { value: line } = await createInterface({ input: sandbox.stdout })[Symbol.asyncIterator]().next();
    assert(line, 'The sandbox ended without giving its settings');
    const settings = { ...env, ...sandboxSchema.parse(JSON.parse(line)).env };
    // Its nodes need every Python file of the package.
    const spec = join(installed, 'examples', 'study.yaml');
    const apply = (): unknown[] =>
      jobSchema.parse(JSON.parse(run(folder, settings, botwright, 'apply', spec, '--json'))).bots[0].changes;
    assert.notDeepEqual(apply(), [], 'The first apply made nothing');
    assert.deepEqual(apply(), [], 'The second apply did not find the bot in the sandbox');
  } finally {
    sandbox.kill('SIGTERM');
    await ended;
    clearTimeout(deadline);
  }
}

try {
  run('.', cleanEnv, 'npm', 'pack', '--loglevel=warn', '--pack-destination', scratch);
  const [tarball = ''] = readdirSync(scratch);
  const commit = run('.', cleanEnv, 'git', 'rev-parse', 'HEAD').trim();
  install(join(scratch, tarball));
  const packed = filesInstalled();
  run(folder, withNewHome(), botwright, 'demo');
  console.log('The demo works when installed from a tarball.');

  install(`git+${pathToFileURL(process.cwd()).href}#${commit}`);
  assert.deepEqual(filesInstalled(), packed, 'The two installs have different files. Is all your work committed?');
  await checkApply();
  console.log('An install from git has the same files, and apply works.');
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
