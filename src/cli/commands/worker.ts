import type { Command } from 'commander';
import { createMetrics } from '../../app/metrics.js';
import type { Engine } from '../../engine/engine.js';
import type { Service } from '../../server/service.js';
import { setUp, withEngine } from '../open.js';
import { examples, wholeNumber } from '../options.js';
import type { Output } from '../output.js';
import { allowedHostsText, runService, STOPPING, tokenText } from '../service.js';
import { untilStopped } from '../terminal/signals.js';

export function define(command: Command, out: Output): void {
  command
    .description(
      'Runs a Temporal worker, which does the jobs and logs to standard error. Ctrl-C or SIGTERM stops it once its writes have finished.',
    )
    .option('--metrics-port <number>', 'serve /metrics, /healthz and /readyz on this port', wholeNumber(0, 65_535))
    .option('--metrics-host <address>', 'the address to serve them on', '127.0.0.1')
    .addHelpText('after', examples('worker', 'worker --metrics-port 9464', 'worker --json 2> worker.log'))
    .action(async ({ metricsHost: host, metricsPort: port }: { metricsHost: string; metricsPort?: number }) => {
      const setup = setUp(out, 'info');
      if (port !== undefined)
        return runService(setup, { host, port }, (engine, service) => announce(out, engine, service));
      await withEngine(setup, async (engine) => {
        const stop = untilStopped();
        const worker = await engine.startWorker(createMetrics(setup.log).hooks);
        announce(out, engine);
        await Promise.race([stop, worker.stopped]);
        setup.log.info(STOPPING);
      });
    });
}

function announce(out: Output, { settings, temporal }: Engine, { url, token }: Partial<Service> = {}): void {
  const { taskQueue } = settings.temporal;
  const { namespace, uiUrl, nativeOptions } = temporal;
  const { address } = nativeOptions;
  const lines = [
    `Running the jobs of ${taskQueue}, on ${address}.`,
    allowedHostsText(settings),
    url && `Health and metrics: ${url}`,
    uiUrl && `Temporal UI: ${uiUrl}`,
    token && tokenText(token),
  ];
  out.result(
    { address, namespace, task_queue: taskQueue, ui_url: uiUrl ?? null, url, token: token?.reveal() },
    lines.filter(Boolean).join('\n'),
  );
}
