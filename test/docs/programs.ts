import { spawnSync } from 'node:child_process';
import { mkdtempSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { inject } from 'vitest';
import { ROOT } from './project.js';

export interface Program {
  kind: string;
  text: string;
}

/** Type-checks examples against the built package, in one run of the compiler. Gives each one's errors. */
export function typeErrors(programs: Program[]): Map<Program, string[]> {
  const folder = mkdtempSync(join(inject('runFolder'), 'examples-'));
  const files = programs.map(({ kind, text }, index) => {
    writeFileSync(join(folder, `${index}.m${kind}`), text);
    return `${index}.m${kind}`;
  });
  const compilerOptions = {
    module: 'NodeNext',
    target: 'ES2023',
    strict: true,
    allowJs: true,
    checkJs: true,
    noEmit: true,
    skipLibCheck: true,
    types: ['node'],
    typeRoots: [join(ROOT, 'node_modules/@types')],
    paths: { botwright: [join(ROOT, 'dist/src/index.d.ts')] },
  };
  writeFileSync(join(folder, 'tsconfig.json'), JSON.stringify({ compilerOptions, files }));
  const tsc = join(ROOT, 'node_modules/typescript/bin/tsc');
  const { stdout, stderr } = spawnSync(process.execPath, [tsc, '--pretty', 'false'], { cwd: folder, encoding: 'utf8' });
  const errors = stdout.split('\n').filter((line) => /^\S/.test(line));
  if (stderr || errors.some((line) => !/^\d+\.m[jt]s\(/.test(line))) throw new Error(stderr + stdout);
  return new Map(
    programs.map((program, index) => [program, errors.filter((line) => line.startsWith(`${files[index]}(`))]),
  );
}
