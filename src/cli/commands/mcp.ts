import { statSync } from 'node:fs';
import { resolve } from 'node:path';
import type { Command } from 'commander';
import { serveMcp } from '../../mcp/server.js';
import { MAX_WAIT_SECONDS } from '../../mcp/tools/arguments.js';
import { BotwrightError } from '../../problem.js';
import { type BotFlags, examples, templateOptions, wholeNumber } from '../options.js';
import { untilStopped } from '../terminal/signals.js';

/** Many clients give up on a call after a minute. */
const WAIT_SECONDS = 40;

export function define(command: Command): void {
  templateOptions(command)
    .description(
      "Serves an agent over the Model Context Protocol, on standard input and output. The agent's client starts it.",
    )
    .option('--bots <path>', 'a spec file or a folder, whose bots and sheets the agent may name')
    .option(
      '--wait <seconds>',
      'how long a call waits for its job, before it answers with the id',
      wholeNumber(0, MAX_WAIT_SECONDS),
      WAIT_SECONDS,
    )
    .addHelpText('after', examples('mcp', 'mcp --bots /srv/bots'))
    .action(({ bots, template, sheet, wait }: BotFlags & { bots?: string; wait: number }) => {
      if (bots !== undefined && !statSync(bots, { throwIfNoEntry: false }))
        throw new BotwrightError('invalid-input', `--bots names ${resolve(bots)}, which does not exist.`);
      const files = { paths: bots === undefined ? [] : [bots], template, sheet };
      return serveMcp({ version: command.parent?.version() ?? '', files, waitSeconds: wait }, untilStopped());
    });
}
