import { AnswerReader, type Answers, type Form } from '../../src/interview/answers.js';
import type { ReportingBot } from '../../src/interview/bot.js';
import { child, type Ids, idsIn } from '../../src/interview/data.js';
import { type DropOff, DropOffCounter, routeOf } from '../../src/interview/drop-off.js';
import { finishedAt, isUnbegun, type Judgement, type Outcome } from '../../src/interview/outcome.js';
import { participantKey } from '../../src/interview/session.js';
import type { Json, JsonObject } from '../../src/spec/types.js';
import type { Scan } from './scan.js';
import type { Selection } from './selection.js';
import { startOf } from './sorted.js';
import type { TranscriptMessage } from './transcripts.js';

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

export interface Overview {
  key: string;
  /** The ids of all the interviews that the bot has. */
  routes: string[];
  /** Those that code conducts, or once did, as far as the query leaves them. */
  forms: Form[];
  /** How many interviews each conducted, and how many are withheld because someone withdrew. */
  counts: Record<'by_code' | 'by_model' | 'withdrawn', number>;
  drop_off: DropOff[];
}

/** An interview without its answers, and where they are. */
export interface Entry {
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

const NO_ANSWERS = { answers: {}, follow_ups: {}, not_relevant: [], not_reached: [], not_asked: [] };

/** Tells which of a scan's interviews are chosen and which are withheld, and reads their answers. */
export class Entries {
  readonly #used = new Set<Form>();
  readonly #readers: Map<string, AnswerReader>;
  readonly #counts = { by_code: 0, by_model: 0, withdrawn: 0 };
  readonly #dropOff: DropOffCounter;
  /** Those who withdrew in an interview that has been added, and so in one no older than the next. */
  readonly #withdrawn = new Set<string>();

  constructor(
    private readonly scanned: Pick<Scan, 'statesOf'>,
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

  /** Give it every judgement, and each participant's newest first. */
  *of(judgement: Judgement): Generator<Entry> {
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
      yield this.#counted({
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
      for (const [earlier, left] of hasEarlier ? earlierIn(this.scanned.statesOf([id]).get(id)).entries() : []) {
        const own = idsIn(child(left, 'report_data'));
        const as: Judgement = { ...judgement, outcome: 'replaced', interview: { ...interview, ids: own, route: '' } };
        if (!this.selection.holds(as, this.bot)) continue;
        const [form, withheld] = [own.interview_id, this.#withholds(hasWithdrawn)];
        yield this.#counted({
          ids: own,
          outcome: 'replaced',
          startedAt,
          sessions: [id],
          form,
          source: id,
          earlier,
          withheld,
        });
      }
    }
  }

  /** Of the judgements that it has been given. */
  overview(): Overview {
    const forms = [...this.#readers.values()].map(({ form }) => form);
    return {
      key: this.bot.key,
      routes: this.bot.routes,
      forms: forms.filter((form) => this.#used.has(form) || this.selection.isInterview(form.interview_id)),
      counts: this.#counts,
      drop_off: this.#dropOff.rows(),
    };
  }

  formOf(id: string): Form {
    return this.#readerOf(id).form;
  }

  /** Many at a time cost less than each by itself. */
  read(entries: Entry[]): InterviewAnswers[] {
    const states = this.scanned.statesOf(entries.flatMap(({ source }) => source ?? []));
    return entries.map((entry) => this.#read(entry, states.get(entry.source ?? '')));
  }

  #withholds(hasWithdrawn: boolean): boolean {
    const isWithheld = hasWithdrawn && !this.includeWithdrawn;
    if (isWithheld) this.#counts.withdrawn += 1;
    return isWithheld;
  }

  #counted(entry: Entry): Entry {
    if (entry.form !== undefined) this.#used.add(this.formOf(entry.form));
    this.#counts[entry.form === undefined ? 'by_model' : 'by_code'] += 1;
    return entry;
  }

  /** An interview that has been taken out of the bot keeps its answers. */
  #readerOf(id: string): AnswerReader {
    const reader = this.#readers.get(id.toUpperCase()) ?? new AnswerReader({}, { id, questions: [] });
    this.#readers.set(id.toUpperCase(), reader);
    return reader;
  }

  #read(entry: Entry, state?: JsonObject): InterviewAnswers {
    const { ids, outcome, startedAt, finishedAt: ended, form, earlier, withheld } = entry;
    const holder = earlier === undefined ? state : earlierIn(state)[earlier];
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

/** The interviews that a Session left unfinished, when the route key came to name another. */
function earlierIn(state?: JsonObject): Json[] {
  return Array.isArray(state?.earlier_interviews) ? state.earlier_interviews : [];
}
