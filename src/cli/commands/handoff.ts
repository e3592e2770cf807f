import type { Command } from 'commander';
import { type Handoff, handoff } from '../../app/published.js';
import { namedBots } from '../bots.js';
import { locating } from '../locate.js';
import { setUp } from '../open.js';
import { type BotFlags, botOptions, examples } from '../options.js';
import { indent, type Output } from '../output.js';

export function define(command: Command, out: Output): void {
  botOptions(command)
    .description('Prints the call by which CommCare HQ starts an interview on each bot. It changes nothing.')
    .addHelpText('after', examples('handoff bot.yaml', 'handoff bots/ --json'))
    .action(async (paths: string[], flags: BotFlags) => {
      const [specFiles, app] = [await namedBots(paths, flags), setUp(out)];
      const bots: Handoff[] = [];
      for (const specFile of specFiles) bots.push(await locating(specFile, () => handoff(app, specFile.spec)));
      out.result({ bots }, bots.map(handoffText).join('\n\n'));
    });
}

function handoffText({ key, method, url, header, body, placeholders, warnings }: Handoff): string {
  const call = [
    `${method} ${url}`,
    `${header}: <an OCS API key of this team that may write>`,
    'Content-Type: application/json',
    '',
    JSON.stringify(body, null, 2),
  ];
  return [
    `${key}: HQ starts an interview with this call.`,
    '',
    indent(call.join('\n')),
    '',
    'HQ fills in:',
    ...Object.entries(placeholders).map(([name, meaning]) => indent(`${name}: ${meaning}.`)),
    '',
    'message_text is sent as written, so put it in your own words. The interview begins with the reply.',
    ...warnings.map((warning) => `Warning: ${warning}`),
  ].join('\n');
}
