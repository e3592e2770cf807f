import type { Command } from 'commander';
import type { Engine } from '../../engine/engine.js';
import { NO_WORKER, type Watch, type WatchOptions } from '../../engine/watches.js';
import { BotwrightError } from '../../problem.js';
import { readSpecs, type SpecFile } from '../../spec/files.js';
import { EXIT } from '../exit.js';
import { locating } from '../locate.js';
import { setUp, withEngine } from '../open.js';
import { examples } from '../options.js';
import { indent, type Output } from '../output.js';
import { timingOptions } from '../sessions/options.js';
import { reportsText } from '../sessions/results-text.js';

type Flags = Pick<WatchOptions, 'every' | 'grace' | 'since'> & { stop?: boolean; callbackUrl?: string };

export function define(command: Command, out: Output): void {
  timingOptions(command)
    .description(
      'Keeps a Temporal Schedule that reconciles and verifies each bot. With no path, lists them and their last runs. A running `botwright worker` or `botwright serve` does the work.',
    )
    .argument('[path...]', 'spec files, or folders of them')
    .option('--every <duration>', 'how often it runs (default: 15m)')
    .option('--callback-url <url>', "post each run's signed result here")
    .option('--stop', "remove the bots' Schedules")
    .addHelpText('after', examples('watch bots/', 'watch', 'watch bot.yaml --every 1h', 'watch bot.yaml --stop'))
    .action(async (paths: string[], { stop, every, grace, since, callbackUrl }: Flags) => {
      const options = { every, grace, since, callback_url: callbackUrl };
      const hasOptions = Object.values(options).some((value) => value !== undefined);
      if (paths.length === 0 && (stop || hasOptions))
        throw new BotwrightError('invalid-input', 'Name the spec files, or folders of them, that this is for.');
      if (stop && hasOptions) throw new BotwrightError('invalid-input', '--stop takes no other option.');
      const sources = paths.length > 0 ? await readSpecs(paths) : [];
      await withEngine(setUp(out), async (engine) => {
        if (stop) return stopAll(engine, out, sources);
        const watches = sources.length === 0 ? await engine.watches.list() : [];
        for (const source of sources)
          watches.push(await locating(source, () => engine.watches.start(source.spec, options, { attended: true })));
        const worker = await engine.jobs.hasWorker();
        out.result({ worker, watches }, watches.map(watchText).join('\n') || 'No bot is being watched.');
        if (!worker && watches.length > 0) out.say(`Warning: ${NO_WORKER}`);
        const isAmiss = watches.some(({ last_run }) => !worker || last_run?.ok === false);
        if (sources.length === 0 && isAmiss) out.status = EXIT.failed;
      });
    });
}

async function stopAll({ watches }: Engine, out: Output, sources: SpecFile[]): Promise<void> {
  const bots = await Promise.all(
    sources.map(async ({ spec }) => ({ key: spec.key, stopped: await watches.stop(spec) })),
  );
  const lines = bots.map(({ key, stopped }) => `${key}: ${stopped ? 'no longer watched' : 'was not being watched'}`);
  out.result({ bots }, lines.join('\n'));
}

function watchText({ key, every_seconds: every, next_run_at, running_since, last_run: last }: Watch): string {
  const time = (iso: string): string => `${iso.slice(0, 19).replace('T', ' ')} UTC`;
  const interval = every % 3600 === 0 ? `${every / 3600}h` : every % 60 === 0 ? `${every / 60}m` : `${every}s`;
  const lines = [
    last ? `Last run, ${time(last.at)}: ${last.ok ? 'all is well' : 'needs attention'}` : 'No run has ended yet.',
    ...(last?.reports ? [indent(reportsText(last.reports))] : []),
    ...(last?.findings ?? []).map(({ kind, detail }) => indent(`${kind}: ${detail}`)),
    ...(running_since ? [`A run has been open since ${time(running_since)}.`] : []),
    next_run_at ? `Next run: ${time(next_run_at)}` : 'It is paused in Temporal.',
  ];
  return [`${key}: watched every ${interval}`, ...lines.map((line) => indent(line))].join('\n');
}
