import { setImmediate } from 'node:timers/promises';
import { AnswerReader, type Answers, type Form } from '../../src/interview/answers.js';
import type { ReportingBot } from '../../src/interview/bot.js';
import { child, type Ids, idsIn, sameRoute } from '../../src/interview/data.js';
import { type DropOff, DropOffCounter, routeOf } from '../../src/interview/drop-off.js';
import { finishedAt, isUnbegun, type Judgement, type Outcome } from '../../src/interview/outcome.js';
import { participantKey } from '../../src/interview/session.js';
import { refusal } from '../../src/spec/findings.js';
import type { Json } from '../../src/spec/types.js';
import type { StepContext } from '../context.js';
import { type BotInput, findBotAndForms } from './bot.js';
import { Packer } from './packed.js';
import { type Scan, scan } from './scan.js';
import { type InterviewQuery, type Selection, selectionOf } from './selection.js';
import { startOf } from './sorted.js';
import { type TranscriptMessage, withTranscripts } from './transcripts.js';

export interface AnswersQuery extends InterviewQuery {
  /** Also gives the partial answers, and the messages, of someone who withdrew. */
  include_withdrawn?: boolean;
}

export interface InterviewAnswers extends Answers {
  /** An id that cannot be told is null. */
  participant_id: string | null;
  cohort_id: string | null;
  interview_id: string | null;
  outcome: Outcome;
  started_at: string;
  finished_at: string | null;
  /** The name of the question that was left open. */
  stopped_at: string | null;
  /** The id of its first Session. */
  session_id: string;
  /** Its answers and messages are left out, because the participant declined or withdrew. */
  withheld: boolean;
  /** If transcripts were asked for. Oldest first. */
  messages?: TranscriptMessage[];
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
export interface BotAnswers {
  key: string;
  /** The ids of all the interviews that the bot has. */
  routes: string[];
  /** Those that code conducts, or once did, as far as the query leaves them. */
  forms: Form[];
  /** How many interviews each conducted, and how many are withheld because someone withdrew. */
  counts: Record<'by_code' | 'by_model' | 'withdrawn', number>;
  drop_off: DropOff[];
  /** Newest first. Only transcripts cost requests. */
  interviews(choosing?: Choosing): AsyncIterable<InterviewAnswers>;
  close(): Promise<void>;
}

/** What is kept of each interview while its bot's answers are open. */
interface Entry {
  ids: Ids;
  outcome: Outcome;
  startedAt: number;
  finishedAt?: number;
  stoppedAt?: string;
  sessions: string[];
  /** The id of its form. Unset where a model conducted. */
  form?: string;
  /** The Session whose state has its answers, and their place there if they are among `earlier_interviews`. */
  source?: string;
  earlier?: number;
  withheld: boolean;
}

const AT_A_TIME = 200;
const NO_ANSWERS = { answers: {}, follow_ups: {}, not_relevant: [], not_reached: [], not_asked: [] };

/** Reads, and writes nothing. It is never an activity, since its result must reach no history. */
export async function openAnswers(context: StepContext, input: BotInput, query: AnswersQuery): Promise<BotAnswers> {
  const selection = selectionOf(query);
  const { bot, readers } = await findBotAndForms(context, input);
  // A scan is good only until its function returns, and a download is read long after this one has.
  return new Promise((resolve, reject) => {
    const ended = scan(context, bot, selection.options, async (scanned) => {
      const list = new InterviewList(scanned, bot, readers, selection, query.include_withdrawn === true);
      for await (const judgement of scanned.judgements()) list.add(judgement);
      await new Promise<void>((release) => {
        const close = (): Promise<void> => {
          release();
          return ended;
        };
        resolve({ ...list.answers(context), close });
      });
    }).catch(reject);
  });
}

class InterviewList {
  readonly #packer = new Packer<Entry>();
  readonly #used = new Set<Form>();
  readonly #readers: Map<string, AnswerReader>;
  readonly #counts = { by_code: 0, by_model: 0, withdrawn: 0 };
  readonly #dropOff: DropOffCounter;
  /** Those who withdrew in an interview that has been added, and so in one no older than the next. */
  readonly #withdrawn = new Set<string>();

  constructor(
    private readonly scanned: Scan,
    private readonly bot: ReportingBot,
    readers: AnswerReader[],
    private readonly selection: Selection,
    private readonly includeWithdrawn: boolean,
  ) {
    this.#readers = new Map(readers.map((reader) => [reader.form.interview_id.toUpperCase(), reader]));
    this.#dropOff = new DropOffCounter(
      bot,
      readers.map(({ form }) => form),
    );
  }

