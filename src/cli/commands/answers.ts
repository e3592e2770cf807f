import { type Command, Option } from 'commander';
import {
  type AnswersQuery,
  answersFile,
  answersJson,
  answersOf,
  type BotAnswers,
  checkInterview,
} from '../../app/answers/index.js';
import { BotwrightError } from '../../problem.js';
import { count } from '../../spec/text/phrases.js';
import { type EachBot, namedBots, readEach } from '../bots.js';
import { setUp } from '../open.js';
import { type BotFlags, botOptions, examples, periodOptions } from '../options.js';
import { checkOutFile, formatOf, saveFile } from '../out-file.js';
import type { Output } from '../output.js';

interface Flags extends BotFlags, AnswersQuery {
  includeWithdrawn?: boolean;
  long?: boolean;
  transcripts?: boolean;
  out?: string;
}

export function define(command: Command, out: Output): void {
  periodOptions(botOptions(command))
    .description(
      'Gives the answers, with a row for each interview and a column for each question. A read-only API key is enough.',
    )
    .option('--interview <id>', 'only this interview')
    .option('--cohort <id>', 'only this cohort')
    .option('--participant <id>', 'only this participant')
    .option('--include-withdrawn', 'also the partial answers of those who withdrew')
    .addOption(new Option('--long', 'a row for each answer').conflicts('transcripts'))
    .option('--transcripts', 'a row for each message, also of interviews that a model conducted')
    .option('--out <file>', 'save them as .xlsx or .csv (default: print CSV)')
    .addHelpText(
      'after',
      examples(
        'answers bot.yaml --out answers.xlsx',
        'answers bots/ --interview week1 --long > week1.csv',
        'answers bot.yaml --cohort 08TRS --transcripts --out chats.xlsx',
      ),
    )
    .action(async (paths: string[], flags: Flags) => {
      const { interview, cohort, participant, since, before, by, long, transcripts, out: file } = flags;
      const query = { interview, cohort, participant, since, before, by, include_withdrawn: flags.includeWithdrawn };
      const specFiles = await namedBots(paths, flags, { stored: true });
      if (file !== undefined) await checkOutFile(file, flags.sheet);
      const app = setUp(out);
      const bots = await readEach(out, specFiles, (spec) => answersOf(app, spec, query));
      const { read, failed } = bots;
      try {
        if (failed.length === 0) checkInterview(read, interview);
        if (out.json) await out.stream(jsonOf(bots, transcripts));
        if (out.json && file === undefined) return;
        // A file has no place to say that a bot is missing.
        if (failed.length > 0) return out.say('The answers were not written, as they would lack some bots.');

        const chunks = await answersFile(read, { format: formatOf(file ?? ''), long, transcripts });
        if (file === undefined) await out.stream(chunks);
        else await saveFile(file, chunks).catch((error: NodeJS.ErrnoException) => unsaved(file, error));
        for (const note of notesOf(read, flags)) out.say(note);
      } finally {
        await Promise.all(read.map((bot) => bot.close()));
      }
    });
}

async function* jsonOf({ read, failed }: EachBot<BotAnswers>, transcripts?: boolean): AsyncGenerator<string> {
  yield '{"bots":[';
  for (const [index, bot] of read.entries()) {
    if (index > 0) yield ',';
    yield* answersJson(bot, transcripts);
  }
  const unread = failed.map((bot) => JSON.stringify({ ...bot, forms: [], interviews: [] }));
  yield `${read.length > 0 && failed.length > 0 ? ',' : ''}${unread.join()}]}\n`;
}

function unsaved(file: string, cause: NodeJS.ErrnoException): never {
  if (!cause.syscall) throw cause;
  throw new BotwrightError('refused', `The answers could not be written to ${file} (${cause.code}).`, { cause });
}

/** What the file holds, and what it leaves out. */
function notesOf(bots: BotAnswers[], { transcripts, out: file }: Flags): string[] {
  const sum = (name: keyof BotAnswers['counts']): number => bots.reduce((all, { counts }) => all + counts[name], 0);
  const [byCode, byModel, withdrawn] = [sum('by_code'), sum('by_model'), sum('withdrawn')];
  return [
    file !== undefined && `Saved ${count(transcripts ? byCode + byModel : byCode, 'interview')} in ${file}.`,
    byModel > 0 &&
      !transcripts &&
      `Left out: ${count(byModel, 'interview')} that a model conducted. Use --transcripts for those.`,
    withdrawn > 0 &&
      `Left out: what was said in ${count(withdrawn, 'interview')} by someone who withdrew. --include-withdrawn adds it.`,
  ].filter((note) => note !== false);
}
