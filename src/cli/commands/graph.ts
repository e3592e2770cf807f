import type { Command } from 'commander';
import { mermaid } from '../../blueprint/graph/mermaid.js';
import { readSpecs } from '../../spec/files.js';
import { examples } from '../options.js';
import type { Output } from '../output.js';

export function define(command: Command, out: Output): void {
  command
    .description("Prints a bot's Pipelines as a Mermaid diagram. It needs no settings.")
    .argument('<path>', 'a spec file, or a folder of them')
    .addHelpText('after', examples('graph bot.yaml', 'graph bot.yaml > bot.mmd'))
    .action(async (path: string) => {
      const bots = (await readSpecs([path])).map(({ spec }) => ({ key: spec.key, mermaid: mermaid(spec) }));
      out.result({ bots }, bots.map((bot) => bot.mermaid.trimEnd()).join('\n\n'));
    });
}