  /** Newest first. */
  add(judgement: Judgement): void {
    const { interview, outcome, session, standing } = judgement;
    const { ids, sessions, last } = interview;
    const person = participantKey(last);
    const source = session.standing ? session : sessions.findLast((each) => each.standing);
    if (outcome === 'withdrew' || (interview.withdrawn && !interview.followed)) this.#withdrawn.add(person);
    const hasWithdrawn = this.#withdrawn.has(person) || source?.end === 'withdrew';

    if (this.selection.holds(judgement, this.bot)) {
      const isCoded = source !== undefined || isUnbegun(judgement, this.bot);
      this.#dropOff.add(judgement);
      const hasDeclined = outcome === 'declined' || source?.end === 'declined';
      this.#keep({
        ids,
        outcome,
        startedAt: startOf(judgement),
        finishedAt: finishedAt(judgement, this.bot),
        stoppedAt: standing?.question,
        sessions: sessions.map(({ id }) => id),
        form: isCoded ? routeOf(judgement) : undefined,
        source: source?.id,
        withheld: outcome !== 'completed' && (hasDeclined || this.#withholds(hasWithdrawn)),
      });
    }
    for (const { id, startedAt, hasEarlier } of sessions) {
      for (const [earlier, left] of hasEarlier ? this.#earlierIn(id).entries() : []) {
        const own = idsIn(child(left, 'report_data'));
        const as: Judgement = { ...judgement, outcome: 'replaced', interview: { ...interview, ids: own, route: '' } };
        if (!this.selection.holds(as, this.bot)) continue;
        const [form, withheld] = [own.interview_id, this.#withholds(hasWithdrawn)];
        this.#keep({ ids: own, outcome: 'replaced', startedAt, sessions: [id], form, source: id, earlier, withheld });
      }
    }
  }

  answers(context: StepContext): Omit<BotAnswers, 'close'> {
    const forms = [...this.#readers.values()].map(({ form }) => form);
    const entries = this.#packer.list();
    return {
      key: this.bot.key,
      routes: this.bot.routes,
      forms: forms.filter((form) => this.#used.has(form) || this.selection.isInterview(form.interview_id)),
      counts: this.#counts,
      drop_off: this.#dropOff.rows(),
      interviews: (choosing = {}) => this.#interviews(context, chosenOf(entries, choosing), choosing),
    };
  }

  async *#interviews(
    context: StepContext,
    chosen: Iterable<Entry>,
    choosing: Choosing,
  ): AsyncGenerator<InterviewAnswers> {
    if (choosing.transcripts) {
      const sessionsOf = ({ withheld, sessions }: Entry): string[] => (withheld ? [] : sessions);
      const all = withTranscripts(context, context.ocs.team(this.bot.team), chosen, sessionsOf);
      for await (const [entry, messages] of all) yield { ...this.#read(entry), messages };
      return;
    }
    let index = 0;
    for (const entry of chosen) {
      // A server has other requests to answer meanwhile.
      if (index++ % AT_A_TIME === 0) await setImmediate();
      yield this.#read(entry);
    }
  }

  #withholds(hasWithdrawn: boolean): boolean {
    const isWithheld = hasWithdrawn && !this.includeWithdrawn;
    if (isWithheld) this.#counts.withdrawn += 1;
    return isWithheld;
  }

  #keep(entry: Entry): void {
    this.#packer.add(entry, null);
    if (entry.form !== undefined) this.#used.add(this.#readerOf(entry.form).form);
    this.#counts[entry.form === undefined ? 'by_model' : 'by_code'] += 1;
  }

  /** An interview that has been taken out of the bot keeps its answers. */
  #readerOf(id: string): AnswerReader {
    const reader = this.#readers.get(id.toUpperCase()) ?? new AnswerReader({}, { id, questions: [] });
    this.#readers.set(id.toUpperCase(), reader);
    return reader;
  }

  /** The interviews that a Session left unfinished, when the route key came to name another. */
  #earlierIn(session: string): Json[] {
    const { earlier_interviews: left } = this.scanned.stateOf(session);
    return Array.isArray(left) ? left : [];
  }

  #read(entry: Entry): InterviewAnswers {
    const { ids, outcome, startedAt, finishedAt: ended, form, source, earlier, withheld } = entry;
    const holder = source && (earlier === undefined ? this.scanned.stateOf(source) : this.#earlierIn(source)[earlier]);
    const given = form === undefined ? undefined : this.#readerOf(form).read(child(holder, 'progress'));
    return {
      participant_id: ids.participant_id || null,
      cohort_id: ids.cohort_id || null,
      interview_id: ids.interview_id || null,
      outcome,
      language: given?.language ?? null,
      version: given?.version ?? null,
      started_at: new Date(startedAt).toISOString(),
      finished_at: ended === undefined ? null : new Date(ended).toISOString(),
      consented_at: given?.consented_at ?? null,
      stopped_at: entry.stoppedAt ?? null,
      session_id: entry.sessions[0] ?? '',
      withheld,
      ...(given && !withheld ? given : structuredClone(NO_ANSWERS)),
    };
  }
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
