// `npm run docs`
import { writeFileSync } from 'node:fs';
import { referencePages } from './pages.js';

for (const [path, text] of Object.entries(await referencePages())) {
  writeFileSync(new URL(`../../${path}`, import.meta.url), text);
  console.log(`Wrote ${path}`);
}
