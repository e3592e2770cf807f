import { cpus } from 'node:os';

/** Each is a module beside this one. */
const PARTS = [
  'cost',
  'speed',
  'mcp',
  'resume',
  'batch',
  'load',
  'reading',
  'million',
  'answers',
  'reconcile',
  'watch',
  'turn',
];

/** A part may be given a size, as in `reconcile=5000`. */
const sizes = new Map(
  process.argv.slice(2).map((arg) => [arg.replace(/=\d+$/, ''), Number(/=(\d+)$/.exec(arg)?.[1]) || undefined]),
);
const asked = [...sizes.keys()];
const unknown = asked.filter((part) => !PARTS.includes(part));
if (unknown.length > 0) {
  console.error(`No such benchmark: ${unknown.join(', ')}. There are: ${PARTS.join(', ')}.`);
  process.exit(2);
}

console.log(`Node ${process.version}, ${cpus().length} × ${cpus()[0]?.model}`);
for (const part of asked.length > 0 ? asked : PARTS) {
  const { run }: { run(size?: number): Promise<boolean> } = await import(`./${part}.js`);
  console.log(`\n${part}`);
  if (!(await run(sizes.get(part)))) process.exitCode = 1;
}
