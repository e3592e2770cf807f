// `npm run docs`
import { writeFileSync } from 'node:fs';
import { Output } from '../../src/cli/output.js';
import { createProgram } from '../../src/cli/program.js';
import { referencePages } from './pages.js';

const program = await createProgram(new Output(false), () => true);
for (const [path, text] of Object.entries(referencePages(program))) {
  writeFileSync(new URL(`../../${path}`, import.meta.url), text);
  console.log(`Wrote ${path}`);
}
