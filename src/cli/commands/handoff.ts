import type { Command } from 'commander';
import type { Handoff } from '../../app/reader.js';
import { readSpecs } from '../../spec/files.js';
import { locating } from '../locate.js';
import { setUp, withReader } from '../open.js';
import { examples, PATHS } from '../options.js';
import { indent, type Output } from '../output.js';

export function define(command: Command, out: Output): void {
  command
    .description("Prints the call by which CommCare HQ starts an interview on each bot, for HQ's repeater.")
    .argument(...PATHS)
    .addHelpText('after', examples('handoff bot.yaml', 'handoff bots/ --json'))
    .action(async (paths: string[]) => {
      const sources = await readSpecs(paths);
      const bots: Handoff[] = [];
      await withReader(setUp(out), async (reader) => {
        for (const source of sources) bots.push(await locating(source, () => reader.handoff(source.spec)));
      });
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
