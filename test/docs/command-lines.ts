// Gives command lines to the real program's parser, and runs nothing.
import { type Command, CommanderError } from 'commander';
import { builtProgram } from '../support/program.js';

/** Such as `VERSION`, `$PORT` or `…`. */
const PLACEHOLDER = /^([A-Z_]+|\$.*|…)$/;
const WORD = /(?:'[^']*'|"(?:\\.|[^"\\])*"|[^\s'"|;&()])+|[|;&()\n]/g;

export const withSubcommands = (command: Command): Command[] => [command, ...command.commands.flatMap(withSubcommands)];

/** A sentence may name a command or a flag without all that it needs, so that is not `whole`. */
async function parser(whole: boolean): Promise<Command> {
  const program = await builtProgram();
  for (const command of withSubcommands(program)) {
    command.action(() => undefined).allowExcessArguments(false);
    command.configureOutput({ writeOut: () => undefined, writeErr: () => undefined });
    for (const argument of command.registeredArguments) argument.required &&= whole;
    for (const option of command.options) {
      const { parseArg } = option;
      if (parseArg) option.argParser((value, before) => (PLACEHOLDER.test(value) ? value : parseArg(value, before)));
      if (!whole) Object.assign(option, { mandatory: false, required: false, optional: option.required });
    }
  }
  return program;
}

const [strict, lenient] = [await parser(true), await parser(false)];
const FLAGS = withSubcommands(strict).flatMap((command) =>
  command
    .createHelp()
    .visibleOptions(command)
    .flatMap(({ short, long }) => [short, long]),
);

/** The words of each simple command in a shell script, without comments and redirections. */
export function commandsIn(script: string): string[][] {
  const commands: string[][] = [[]];
  const bare = script.replace(/\\\n/g, ' ').replace(/('[^'\n]*'|"[^"\n]*")|(?<!\S)#.*|\s\d?[<>]+&?\s*\S+/g, '$1');
  for (const word of bare.match(WORD) ?? []) {
    if (/^[|;&()\n]$/.test(word)) commands.push([]);
    else commands.at(-1)?.push(word.replace(/'([^']*)'|"((?:\\.|[^"\\])*)"/g, '$1$2'));
  }
  return commands.filter((words) => words.length > 0);
}

export function commandFaults(words: string[], whole: boolean): string[] {
  const [first, ...args] = words.slice(words.findIndex((word) => !/^(\w+=.*|npx|--no-install)$/.test(word)));
  if (first !== 'botwright' || PLACEHOLDER.test(args[0] ?? '')) return [];
  // Help would be shown whatever else the line holds.
  const rest = args.filter((arg) => !['--help', 'help', '…'].includes(arg));
  try {
    (whole && rest.length === args.length ? strict : lenient).parse(rest, { from: 'user' });
    return [];
  } catch (error) {
    if (!(error instanceof CommanderError)) throw error;
    return error.exitCode === 0 ? [] : [`botwright ${args.join(' ')}: ${error.message.replaceAll('\n', ' ')}`];
  }
}

/** Inline code often leaves out the first word, as in `apply --prune`, or is a flag alone. */
export function spanFaults(span: string): string[] {
  const [flag] = /^--[a-z][a-z-]*(?= |$)/.exec(span) ?? [];
  if (flag) return FLAGS.includes(flag) ? [] : [`no command has the flag ${flag}`];
  const isShort = span.includes(' --') && strict.commands.some((command) => span.startsWith(`${command.name()} `));
  // Here `<id>` is a placeholder, and `|` stands between choices.
  const line = `${isShort ? 'botwright ' : ''}${span}`.replace(/<[\w-]+>|\b\w+(\|\w+)+/g, 'VALUE');
  return commandsIn(line).flatMap((words) => commandFaults(words, false));
}
