/*
 * The program that finishes a front end's jobs once that has gone, however it went. It reads `+ID` for each job that
 * begins and `-ID` for each that ends. Until its input closes it loads nothing, and so costs little.
 */
import { createInterface } from 'node:readline';

const open = new Set<string>();
for await (const line of createInterface({ input: process.stdin })) {
  if (line.startsWith('+')) open.add(line.slice(1));
  else open.delete(line.slice(1));
}

if (open.size > 0) {
  const [{ openEngine }, { createLog }, { loadSettings }] = await Promise.all([
    import('./engine.js'),
    import('../log.js'),
    import('../settings/index.js'),
  ]);
  const settings = loadSettings();
  const engine = await openEngine(settings, createLog(settings, 'error'));
  try {
    const { stopped } = await engine.startWorker();
    await Promise.race([stopped, Promise.allSettled([...open].map((id) => engine.jobs.wait(id)))]);
  } finally {
    await engine.close();
  }
}
process.exit(0);
