import { type Command, InvalidArgumentError } from 'commander';
import type { JobOptions } from '../spec/types.js';

export const JSON_FLAG = ['--json', 'print the result as one JSON document'] as const;

export const PATHS = ['[path...]', 'spec files, or folders of them'] as const;

export type BotFlags = { template?: string; sheet?: string; bot?: string };

/** The flags that name the bots which were made from a template. */
export function templateOptions(command: Command): Command {
  return command
    .option('--template <file>', 'also the bots that were made from this template; give --sheet with it')
    .option('--sheet <sheet>', 'the sheet that made them');
}

/** How every command that is about bots names them. */
export function botOptions(command: Command): Command {
  return templateOptions(command.argument(...PATHS)).option('--bot <key>', 'only the bot with this key');
}

export const REHEARSE = ['--rehearse', 'hold test chats with the new version before participants get it'] as const;

export type ChangeFlags = Partial<Pick<JobOptions, 'adopt' | 'overwrite' | 'prune' | 'publish' | 'rehearse'>>;

/** The flags that decide what a job changes, which `plan` takes too. */
export function changeOptions(command: Command): Command {
  return command
    .option('--adopt', "take over the hand-built bot named by the spec's chatbot_id")
    .option('--overwrite', "replace hand edits, and publish other people's unpublished work")
    .option('--prune', 'remove interviews that the spec lacks')
    .option(...REHEARSE)
    .option('--no-publish', 'change only the Working Version, and do not publish it');
}

/** For `addHelpText('after', …)`. Each line is what follows `botwright`. */
export function examples(...lines: string[]): string {
  return ['', 'Examples:', ...lines.map((line) => `  botwright ${line}`)].join('\n');
}

/** A parser for an option's value. */
export function wholeNumber(min: number, max: number): (text: string) => number {
  return (text) => {
    if (/^\d+$/.test(text) && Number(text) >= min && Number(text) <= max) return Number(text);
    throw new InvalidArgumentError(`It must be a whole number from ${min} to ${max}.`);
  };
}

/** A parser for a version's number, also as OCS writes it: v4. */
export function versionNumber(text: string): number {
  const [, digits] = /^v?([1-9]\d{0,8})$/i.exec(text) ?? [];
  if (digits) return Number(digits);
  throw new InvalidArgumentError("It must be a version's number, as `botwright history` lists them.");
}

/** The flags that decide which reports are sent, for `reconcile` and `watch`. */
export function timingOptions(command: Command): Command {
  return command
    .option('--grace <duration>', 'how long the bot is given to send a report itself (default: 10m)')
    .option('--since <when>', 'send nothing that fell due before this date or time, or longer ago (default: 30d)');
}

/** The flags that choose a period, as `PeriodQuery` has it. */
export function periodOptions(command: Command): Command {
  return command
    .option('--since <when>', 'only interviews since this date or time, or within a duration such as 7d')
    .option('--before <when>', 'only interviews before this date or time, or longer ago')
    .option('--by <start|finish>', 'whether the period goes by the start or the finish (default: start)');
}
