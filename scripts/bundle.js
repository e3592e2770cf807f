import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join, relative, sep } from 'node:path';
import { build } from 'esbuild';
import { root } from './project.js';

/** Some 170 small modules, which take Node longer to find and link than `validate` takes to run. */
const INLINED = ['zod', 'yaml'];
/** `yaml` is CommonJS, and requires Node's own modules. */
const REQUIRE = "import nodeModule from 'node:module';\nconst require = nodeModule.createRequire(import.meta.url);";

function licenceOf(name) {
  const folder = join(root, 'node_modules', name);
  const file = readdirSync(folder).find((each) => /^licen[cs]e/i.test(each));
  return `/*! ${name}\n\n${readFileSync(join(folder, file), 'utf8')}*/`;
}

const pathFrom = (folder, file) => `./${relative(folder, file).split(sep).join('/')}`;

/**
 * Replaces compiled programs of one folder with files that hold them, what they import of ours, and INLINED. With
 * `splitting`, what they import lazily goes into files beside them, and otherwise it stays where it is.
 */
export async function bundle(files, { splitting = false } = {}) {
  const outdir = dirname(files[0]);
  const dist = join(root, 'dist');
  const { dependencies } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));
  const keepApart = {
    name: 'keep-apart',
    setup(bundler) {
      // A second copy of BotwrightError would not be known as one.
      const problem = { path: pathFrom(outdir, join(dist, 'src', 'problem.js')), external: true };
      bundler.onResolve({ filter: /\/problem\.js$/ }, () => problem);
      bundler.onResolve({ filter: /^\./ }, ({ kind }) =>
        kind === 'dynamic-import' && !splitting ? { external: true } : undefined,
      );
      // A module finds files, such as the workflows' bundle, from where it was compiled to.
      bundler.onLoad({ filter: /\.js$/ }, ({ path }) => {
        if (!path.startsWith(dist)) return undefined;
        const url = `new URL(${JSON.stringify(pathFrom(outdir, path))}, import.meta.url).href`;
        return { contents: readFileSync(path, 'utf8').replaceAll('import.meta.url', url) };
      });
    },
  };
  const { outputFiles } = await build({
    entryPoints: files,
    outdir,
    chunkNames: 'part-[hash]',
    allowOverwrite: true,
    write: false,
    bundle: true,
    splitting,
    platform: 'node',
    format: 'esm',
    // Or the comments would name the folder that a linked node_modules points to.
    preserveSymlinks: true,
    absWorkingDir: root,
    external: Object.keys(dependencies).filter((name) => !INLINED.includes(name)),
    plugins: [keepApart],
    banner: { js: REQUIRE },
  });
  for (const { path, text } of outputFiles) {
    const held = INLINED.filter((name) => text.includes(`// node_modules/${name}/`));
    writeFileSync(path, [...held.map(licenceOf), text].join('\n'));
  }
}
