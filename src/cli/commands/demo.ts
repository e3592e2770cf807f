import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Command } from 'commander';
import { startSandbox, startSandboxConnect, startSandboxHq } from '../../sandbox/index.js';
import { type Environment, loadSettings } from '../../settings/index.js';
import { SettingsSource } from '../../settings/source.js';
import { perform } from '../demo/steps.js';
import { EXIT } from '../exit.js';
import { setUp, withEngine } from '../open.js';
import { examples, wholeNumber } from '../options.js';
import type { Output } from '../output.js';
import { onSignals, untilStopped } from '../terminal/signals.js';

/** Under `npm start`, the command is not on the PATH yet. */
const COMMAND = process.env.npm_lifecycle_event ? 'npx botwright' : 'botwright';
const NEXT = `\nNext, try the web console that a programme manager uses: ${COMMAND} demo --serve`;

export function define(command: Command, out: Output): void {
  command
    .description(
      'Shows Botwright at work on a sandbox, from publishing a study to paying for its interviews. It uses none of your accounts, and keeps nothing.',
    )
    .option('--serve', 'open the console on sample bots and results instead, until Ctrl-C')
    .option('--port <number>', "the console's port, with --serve; 0 takes a free one", wholeNumber(0, 65_535), 0)
    .addHelpText('after', examples('demo', 'demo --serve', 'demo --json'))
    .action(async ({ serve, port }: { serve?: boolean; port: number }) => {
      const home = mkdtempSync(join(tmpdir(), 'botwright-demo-'));
      process.once('exit', () => rmSync(home, { recursive: true, force: true, maxRetries: 3 }));
      // Dying of a signal would skip that removal.
      const restoreSignals = onSignals({
        interrupt: () => process.exit(EXIT.interrupted),
        terminate: () => process.exit(EXIT.terminated),
      });
      out.say('This demo runs on a sandbox: a stand-in, not Open Chat Studio. Temporal is the real server.');
      // The demo holds weeks of interviews in seconds, which would use up a real team's API requests.
      const apiLimit = { requests: 1_000_000 };
      const [ocs, hq, connect] = await Promise.all([
        startSandbox({ apiLimit }),
        startSandboxHq(),
        startSandboxConnect(),
      ]);
      const env = { ...borrowedSettings(), ...ocs.env, ...hq.env, ...connect.env, BOTWRIGHT_HOME: home };
      if (serve) {
        const { serveDemo } = await import('../demo/console.js');
        restoreSignals();
        return serveDemo(out, { ocs, hq, connect, env, port });
      }
      await withEngine(setUp(out, 'error', loadSettings(env, home)), async (engine) => {
        restoreSignals();
        await perform({ engine, out, ocs, hq, connect });
        if (out.json) return;
        if (!out.interactive || !process.stdout.isTTY) return out.say(NEXT);
        const stop = untilStopped();
        out.say(`\nSee each job's steps in the Temporal UI: ${engine.temporal.uiUrl}`);
        out.say(`The sandbox's sign-in is ${ocs.env.OCS_USERNAME} with ${ocs.env.OCS_PASSWORD}. Ctrl-C ends the demo.`);
        out.say(NEXT);
        await stop;
      });
    });
}

/** Of the user's settings, only how to find the Temporal CLI and how much to log. */
function borrowedSettings(): Environment {
  const source = new SettingsSource(process.env, process.cwd());
  const {
    BOTWRIGHT_TEMPORAL_BIN: binary,
    BOTWRIGHT_CACHE: cache,
    BOTWRIGHT_TEMPORAL_DOWNLOAD_URL,
    BOTWRIGHT_LOG_LEVEL,
  } = source.values;
  return {
    BOTWRIGHT_TEMPORAL_BIN: binary && source.path(binary),
    BOTWRIGHT_CACHE: cache && source.path(cache),
    BOTWRIGHT_TEMPORAL_DOWNLOAD_URL,
    BOTWRIGHT_LOG_LEVEL,
  };
}
