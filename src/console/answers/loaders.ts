import {
  type AnswersQuery,
  answersPage,
  type BotAnswers,
  type Form,
  type InterviewAnswers,
  type Summaries,
  summariesOf,
  withAnswers,
} from '../../app/answers/index.js';
import { OUTCOMES } from '../../app/results.js';
import type { Spec } from '../../spec/types.js';
import type { Context } from '../context.js';
import type { Loader } from '../web/readings.js';

export interface OneInterview {
  interview: InterviewAnswers;
  /** Unset where a model conducted. */
  form?: Form;
}

/** The answers that a page's filters leave. Its downloads hold the same. */
export function answersQueryOf(query: URLSearchParams): AnswersQuery {
  const [cohort, interview, participant] = ['cohort', 'interview', 'participant'].map(
    (name) => query.get(name) || undefined,
  );
  const outcome = OUTCOMES.find((each) => each === query.get('outcome'));
  return { cohort, interview, participant, outcome, include_withdrawn: query.has('withdrawn') };
}

export function summariesLoader({ app }: Context, spec: Spec, query: AnswersQuery): Loader<Summaries> {
  return {
    key: `summaries ${spec.key} ${JSON.stringify(query)}`,
    load: ({ askedAt }) => summariesOf(app, spec, query, askedAt),
    rows: ({ forms }) => forms.reduce((sum, { questions }) => sum + questions.length, 0),
  };
}

/** Null if the bot has no interview in that Session. */
export function interviewLoader({ app }: Context, spec: Spec, query: AnswersQuery): Loader<OneInterview | null> {
  async function read(bot: BotAnswers): Promise<OneInterview | null> {
    const [interview] = (await answersPage(bot, { transcripts: true }, 0)).interviews;
    if (!interview) return null;
    // Its Session may also hold the answers to an interview that it replaced.
    for (const form of bot.forms)
      for await (const { interview_id } of bot.interviews({ interview: form.interview_id }))
        if (interview_id === interview.interview_id) return { interview, form };
    return { interview };
  }
  return {
    key: `interview ${spec.key} ${JSON.stringify(query)}`,
    load: ({ askedAt }) => withAnswers(app, spec, query, read, askedAt),
    rows: (found) => found?.interview.messages?.length ?? 0,
  };
}
