import type { Command } from 'commander';
import { setUp, withEngine } from '../open.js';
import { examples } from '../options.js';
import type { Output } from '../output.js';
import { untilStopped } from '../signals.js';

export function define(command: Command, out: Output): void {
  command
    .description('Runs jobs, and logs to standard error. Ctrl-C or SIGTERM stops it once its writes have finished.')
    .addHelpText('after', examples('worker', 'worker --json 2> worker.log'))
    .action(async () => {
      const setup = setUp(out, 'info');
      await withEngine(setup, async (engine) => {
        const stop = untilStopped();
        const worker = await engine.startWorker();
        const { taskQueue } = setup.settings.temporal;
        const { namespace, uiUrl, nativeOptions } = engine.temporal;
        out.result(
          { address: nativeOptions.address, namespace, task_queue: taskQueue, ui_url: uiUrl ?? null },
          `Running the jobs of ${taskQueue}, on ${nativeOptions.address}.${uiUrl ? `\nTemporal UI: ${uiUrl}` : ''}`,
        );
        await Promise.race([stop, worker.stopped]);
        setup.log.info('Stopping, once the writes in hand have finished.');
      });
    });
}
