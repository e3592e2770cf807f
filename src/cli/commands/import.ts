import type { Command } from 'commander';
import { type FormOptions, type Imported, importForm, UnsupportedRowsError } from '../../app/import.js';
import type { ImportedBot } from '../../app/import-bot.js';
import { BotwrightError } from '../../problem.js';
import { examples } from '../options.js';
import type { Output } from '../output.js';

export function define(command: Command, out: Output): void {
  command
    .description(
      'Prints a spec made from an XLSForm, which needs no settings, or from a Chatbot in OCS. It names whatever it leaves out or changes.',
    )
    .argument('[file]', 'an XLSForm, as xlsx')
    .option('--chatbot <number>', "in place of a file: the Chatbot's URL, or the number in it")
    .option('--key <key>', "the bot's key (default: from the form's id, or the Chatbot's name)")
    .option('--interview <id>', "the interview's id (default: the form's id)")
    .option('--leave-out', 'go on without the rows that a chat cannot do, such as a photo or a repeat')
    .addHelpText(
      'after',
      examples(
        'import form.xlsx > bot.yaml',
        'import form.xlsx --interview week1 --leave-out',
        'import --chatbot 42 > bot.yaml',
      ),
    )
    .action(async (file: string | undefined, { chatbot, ...options }: FormOptions & { chatbot?: string }) => {
      if (chatbot !== undefined && (file ?? options.interview ?? options.leaveOut) !== undefined)
        throw new BotwrightError('invalid-input', '--chatbot takes no file, --interview or --leave-out.');
      const imported = await (chatbot === undefined
        ? fromForm(out, file, options)
        : fromChatbot(out, chatbot, options));
      out.warn(imported.warnings);
      out.result(imported, imported.yaml.trimEnd());
    });
}

async function fromForm(out: Output, file: string | undefined, options: FormOptions): Promise<Imported> {
  if (file === undefined)
    throw new BotwrightError(
      'invalid-input',
      'Name an XLSForm or a Chatbot, as in: import form.xlsx, or import --chatbot 42',
    );
  return importForm(file, options).catch((error: unknown) => {
    if (error instanceof BotwrightError) out.warn(error.facts.warnings ?? []);
    if (!(error instanceof UnsupportedRowsError)) throw error;
    const detail = `${error.message} Change these rows, or add --leave-out to go on without them.`;
    throw new BotwrightError(error.code, detail, error.facts);
  });
}

/** People paste the Chatbot's whole address as often as its number. */
async function fromChatbot(out: Output, typed: string, { key }: FormOptions): Promise<ImportedBot> {
  const id = Number(/(?:^\s*#?|\/chatbots\/)(\d+)(?:[/?#]|\s*$)/.exec(typed)?.[1]);
  const [{ setUp }, { importBot }] = await Promise.all([import('../open.js'), import('../../app/import-bot.js')]);
  const app = setUp(out);
  return importBot(app, id, { key }).finally(() => app.close());
}
