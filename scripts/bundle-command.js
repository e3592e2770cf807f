import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';
import { root } from './project.js';

/** Some 170 small modules, which take Node longer to find and link than `validate` takes to run. */
const INLINED = ['zod', 'yaml'];
/** `yaml` is CommonJS, and requires Node's own modules. */
const REQUIRE = "import { createRequire } from 'node:module';\nconst require = createRequire(import.meta.url);";

function licenceOf(name) {
  const folder = join(root, 'node_modules', name);
  const file = readdirSync(folder).find((each) => /^licen[cs]e/i.test(each));
  return `/*! ${name}\n\n${readFileSync(join(folder, file), 'utf8')}*/`;
}

/** Replaces a compiled command with one file that holds it, `src/spec` and the libraries of that. */
export async function bundleCommand(file) {
  const { dependencies } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));
  const packages = Object.keys(dependencies).filter((name) => !INLINED.includes(name));
  const keepApart = {
    name: 'keep-apart',
    setup(bundler) {
      // A second copy of BotwrightError would not be known as one.
      bundler.onResolve({ filter: /\/problem\.js$/ }, () => ({ path: '../../problem.js', external: true }));
      bundler.onResolve({ filter: /^\./ }, ({ kind }) => (kind === 'dynamic-import' ? { external: true } : undefined));
    },
  };
  await build({
    entryPoints: [file],
    outfile: file,
    allowOverwrite: true,
    bundle: true,
    platform: 'node',
    format: 'esm',
    // Or the comments would name the folder that a linked node_modules points to.
    preserveSymlinks: true,
    absWorkingDir: root,
    external: packages,
    plugins: [keepApart],
    banner: { js: [...INLINED.map(licenceOf), REQUIRE].join('\n') },
  });
}
