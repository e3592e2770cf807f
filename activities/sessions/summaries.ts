import type { Form } from '../../src/interview/answers.js';
import type { DropOff } from '../../src/interview/drop-off.js';
import { type QuestionSummary, Summarizer } from '../../src/interview/summary.js';
import type { StepContext } from '../context.js';
import type { AnswersQuery } from './answers.js';
import { type BotInput, findBotAndForms } from './bot.js';
import { ROWS_AT_A_TIME } from './copy/database.js';
import { Entries, type Entry, type Overview } from './entries.js';
import { scan } from './scan.js';
import { selectionOf } from './selection.js';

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
  return scan(context, bot, selection.options, async (scanned) => {
    const entries = new Entries(scanned, bot, readers, selection, query.include_withdrawn === true);
    const summarizers = new Map<Form, Summarizer>();
    const summarizerOf = (form: Form): Summarizer => {
      const summarizer = summarizers.get(form) ?? new Summarizer(form);
      summarizers.set(form, summarizer);
      return summarizer;
    };
    const sumUp = (some: Entry[]): void => {
      for (const [index, interview] of entries.read(some).entries()) {
        const form = some[index]?.form;
        if (form !== undefined) summarizerOf(entries.formOf(form)).add(interview);
      }
    };
    const waiting: Entry[] = [];
    for await (const judgement of scanned.judgements())
      if (waiting.push(...entries.of(judgement)) >= ROWS_AT_A_TIME) sumUp(waiting.splice(0));
    sumUp(waiting);

    const { routes, counts, forms, drop_off } = entries.overview();
    const summaryOf = (form: Form): FormSummary => ({
      form,
      drop_off: drop_off.filter(({ interview_id }) => interview_id === form.interview_id),
      questions: summarizerOf(form).questions(),
    });
    return { routes, counts, forms: forms.map(summaryOf) };
  });
}
