import type { Command } from 'commander';
import { LoadedBots, readBots } from '../../app/bots.js';
import { DEFAULT_LIMITS } from '../../server/limits.js';
import { allowedHosts } from '../../settings/index.js';
import { checkHosts } from '../../spec/hosts.js';
import { webAddress, withConsole } from '../console.js';
import { setUp } from '../open.js';
import { type BotFlags, examples, templateOptions, wholeNumber } from '../options.js';
import type { Output } from '../output.js';
import { addressList, allowedHostsText, basePathIn, basePathOf, runService, tokenText } from '../service.js';

interface Flags extends BotFlags {
  host: string;
  port: number;
  bots?: string;
  worker: boolean;
  trustProxy?: string;
  basePath?: string;
  rateLimit: number;
  temporalUi?: string;
}

export function define(command: Command, out: Output): void {
  templateOptions(command)
    .description('Runs the console, the webhook and a Temporal worker, until it is stopped.')
    .option('--host <address>', 'the address to listen on; any but loopback needs credentials to be set', '127.0.0.1')
    .option('--port <number>', 'the port to listen on; 0 takes a free one', wholeNumber(0, 65_535), 8080)
    .option('--bots <path>', 'a spec file or a folder, whose bots the console shows and a sheet may name')
    .option('--no-worker', 'only take requests, and leave the jobs to `botwright worker`')
    .option(
      '--trust-proxy <addresses>',
      'the addresses or ranges, between commas, of proxies whose X-Forwarded-For names the caller',
      addressList,
    )
    .option(
      '--base-path <path>',
      'the path under which a proxy serves Botwright, such as /botwright (default: the path of BOTWRIGHT_CONSOLE_URL)',
      basePathOf,
    )
    .option(
      '--rate-limit <number>',
      'how many requests a minute the webhook takes from one address',
      wholeNumber(1, 1e9),
      DEFAULT_LIMITS.requestsPerMinute,
    )
    .option('--temporal-ui <url>', "the address of a cluster's Temporal UI, for the console's links", webAddress)
    .addHelpText('after', examples('serve', 'serve --host 0.0.0.0 --port 8080 --bots bots/'))
    .action(async ({ host, port, trustProxy, temporalUi, ...flags }: Flags) => {
      const setup = setUp(out, 'info');
      const hosts = allowedHosts(setup.settings, false) ?? [];
      const paths = { paths: flags.bots ? [flags.bots] : [], template: flags.template, sheet: flags.sheet };
      const files = await readBots(paths);
      // Only a warning: a sheet may replace a template's URLs.
      for (const { spec, file, warnings } of files)
        out.warn([...warnings, ...checkHosts(spec, {}, hosts).map((mistake) => ({ ...mistake, file }))]);
      const bots = new LoadedBots(
        files.map(({ spec }) => spec),
        paths,
        setup.log,
      );
      const keys = files.map(({ spec }) => spec.key);
      const limits = { requestsPerMinute: flags.rateLimit };
      const mount = withConsole({ temporalUi });
      const basePath = flags.basePath ?? basePathIn(setup.settings);
      const options = {
        host,
        port,
        trustProxy,
        basePath,
        limits,
        mount,
        webhook: { bots },
        worker: flags.worker && {},
      };

      await runService(setup, options, ({ temporal }, { url, token }) => {
        const { uiUrl } = temporal;
        const lines = [
          `Listening on ${url}`,
          allowedHostsText(setup.settings),
          keys.length > 0 && `Bots that a sheet may name: ${keys.join(', ')}`,
          uiUrl && `Temporal UI: ${uiUrl}`,
          `\nThe console is at ${url}/`,
          token && tokenText(token),
        ];
        const document = { url, token: token?.reveal(), allowed_hosts: hosts, bots: keys, ui_url: uiUrl ?? null };
        out.result(document, lines.filter(Boolean).join('\n'));
      });
    });
}
