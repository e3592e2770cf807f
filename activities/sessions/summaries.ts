import type { Form } from '../../src/interview/answers.js';
import type { DropOff } from '../../src/interview/drop-off.js';
import { type QuestionSummary, Summarizer } from '../../src/interview/summary.js';
import type { JsonObject } from '../../src/spec/types.js';
import type { StepContext } from '../context.js';
import type { AnswersQuery } from './answers.js';
import { type BotInput, findBotAndForms } from './bot.js';
import { withCopy } from './copy/index.js';
import { Entries, type Overview } from './entries.js';
import { judgeAll } from './scan.js';
import { selectionOf } from './selection.js';
import { byNewest } from './sorted.js';

export interface FormSummary {
  form: Form;
  drop_off: DropOff[];
  questions: QuestionSummary[];
}

export interface Summaries extends Pick<Overview, 'routes' | 'counts'> {
  forms: FormSummary[];
}

/** Sums up every form in one pass, and keeps no interview. It is never an activity, since it quotes answers. */
export async function readSummaries(context: StepContext, input: BotInput, query: AnswersQuery): Promise<Summaries> {
  const selection = selectionOf(query);
  const { bot, readers } = await findBotAndForms(context, input);
  return withCopy(context, bot, async (refreshed) => {
    let states = new Map<string, JsonObject>();
    const entries = new Entries({ statesOf: () => states }, bot, readers, selection, query.include_withdrawn === true);
    const summarizers = new Map<Form, Summarizer>();
    const summarizerOf = (form: Form): Summarizer => {
      const summarizer = summarizers.get(form) ?? new Summarizer(form);
      summarizers.set(form, summarizer);
      return summarizer;
    };
    await judgeAll(context, bot, refreshed, selection.options, (judgements, sessions) => {
      states = new Map(sessions.map(({ id, state }) => [id, state]));
      const theirs = judgements.sort(byNewest).flatMap((each) => [...entries.of(each)]);
      for (const [index, interview] of entries.read(theirs).entries()) {
        const form = theirs[index]?.form;
        if (form !== undefined) summarizerOf(entries.formOf(form)).add(interview);
      }
    });
    refreshed.database.close();

    const { routes, counts, forms, drop_off } = entries.overview();
    const summaryOf = (form: Form): FormSummary => ({
      form,
      drop_off: drop_off.filter(({ interview_id }) => interview_id === form.interview_id),
      questions: summarizerOf(form).questions(),
    });
    return { routes, counts, forms: forms.map(summaryOf) };
  });
}
