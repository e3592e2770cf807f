import type { Command } from 'commander';
import { type FormOptions, importForm, UnsupportedRowsError } from '../../app/import.js';
import { BotwrightError } from '../../problem.js';
import { examples } from '../options.js';
import type { Output } from '../output.js';

export function define(command: Command, out: Output): void {
  command
    .description(
      'Prints a spec with one interview, made from an XLSForm. Whatever is left out or changed is named, with its ' +
        'row. It needs no settings.',
    )
    .argument('[file]', 'an XLSForm, as xlsx')
    .option('--key <key>', "the bot's key (default: from the form's id)")
    .option('--interview <id>', "the interview's id (default: the form's id)")
    .option('--leave-out', 'go on without the rows that a chat cannot do, such as a photo or a repeat')
    .addHelpText('after', examples('import form.xlsx > bot.yaml', 'import form.xlsx --interview week1 --leave-out'))
    .action(async (file: string | undefined, { key, interview, leaveOut }: FormOptions) => {
      if (file === undefined) throw new BotwrightError('invalid-input', 'Name an XLSForm, as in: import form.xlsx');
      const imported = await importForm(file, { key, interview, leaveOut }).catch((error: unknown) => {
        if (error instanceof BotwrightError) out.warn(error.facts.warnings ?? []);
        if (!(error instanceof UnsupportedRowsError)) throw error;
        const detail = `${error.message} Change these rows, or add --leave-out to go on without them.`;
        throw new BotwrightError(error.code, detail, error.facts);
      });
      out.warn(imported.warnings);
      out.result(imported, imported.yaml.trimEnd());
    });
}
