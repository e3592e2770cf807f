import type { Command } from 'commander';
import { readBots } from '../../app/bots.js';
import { diagnose } from '../../app/doctor/index.js';
import { count } from '../../spec/text/phrases.js';
import { EXIT } from '../exit.js';
import { setUp } from '../open.js';
import { type BotFlags, examples, templateOptions } from '../options.js';
import type { Output } from '../output.js';
import { checkLine } from '../terminal/checklist.js';

export function define(command: Command, out: Output): void {
  templateOptions(command)
    .description('Checks your settings and permissions, and gives a remedy for each that fails. It changes nothing.')
    .argument('[path...]', 'specs whose teams, models, auth providers and HQ domains are checked too')
    .option('--domain <domain>', 'an HQ domain to check')
    .addHelpText('after', examples('doctor', 'doctor bot.yaml', 'doctor --domain kano --json'))
    .action(async (paths: string[], { domain, ...files }: BotFlags & { domain?: string }) => {
      const specs = (await readBots({ paths, ...files })).map(({ spec }) => spec);
      const { settings, log } = setUp(out);
      const checks = await diagnose(settings, log, { specs, domain });
      const failed = checks.filter(({ status }) => status === 'failed').length;
      const lines = checks.map(({ status, name, detail, remedy }) => checkLine(status, `${name}: ${detail}`, remedy));
      const verdict = failed === 0 ? 'No check failed.' : `${count(failed, 'check')} failed.`;
      out.result({ ok: failed === 0, checks }, [...lines, verdict].join('\n'));
      if (failed > 0) out.status = settings.ocs ? EXIT.failed : EXIT.badInput;
    });
}
