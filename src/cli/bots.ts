import type { App } from '../app/app.js';
import { withOwnInterviews } from '../app/apply.js';
import { noSuchBot, readBots } from '../app/bots.js';
import { BotwrightError, type Problem, problemOf } from '../problem.js';
import { checkJobInput } from '../spec/check.js';
import type { SpecFile } from '../spec/files.js';
import { refusal } from '../spec/findings.js';
import { isLeftOutVia } from '../spec/rules/reports.js';
import type { Spec } from '../spec/types.js';
import { EXIT } from './exit.js';
import { locating } from './locate.js';
import { setUp } from './open.js';
import type { BotFlags } from './options.js';
import { type Output, problemText } from './output.js';

/** The bots that a command's `botOptions` name. */
export async function namedBots(
  paths: string[],
  { template, sheet, bot }: BotFlags,
  { stored = false } = {},
): Promise<SpecFile[]> {
  const all = await readBots({ paths, template, sheet }, { stored });
  if (all.length === 0)
    throw new BotwrightError('invalid-input', 'Name a spec, such as bot.yaml, or a folder of specs.');
  const named = all.filter(({ spec }) => spec.key === (bot ?? spec.key));
  if (named.length > 0) return named;
  throw refusal(
    noSuchBot(
      bot ?? '',
      all.map(({ spec }) => spec),
    ),
  );
}

/** The same for a command that takes only one. */
export async function oneBot(paths: string[], flags: BotFlags, how?: { stored: boolean }): Promise<SpecFile> {
  const bots = await namedBots(paths, flags, how);
  if (bots[0] && bots.length === 1) return bots[0];
  const keys = bots.slice(0, 30).map(({ spec }) => spec.key);
  throw new BotwrightError('invalid-input', `There are ${bots.length} bots. Name one with --bot: ${keys.join(', ')}.`);
}

/** The same for `plan` and `apply`, which need each spec whole. */
export async function wholeBots(
  out: Output,
  paths: string[],
  flags: BotFlags & { prune?: boolean },
): Promise<{ app: App; bots: SpecFile[] }> {
  const named = await namedBots(paths, flags);
  // A job gets only the checked spec, so it cannot give these again.
  out.warn([
    ...new Set(named.flatMap(({ textWarnings = [], warnings }) => [...textWarnings, ...warnings.filter(isLeftOutVia)])),
  ]);
  const app = setUp(out);
  const whole = async (bot: SpecFile): Promise<SpecFile> => {
    const { spec } = await withOwnInterviews(app, { ...bot.spec, options: { prune: flags.prune } }, checkJobInput);
    return { ...bot, spec };
  };
  return { app, bots: await Promise.all(named.map((bot) => locating(bot, () => whole(bot)))) };
}

export interface EachBot<T> {
  read: T[];
  failed: { key: string; error: Problem }[];
}

/** Reads one bot after another. One that cannot be read is told of, fails the command, and does not hide the others. */
export async function readEach<T>(
  out: Output,
  specFiles: SpecFile[],
  read: (spec: Spec) => Promise<T>,
): Promise<EachBot<T>> {
  const all: EachBot<T> = { read: [], failed: [] };
  for (const specFile of specFiles) {
    try {
      all.read.push(await locating(specFile, () => read(specFile.spec)));
    } catch (error) {
      const isOfAll = !(error instanceof BotwrightError) || ['invalid-input', 'invalid-settings'].includes(error.code);
      if (isOfAll || specFiles.length === 1) throw error;
      const failure = { key: specFile.spec.key, error: out.redacted(problemOf(error)) };
      all.failed.push(failure);
      out.say(`${failure.key}: ${problemText(failure.error)}`);
      out.status = EXIT.failed;
    }
  }
  return all;
}
