import { type Command, Option } from 'commander';
import { type ListedResults, listResults, type ResultsQuery, resultsTable } from '../../app/results.js';
import { PAYMENT_STATUSES } from '../../interview/payment.js';
import { CHUNK_CHARACTERS } from '../../sheet/write/table.js';
import { isBlank } from '../../spec/text/search.js';
import { type EachBot, namedBots, readEach } from '../bots.js';
import { setUp } from '../open.js';
import { type BotFlags, botOptions, examples, periodOptions } from '../options.js';
import { checkOutFile, saveTable } from '../out-file.js';
import { type Output, printable } from '../output.js';
import { resultsLines } from '../results-text.js';

export function define(command: Command, out: Output): void {
  periodOptions(botOptions(command))
    .description(
      'Lists every interview, with its outcome and whether HQ accepted its report. A read-only API key is enough.',
    )
    .option('--cohort <id>', 'only this cohort')
    .option('--interview <id>', 'only this interview')
    .option('--participant <id>', 'only this participant, with the reason why each interview is paid or not')
    .addOption(new Option('--payment <status>', 'only those with this payment in Connect').choices(PAYMENT_STATUSES))
    .option('--out, --report <file>', 'also save a row for each interview, as .xlsx or .csv')
    .addHelpText(
      'after',
      examples(
        'results bot.yaml',
        'results bots/ --participant c1f3',
        'results bots/ --since 7d --by finish --out pay.xlsx',
      ),
    )
    .action(async (paths: string[], flags: BotFlags & ResultsQuery & { report?: string }) => {
      const { cohort, interview, participant, payment, since, before, by, report } = flags;
      const specFiles = await namedBots(paths, flags, { stored: true });
      if (report !== undefined) await checkOutFile(report, flags.sheet);
      const app = setUp(out);
      const { read, failed } = await readEach(out, specFiles, (spec) =>
        listResults(app, spec, { cohort, interview, participant, payment, since, before, by }),
      );
      for (const error of new Set(read.flatMap(({ payment_error }) => payment_error ?? [])))
        out.warn([{ detail: `Payments could not be read. ${error}` }]);
      const isOfOne = !isBlank(participant);
      await out.stream(inChunks(out.json ? jsonOf({ read, failed }) : textOf(read, isOfOne)));
      if (report === undefined) return;
      // People are paid from this file, and it has no place to say that a bot is missing.
      if (failed.length > 0) out.say('The file was not written, as it would lack some bots.');
      else await saveTable(out, report, resultsTable(read));
    });
}

function* textOf(bots: ListedResults[], explainAll: boolean): Generator<string> {
  for (const bot of bots) for (const line of resultsLines(bot, explainAll)) yield printable(line);
}

function* jsonOf({ read, failed }: EachBot<ListedResults>): Generator<string> {
  const bots = [...read, ...failed.map((bot) => ({ ...bot, counts: [], drop_off: [], interviews: [] }))];
  yield '{"bots":[';
  for (const [index, { interviews, ...rest }] of bots.entries()) {
    yield `${index > 0 ? ',' : ''}${JSON.stringify(rest).slice(0, -1)},"interviews":[`;
    let done = 0;
    for (const each of interviews) yield (done++ > 0 ? ',' : '') + JSON.stringify(each);
    yield ']}';
  }
  yield ']}\n';
}

async function* inChunks(pieces: Iterable<string>): AsyncGenerator<string> {
  let chunk = '';
  for (const piece of pieces) {
    chunk += piece;
    if (chunk.length < CHUNK_CHARACTERS) continue;
    yield chunk;
    chunk = '';
  }
  yield chunk;
}
