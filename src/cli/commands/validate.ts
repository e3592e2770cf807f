import type { Command } from 'commander';
import { BotwrightError } from '../../problem.js';
import { readSpecs } from '../../spec/files.js';
import { invalidInput, mistakesOf } from '../../spec/findings.js';
import { untranslated } from '../../spec/messages.js';
import { count } from '../../spec/text/phrases.js';
import type { Spec } from '../../spec/types.js';
import { WORKBOOK } from '../../spec/workbooks.js';
import { messagesYaml } from '../messages-yaml.js';
import { examples, PATHS } from '../options.js';
import type { Output } from '../output.js';
import type { SheetFlags } from '../sheet-input.js';

export function define(command: Command, out: Output): void {
  command
    .description(
      'Checks specs, or a sheet of cohorts, and lists every mistake with its place and remedy. It needs no settings.',
    )
    .argument('[path...]', PATHS[1])
    .option('--sheet <sheet>', 'check this sheet of cohorts instead; give --bots or --template with it')
    .option('--bots <path>', "the specs of the sheet's bots")
    .option('--template <file>', "one spec that all the sheet's bots are made from")
    .option('--messages', "print the bot's own sentences that are left to translate, as YAML to paste into the spec")
    .addHelpText(
      'after',
      examples(
        'validate bot.yaml',
        'validate bots/',
        'validate bot.yaml --messages',
        'validate --sheet cohorts.csv --bots bots/ --json',
      ),
    )
    .action((paths: string[], { sheet, messages, ...flags }: SheetFlags & { sheet?: string; messages?: true }) => {
      if (messages && (paths.length === 0 || sheet !== undefined))
        throw new BotwrightError(
          'invalid-input',
          'Give --messages the path of a spec, as in: validate bot.yaml --messages',
        );
      if (messages) return printMessages(out, paths);
      if (sheet !== undefined && paths.length === 0) return validateSheet(out, sheet, flags);
      if (sheet === undefined && paths.length > 0 && !flags.bots && !flags.template) return validateSpecs(out, paths);
      throw new BotwrightError(
        'invalid-input',
        'Give either the paths of specs, or --sheet with --bots or --template.',
      );
    });
}

async function validateSpecs(out: Output, paths: string[]): Promise<void> {
  const specFiles = await readSpecs(paths).catch(async (error: unknown) => {
    const mistakes = mistakesOf(error);
    if (!mistakes.some(({ detail }) => detail === WORKBOOK.detail)) throw error;
    const { sayWhichWorkbook } = await import('../../app/import.js');
    throw invalidInput('The input', await Promise.all(mistakes.map(sayWhichWorkbook)));
  });
  const warnings = specFiles.flatMap((specFile) => specFile.warnings);
  out.warn(warnings);
  out.result(
    { bots: specFiles.map(({ spec, file }) => ({ ...outline(spec), file })), warnings },
    specFiles.map(({ spec, file }) => `${file}: ${verdict(spec)}`).join('\n'),
  );
}

async function printMessages(out: Output, paths: string[]): Promise<void> {
  const bots = (await readSpecs(paths, { filledBySheet: true })).map(({ spec, file }) => ({
    spec,
    file,
    left: untranslated(spec),
  }));
  const unfinished = bots.filter(({ left }) => left.length > 0);
  if (unfinished.length === 0) out.say('Nothing is left to translate. A spec lists its languages under "languages".');
  out.result(
    { bots: bots.map(({ spec: { key }, file, left }) => ({ key, file, messages: Object.fromEntries(left) })) },
    unfinished.map(({ spec, file, left }) => messagesYaml(file, spec, left)).join('\n\n'),
  );
}

async function validateSheet(out: Output, sheet: string, flags: SheetFlags): Promise<void> {
  const { readOnboarding } = await import('../sheet-input.js');
  const { specs, warnings } = await readOnboarding(sheet, flags).catch(async (offline: unknown) => {
    // If there are settings, the bots may have the interviews that the sheet only names.
    const { setUp } = await import('../open.js');
    try {
      return await readOnboarding(sheet, flags, setUp(out), { brief: true });
    } catch (error) {
      throw error instanceof BotwrightError && error.code === 'invalid-input' ? error : offline;
    }
  });
  out.warn(warnings);
  out.result({ bots: specs.map(outline), warnings }, specs.map(verdict).join('\n'));
}

function outline({ key, name, hq_domain, interviews, cohorts }: Spec): object {
  const questions = Object.fromEntries(interviews.map((interview) => [interview.id, interview.questions]));
  return { key, name, hq_domain: hq_domain ?? null, interviews: interviews.map(({ id }) => id), questions, cohorts };
}

function verdict({ key, interviews, cohorts }: Spec): string {
  return `${key} is valid (${count(interviews.length, 'interview')}, ${count(cohorts.length, 'cohort')})`;
}
