// Runs Ruff on the Python of the bots, in WebAssembly so that it needs only Node. With --write, formats it too.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { type Diagnostic, PositionEncoding, Workspace } from '@astral-sh/ruff-wasm-nodejs';

const FOLDER = 'src/interview/python';
const paths = readdirSync(FOLDER).filter((name) => name.endsWith('.py'));
const ruff = new Workspace(
  { 'line-length': 120, 'target-version': 'py313', lint: { select: ['E', 'F', 'W', 'B', 'C90', 'N', 'RET'] } },
  PositionEncoding.Utf16,
);

const faults = paths.flatMap((name) => {
  const path = `${FOLDER}/${name}`;
  if (process.argv.includes('--write')) writeFileSync(path, ruff.format(readFileSync(path, 'utf8')));
  const source = readFileSync(path, 'utf8');
  const found: Diagnostic[] = ruff.check(source);
  return [
    ...found.map(({ start_location, code, message }) => `${path}:${start_location.row}: ${code} ${message}`),
    ...(ruff.format(source) === source
      ? []
      : [`${path}: not formatted. Run "npx tsx scripts/lint-python.ts --write".`]),
  ];
});
console.log(faults.join('\n') || `Ruff found nothing in ${paths.length} files.`);
process.exitCode = faults.length > 0 ? 1 : 0;
