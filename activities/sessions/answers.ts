import { setImmediate } from 'node:timers/promises';
import { sameRoute } from '../../src/interview/data.js';
import { refusal } from '../../src/spec/findings.js';
import type { StepContext } from '../context.js';
import { type BotInput, findBotAndForms } from './bot.js';
import { ROWS_AT_A_TIME } from './copy/database.js';
import { Entries, type Entry, type InterviewAnswers, type Overview } from './entries.js';
import { Packer } from './packed.js';
import { scan } from './scan.js';
import { type InterviewQuery, selectionOf } from './selection.js';
import { withTranscripts } from './transcripts.js';

export type { InterviewAnswers };

export interface AnswersQuery extends InterviewQuery {
  /** Also gives the partial answers, and the messages, of someone who withdrew. */
  include_withdrawn?: boolean;
}

export interface Choosing {
  /** Only those of the form with this `interview_id`. */
  interview?: string;
  /** Each with its messages, and also those that a model conducted. */
  transcripts?: boolean;
  /** Begins at the one with this `session_id`. */
  from?: string;
}

/** A bot's answers as they were at one moment. It holds none of them in memory, and must be closed. */
export interface BotAnswers extends Overview {
  /** Newest first. Only transcripts cost requests. */
  interviews(choosing?: Choosing): AsyncIterable<InterviewAnswers>;
  close(): Promise<void>;
}

/** Reads, and writes nothing. It is never an activity, since its result must reach no history. */
export async function openAnswers(context: StepContext, input: BotInput, query: AnswersQuery): Promise<BotAnswers> {
  const selection = selectionOf(query);
  const { bot, readers } = await findBotAndForms(context, input);
  // A scan is good only until its function returns, and a download is read long after this one has.
  return new Promise((resolve, reject) => {
    const ended = scan(context, bot, selection.options, async (scanned) => {
      const entries = new Entries(scanned, bot, readers, selection, query.include_withdrawn === true);
      const packer = new Packer<Entry>();
      for await (const judgement of scanned.judgements()) for (const entry of entries.of(judgement)) packer.add(entry);
      const kept = packer.list();
      const interviews = (choosing: Choosing = {}): AsyncIterable<InterviewAnswers> =>
        choosing.transcripts
          ? withMessages(context, bot.team, entries, chosenOf(kept, choosing))
          : answersOf(entries, chosenOf(kept, choosing));
      await new Promise<void>((release) => {
        const close = (): Promise<void> => {
          release();
          return ended;
        };
        resolve({ ...entries.overview(), interviews, close });
      });
    }).catch(reject);
  });
}

async function* answersOf(entries: Entries, chosen: Iterable<Entry>): AsyncGenerator<InterviewAnswers> {
  const some: Entry[] = [];
  for (const entry of chosen) {
    if (some.push(entry) < ROWS_AT_A_TIME) continue;
    yield* entries.read(some.splice(0));
    // A server has other requests to answer meanwhile.
    await setImmediate();
  }
  yield* entries.read(some);
}

async function* withMessages(
  context: StepContext,
  team: string,
  entries: Entries,
  chosen: Iterable<Entry>,
): AsyncGenerator<InterviewAnswers> {
  const sessionsOf = ({ withheld, sessions }: Entry): string[] => (withheld ? [] : sessions);
  for await (const [entry, messages] of withTranscripts(context, context.ocs.team(team), chosen, sessionsOf))
    yield* entries.read([entry]).map((interview) => ({ ...interview, messages }));
}

function* chosenOf(entries: Iterable<Entry>, { interview, transcripts, from }: Choosing): Generator<Entry> {
  let hasBegun = from === undefined;
  for (const entry of entries) {
    const { form, earlier, sessions } = entry;
    if (interview !== undefined && !(form !== undefined && sameRoute(form, interview))) continue;
    // The messages of an interview that a Session left are in the transcript of the one that followed.
    if (transcripts ? earlier !== undefined : form === undefined) continue;
    hasBegun ||= sessions[0] === from;
    if (hasBegun) yield entry;
  }
  if (hasBegun) return;
  const detail = 'The cursor names no interview that the query matches now.';
  throw refusal({ parameter: 'cursor', detail, remedy: 'Start again from the first page.' });
}
