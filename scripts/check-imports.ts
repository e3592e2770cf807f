// Refuses an import that layers.ts does not allow, and any circle of imports. It checks the current folder.
import { readdirSync, readFileSync } from 'node:fs';
import { posix } from 'node:path';
import { LAYERS, SHARED } from './layers.js';

interface Import {
  /** A file, from the root, or a package. */
  target: string;
  /** `import { type A }` is not: it still loads the module. */
  typeOnly: boolean;
}

/** Biome has formatted the code, so a statement begins its line and its quotes are single. */
const IMPORT = /^(?:import|export) (type )?(?:[^;'=]* from )?'([^']+)'|\bimport\(\s*'([^']+)'/gm;

const files = ['src', 'workflows', 'activities']
  .flatMap((root) => readdirSync(root, { recursive: true, encoding: 'utf8' }).map((name) => `${root}/${name}`))
  .map((file) => file.replaceAll('\\', '/'))
  .filter((file) => /\.tsx?$/.test(file))
  .sort();
const imports = new Map(files.map((file) => [file, importsOf(file)]));

function importsOf(file: string): Import[] {
  return [...readFileSync(file, 'utf8').matchAll(IMPORT)].map(([, type, stated, lazy]) => {
    const name = stated ?? lazy ?? '';
    const path = posix.join(posix.dirname(file), name).replace(/\.js$/, '.ts');
    const own = files.includes(`${path}x`) ? `${path}x` : path;
    return { target: name.startsWith('.') ? own : name, typeOnly: type !== undefined };
  });
}

function layerOf(path: string): string {
  return path.split('/', /^(src|@temporalio)\//.test(path) ? 2 : 1).join('/');
}

function wrongWay(file: string): string[] {
  const layer = layerOf(file);
  const allowed = SHARED.includes(layer) ? [] : LAYERS[layer];
  if (!allowed) return [`${file}: ${layer} has no row in scripts/layers.ts.`];
  return (imports.get(file) ?? []).flatMap(({ target, typeOnly }) => {
    const other = layerOf(target);
    if (!imports.has(target) && !target.startsWith('@temporalio/')) return [];
    if ([layer, ...SHARED, ...allowed].includes(other)) return [];
    if (!allowed.includes(`type ${other}`)) return `${file} imports ${target}, and ${layer} may not use ${other}.`;
    return typeOnly ? [] : `${file} imports ${target}, and ${layer} may only \`import type\` from ${other}.`;
  });
}

function circles(): string[] {
  const done = new Set<string>();
  const from = (file: string, trail: string[]): string[] => {
    if (trail.includes(file)) return [`A circle: ${[...trail.slice(trail.indexOf(file)), file].join(' → ')}.`];
    if (done.has(file)) return [];
    done.add(file);
    const targets = new Set(imports.get(file)?.map(({ target }) => target));
    return [...targets].flatMap((target) => from(target, [...trail, file]));
  };
  return files.flatMap((file) => from(file, []));
}

const faults = [...files.flatMap(wrongWay), ...circles()];
for (const fault of faults) console.error(fault);
if (faults.length > 0) process.exitCode = 1;
else console.log(`The imports of ${files.length} files keep to their layers, and form no circle.`);
