import type { Command } from 'commander';
import type { App } from '../../app/app.js';
import { listWatches, startWatch, stopWatch } from '../../app/reconcile.js';
import { NO_WORKER, type Watch, type WatchOptions } from '../../engine/watches.js';
import { BotwrightError } from '../../problem.js';
import { DEFAULT_CONSOLE_URL } from '../../settings/index.js';
import type { SpecFile } from '../../spec/files.js';
import { namedBots } from '../bots.js';
import { EXIT } from '../exit.js';
import { locating } from '../locate.js';
import { setUp, withEngine } from '../open.js';
import { type BotFlags, botOptions, examples, timingOptions } from '../options.js';
import { indent, type Output } from '../output.js';
import { reportsText } from '../results-text.js';

type Flags = BotFlags &
  Pick<WatchOptions, 'every' | 'grace' | 'since' | 'notify'> & { stop?: boolean; callbackUrl?: string };

export function define(command: Command, out: Output): void {
  timingOptions(botOptions(command))
    .description(
      'Starts a watch, which regularly reconciles and verifies each bot while `botwright serve` or `botwright worker` is running. With no path, it lists the watches.',
    )
    .option('--every <duration>', 'how often it runs (default: 15m)')
    .option('--callback-url <url>', "post each run's signed result here")
    .option(
      '--notify <url>',
      'tell a Slack or Mattermost webhook when findings appear or clear: its URL, or the BOTWRIGHT_SECRET_* setting that holds it',
    )
    .option('--stop', 'stop watching these bots')
    .addHelpText('after', examples('watch bots/', 'watch', 'watch bot.yaml --every 1h', 'watch bot.yaml --stop'))
    .action(async (paths: string[], { stop, every, grace, since, notify, callbackUrl, ...flags }: Flags) => {
      const options = { every, grace, since, notify, callback_url: callbackUrl };
      const hasOptions = Object.values(options).some((value) => value !== undefined);
      if (stop && hasOptions) throw new BotwrightError('invalid-input', '--stop takes no other option.');
      const isList = paths.length === 0 && !stop && !hasOptions && !(flags.template ?? flags.sheet ?? flags.bot);
      const [specFiles, app] = [isList ? [] : await namedBots(paths, flags, { stored: true }), setUp(out)];
      if (notify !== undefined && !app.settings.consoleUrl)
        out.say(`Warning: BOTWRIGHT_CONSOLE_URL is not set, so messages link to ${DEFAULT_CONSOLE_URL}.`);
      await withEngine(app, async ({ jobs }) => {
        if (stop) return stopAll(app, out, specFiles);
        const { worker, watches } = isList
          ? await listWatches(app)
          : { worker: await jobs.hasWorker(), watches: [] as Watch[] };
        for (const specFile of specFiles)
          watches.push(await locating(specFile, () => startWatch(app, specFile.spec, options)));
        out.result({ worker, watches }, watches.map(watchText).join('\n') || 'No bot is being watched.');
        if (!worker && watches.length > 0) out.say(`Warning: ${NO_WORKER}`);
        const isAmiss = watches.some(({ last_run }) => !worker || last_run?.ok === false);
        if (isList && isAmiss) out.status = EXIT.failed;
      });
    });
}

async function stopAll(app: App, out: Output, specFiles: SpecFile[]): Promise<void> {
  const bots = await Promise.all(
    specFiles.map(async ({ spec }) => ({ key: spec.key, stopped: await stopWatch(app, spec) })),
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
