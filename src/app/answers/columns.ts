// The columns of a file of answers. Their names are kept for good, since researchers' scripts hold them.
import type { InterviewAnswers } from '../../../activities/sessions/answers.js';
import { byName, type Form, type FormQuestion, GAPS } from '../../interview/answers.js';
import type { Answer } from '../../interview/state.js';
import type { Column, Value } from '../../sheet/write/index.js';

export type Row = InterviewAnswers & { bot: string };

export interface RowColumn extends Column {
  value(row: Row): Value;
}

export interface CommonColumn extends RowColumn {
  meaning: string;
}

export interface AnswerColumn extends RowColumn {
  question: string;
  choice?: string;
  /** For a column that is not the answer itself. */
  meaning?: string;
}

type Plain = { [Name in keyof Row]-?: Row[Name] extends Value ? Name : never }[keyof Row];

function field(name: Plain, meaning: string, look?: Omit<Column, 'name'>): CommonColumn {
  return { name, meaning, ...look, value: (row) => row[name] };
}

/** What each row starts with, in every kind of file. */
export const FIRST: CommonColumn[] = [
  field('bot', "The bot's key."),
  field('participant_id', 'The participant, as HQ knows them.', { width: 24 }),
  field('cohort_id', 'Their cohort.'),
  field('interview_id', 'The interview.'),
  field('outcome', 'How it stands or ended. Only "completed" has every required answer.'),
  field('language', 'The language in which the questions were asked.'),
  field('version', 'A hash of the questions as they were at the last message. It changes with every edit of them.'),
  field('started_at', 'When HQ started it, in UTC.', { type: 'time' }),
  field('finished_at', 'When it ended, in UTC.', { type: 'time' }),
];

const GAP_MEANINGS = {
  not_relevant: 'The questions that an earlier answer ruled out.',
  not_reached: 'The questions that the participant did not come to, with the one left open.',
  not_asked: 'The questions that were added after the participant had passed their place.',
};

/** What follows the answers, where a row is an interview. */
export const LAST: CommonColumn[] = [
  {
    name: 'skipped',
    meaning: 'The optional questions that the participant skipped.',
    value: ({ answers }) =>
      Object.keys(answers)
        .filter((name) => answers[name] === null)
        .join(' '),
  },
  ...GAPS.map((name): CommonColumn => ({ name, meaning: GAP_MEANINGS[name], value: (row) => row[name].join(' ') })),
  field('stopped_at', 'The question that was left open.'),
  field('withheld', 'True if the answers are left out, because the participant declined or withdrew.'),
  field('consented_at', 'When the participant gave the consent that held for it, in UTC.', { type: 'time' }),
  field('session_id', 'Its first Session in OCS.', { width: 38 }),
];

const COMMON = new Set([...FIRST, ...LAST].map(({ name }) => name));

/** Choices are parted by spaces, as in ODK. */
export function cellOf(answer: Answer | undefined): Value {
  return Array.isArray(answer) ? answer.join(' ') : (answer ?? null);
}

interface Seen {
  /** As each form has it. Empty if none asks it any more. */
  asked: FormQuestion[];
  /** Of a `select_multiple`. */
  choices: Set<string>;
  followUps: number;
}

/** The columns that some forms call for, and those that the answers to their earlier versions need. */
export async function answerColumns(forms: Form[], interviews: AsyncIterable<Row>): Promise<AnswerColumn[]> {
  const all = new Map<string, Seen>();
  const seen = (name: string): Seen => {
    if (!all.has(name)) all.set(name, { asked: [], choices: new Set(), followUps: 0 });
    return all.get(name) as Seen;
  };
  for (const question of forms.flatMap(({ questions }) => questions)) {
    const each = seen(question.name);
    each.asked.push(question);
    each.followUps = Math.max(each.followUps, question.probe ?? 0);
    if (question.type === 'select_multiple') for (const { name } of question.choices ?? []) each.choices.add(name);
  }
  for await (const { answers, follow_ups } of interviews) {
    for (const [name, answer] of Object.entries(answers)) {
      const { choices } = seen(name);
      if (Array.isArray(answer)) for (const choice of answer) choices.add(choice);
    }
    for (const [name, { length }] of Object.entries(follow_ups))
      seen(name).followUps = Math.max(seen(name).followUps, length);
  }
  return [...all].flatMap(([name, each]) => columnsOf(name, each));
}

/** A question's name holds no `/` or `:`, so none of these can be another's. */
function columnsOf(question: string, { asked, choices, followUps }: Seen): AnswerColumn[] {
  const isAll = (type: string): boolean => asked.length > 0 && asked.every((each) => each.type === type);
  const answer: AnswerColumn = {
    name: COMMON.has(question) ? `${question}:answer` : question,
    question,
    ...(isAll('date') && { type: 'date' }),
    ...(isAll('text') && { width: 40 }),
    value: ({ answers }) => cellOf(byName(answers, question)),
  };
  const chosen = [...choices].map(
    (choice): AnswerColumn => ({
      name: `${question}/${choice}`,
      question,
      choice,
      meaning: '1 if it was chosen, 0 if not, and empty if the question has no answer.',
      value({ answers }) {
        const given = byName(answers, question);
        return Array.isArray(given) ? Number(given.includes(choice)) : null;
      },
    }),
  );
  const probes = Array.from({ length: followUps }, (_, index) =>
    (['question', 'answer'] as const).map(
      (part): AnswerColumn => ({
        name: `${question}:follow_up_${index + 1}_${part}`,
        question,
        width: 40,
        meaning: part === 'question' ? 'A follow-up question that a model wrote.' : 'The answer to it.',
        value: ({ follow_ups }) => byName(follow_ups, question)?.[index]?.[part] ?? null,
      }),
    ),
  );
  return [answer, ...chosen, ...probes.flat()];
}
