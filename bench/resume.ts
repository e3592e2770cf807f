/*
 * How soon a killed `apply` goes on. The command and its embedded server are killed just after a write, and the command
 * is run again. The baseline is an unspoiled `apply` of the same spec. Settings are the defaults.
 */
import { mkdtempSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { type RouteName, startSandbox } from '../src/sandbox/index.js';
import { killWithServer, type RunningCommand, startCommand } from '../test/support/command.js';
import { Figures } from './figures.js';

const SAMPLE = fileURLToPath(new URL('../examples/kano.yaml', import.meta.url));
const WRITES: RouteName[] = ['chatbot.create', 'pipeline.create', 'version.publish'];

/** Seconds from the start of the last `apply` to its first write to OCS, and to its end. It reads at once in any case. */
async function timeApply(killedAfter?: RouteName): Promise<{ goesOn: number; ends: number }> {
  const home = realpathSync(mkdtempSync(join(tmpdir(), 'botwright-resume-')));
  const sandbox = await startSandbox();
  const apply = (): RunningCommand =>
    startCommand(['apply', SAMPLE], { env: { ...sandbox.env, BOTWRIGHT_HOME: home } });
  try {
    if (killedAfter) {
      const first = apply();
      sandbox.faults.inject({ route: killedAfter, kind: 'after', hook: () => killWithServer(first, home) });
      if ((await first.ended).signal !== 'SIGKILL') throw new Error(`apply never sent ${killedAfter}`);
    }
    const start = performance.now();
    const seconds = (): number => (performance.now() - start) / 1000;
    const goesOn = sandbox.faults
      .inject({ route: 'any-write', kind: 'before', hook: () => undefined })
      .hit.then(seconds);
    const { status, stderr } = await apply().ended;
    if (status !== 0) throw new Error(`apply failed:\n${stderr}`);
    return { goesOn: await goesOn, ends: seconds() };
  } finally {
    await sandbox.close();
    rmSync(home, { recursive: true, force: true, maxRetries: 5 });
  }
}

export async function run(): Promise<boolean> {
  const figures = new Figures();
  const unspoiled = await timeApply();
  figures.show('an unspoiled apply', unspoiled.ends, 's');
  for (const route of WRITES) {
    const { goesOn, ends } = await timeApply(route);
    figures.atMost(`killed after ${route}: goes on in`, goesOn, 20, 's');
    figures.show('  ends in', ends, 's');
    figures.show('  as a ratio to an unspoiled apply', ends / unspoiled.ends, '×');
  }
  return figures.allMet;
}
