import { mkdtempSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import type { Command } from 'commander';
import { App } from '../../app/app.js';
import type { Engine } from '../../engine/engine.js';
import type { Job } from '../../job.js';
import { BotwrightError } from '../../problem.js';
import { firingTimeouts, type Sandbox, type SandboxHq, startSandbox, startSandboxHq } from '../../sandbox/index.js';
import { type Environment, loadSettings } from '../../settings/index.js';
import { SettingsSource } from '../../settings/source.js';
import { checkSpec } from '../../spec/check.js';
import { readSpecs } from '../../spec/files.js';
import type { Spec } from '../../spec/types.js';
import { deliverLostReports, reportingTo } from '../demo/lost-reports.js';
import { EXIT } from '../exit.js';
import { runBatch } from '../jobs/batch.js';
import { followJob } from '../jobs/follow-job.js';
import { jobText } from '../jobs/job-report.js';
import { setUp, withEngine } from '../open.js';
import { examples, wholeNumber } from '../options.js';
import { count, type Output } from '../output.js';
import { readOnboarding } from '../sheet-input.js';
import { onSignals, untilStopped } from '../terminal/signals.js';

const EXAMPLES = join(dirname(createRequire(import.meta.url).resolve('botwright/package.json')), 'examples');
/** Under `npm start`, the command is not on the PATH yet. */
const COMMAND = process.env.npm_lifecycle_event ? 'npx botwright' : 'botwright';
const NEXT = `\nNext, try the web console that a programme manager uses: ${COMMAND} demo --serve`;

export function define(command: Command, out: Output): void {
  command
    .description(
      'Publishes the sample bot on a sandbox, shows a job that is refused midway and undone, onboards a small sheet, and delivers two lost reports. Your OCS, HQ and Temporal settings play no part.',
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
      const [ocs, hq] = await Promise.all([startSandbox(), startSandboxHq()]);
      const env = { ...borrowedSettings(), ...ocs.env, ...hq.env, BOTWRIGHT_HOME: home };
      if (serve) {
        const [{ serveDemo }, sample] = await Promise.all([import('../demo/console.js'), sampleSpec()]);
        restoreSignals();
        return serveDemo(out, { ocs, hq, env, sample, port });
      }
      await withEngine(setUp(out, 'error', loadSettings(env, home)), async (engine) => {
        restoreSignals();
        await perform(engine, out, ocs, hq);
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

async function sampleSpec(): Promise<Spec> {
  const [source] = await readSpecs([join(EXAMPLES, 'kano.yaml')]);
  return source?.spec as Spec;
}

async function perform(engine: Engine, out: Output, ocs: Sandbox, hq: SandboxHq): Promise<void> {
  const apply = async (spec: Spec): Promise<Job> => {
    const { job, stopped } = await followJob(engine, out, () => engine.jobs.setUp(spec, {}, { attended: true }));
    if (stopped) throw new BotwrightError('cancelled', 'The demo was stopped, and keeps nothing.');
    out.say(jobText(job));
    return job;
  };
  const sample = reportingTo(hq, await sampleSpec());

  out.say('\n1. Set up the sample bot, examples/kano.yaml.');
  const published = await apply(sample);
  const before = holdingsOf(ocs);
  out.say(`The sandbox holds ${holdingsText(before)}.`);

  out.say('\n2. Set up a second bot, whose expiry URL OCS will refuse midway.');
  const expiry = { ...sample.expiry, url: 'https://hq.invalid/expiry/', via: 'action' };
  const refused = await apply(checkSpec({ ...sample, key: 'jigawa', name: 'Jigawa Interviews', expiry }).spec);
  const after = holdingsOf(ocs);
  const nothingLeft = isDeepStrictEqual(after, before);
  out.say(
    `The sandbox holds ${holdingsText(after)}: ${nothingLeft ? 'the same ones as before' : 'not what it held'}.\n`,
  );

  out.say('3. Onboard three bots and their cohorts from one sheet, examples/programme.csv.');
  const { specs } = await readOnboarding(join(EXAMPLES, 'programme.csv'), { template: join(EXAMPLES, 'kano.yaml') });
  const { job: batch, stopped } = await runBatch(new App(engine.settings, { attended: true, engine }), out, specs, {});
  if (stopped) throw new BotwrightError('cancelled', 'The demo was stopped, and keeps nothing.');
  out.say(jobText(batch));
  out.say(`The sandbox holds ${holdingsText(holdingsOf(ocs))}.\n`);

  out.say(
    '4. Interview two participants, and find the lost reports: HQ is down as one finishes, and the other never replies.',
  );
  const lost = await deliverLostReports(engine, out, { ocs, hq }, sample, published.bots[0]?.public_id ?? '');

  const ok =
    lost.ok &&
    published.status === 'succeeded' &&
    refused.status === 'failed' &&
    nothingLeft &&
    batch.status === 'succeeded';
  out.result(
    { ok, sandbox: true, jobs: [published, refused, batch, lost.job], holdings: { before, after } },
    ok
      ? 'One bot was published. Another was undone, and nothing of it was left. A sheet made three more. Two lost reports were delivered.'
      : 'The demo did not go as it should.',
  );
  out.status = ok ? EXIT.done : EXIT.failed;
}

/** The ids of what the sandbox holds, from its own state and not from any job's report. */
function holdingsOf({ state: { team } }: Sandbox): Record<string, number[]> {
  const ids = (things: Iterable<{ id: number; archived?: boolean; workingId?: number }>): number[] =>
    [...things].filter(({ archived, workingId }) => !archived && workingId === undefined).map(({ id }) => id);
  return {
    chatbots: ids(team.chatbots.values()),
    pipelines: ids(team.pipelines.values()),
    actions: ids(team.actions.values()),
    timeouts: firingTimeouts(team).map(({ id }) => id),
  };
}

function holdingsText(holdings: Record<string, number[]>): string {
  return new Intl.ListFormat('en-GB').format(
    Object.entries(holdings).map(([kind, ids]) => count(ids.length, kind.slice(0, -1))),
  );
}
