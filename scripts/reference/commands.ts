import { Command, type Option } from 'commander';
import { botOptions, JSON_FLAG } from '../../src/cli/options.js';
import { code, described, page, table } from './markdown.js';

/** The page gives these once, and not under each command that has them. */
const naming = botOptions(new Command());
const everywhere = new Command().option(...JSON_FLAG);

type Row = [term: string, meaning: string];

export function commandsPage(program: Command): string {
  const tasks = [...new Set(program.commands.map((command) => command.helpGroup()))];
  const commands = tasks.flatMap((task) => [
    `## ${task.replace(/:$/, '')}`,
    ...program.commands.filter((command) => command.helpGroup() === task).map((command) => section(command)),
  ]);
  return page('commands', { naming: table(['Argument', 'Meaning'], rowsOf(naming)), commands: commands.join('\n\n') });
}

function section(command: Command, above: string[] = []): string {
  const words = [...above, command.name()];
  const name = words.join(' ');
  const all = rowsOf(command, name);
  const namesBots = rowsOf(naming).every((row) => has(all, row));
  const shared = [...rowsOf(everywhere), ...(namesBots ? rowsOf(naming) : [])];
  const own = all.filter((row) => !has(shared, row));
  const usage = `botwright ${name} ${command.usage().replace(/\[(options|command)\] ?/g, '')}`.trim();
  return [
    `### ${name}`,
    `${namesBots ? `${code(`botwright ${name}`)} [BOTS](#naming-bots)` : code(usage)}: ${described(name, command.description())}`,
    ...(own.length > 0 ? [own.map(([term, meaning]) => `- ${term}: ${meaning}`).join('\n')] : []),
    ...command.commands.map((each) => section(each, words)),
  ].join('\n\n');
}

function rowsOf(command: Command, name = ''): Row[] {
  const help = command.createHelp();
  // Help adds the default and the choices, which must not pass for a description.
  const row = (term: string, { description }: Pick<Option, 'description'>, shown: string): Row => [
    code(term),
    described(`${name} ${term}`, description && shown.replace(/"([^"]*)"/g, '`$1`')),
  ];
  return [
    ...command.registeredArguments.map((each) => row(each.name(), each, help.argumentDescription(each))),
    ...command.options.map((each) => row(each.flags, each, help.optionDescription(each))),
  ];
}

function has(rows: Row[], [term, meaning]: Row): boolean {
  return rows.some((row) => row[0] === term && row[1] === meaning);
}
