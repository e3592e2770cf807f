import type { DueKind } from '../../src/interview/bot.js';
import { dueKindOf } from '../../src/interview/outcome.js';
import type { StepContext } from '../context.js';
import { type BotInput, findReportingBot } from './bot.js';
import { missingCredentials } from './credentials.js';
import { type InterviewResult, resultOf } from './results.js';
import { scan } from './scan.js';
import { boundsOf, type Timing } from './timing.js';

/** Something that `reconcile` would send, and the interview that it is for. */
export interface Due extends InterviewResult {
  send: DueKind;
}

export interface DueList {
  key: string;
  /** Give this to `reconcile`, and it sends nothing that fell due later. */
  as_of: string;
  due: Due[];
  /** Reports that HQ lacks and that would not be sent: refused, held, older than `since`, or still the bot's to send. */
  held: InterviewResult[];
  /** What would keep these settings from sending a report, each with its remedy. */
  warnings?: string[];
}

/** Reads, and writes nothing. */
export async function dueList(context: StepContext, input: BotInput, timing: Timing): Promise<DueList> {
  const bounds = boundsOf(timing, Date.now());
  const bot = await findReportingBot(context, input);
  const team = context.ocs.team(bot.team);
  const list: DueList = { key: bot.key, as_of: new Date(bounds.asOf).toISOString(), due: [], held: [] };
  const warnings = missingCredentials(context, input.spec).map(({ detail, remedy }) => `${detail} ${remedy}`);
  if (warnings.length > 0) list.warnings = warnings;
  await scan(context, bot, {}, async ({ judgements }) => {
    for await (const judgement of judgements()) {
      const send = dueKindOf(judgement, bot, bounds);
      if (send) list.due.push({ send, ...resultOf(judgement, bot, team) });
      else if (judgement.owed) list.held.push(resultOf(judgement, bot, team));
    }
  });
  return list;
}
