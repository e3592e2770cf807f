import { type FullQuestion, questionsOf, wordingIn } from '../../spec/questions.js';
import type { Interview, QuestionType } from '../../spec/types.js';
import { clip, count } from './words.js';

const ANSWERS: Record<QuestionType, string> = {
  text: '',
  integer: 'a whole number',
  decimal: 'a number',
  date: 'a date',
  yes_no: 'yes or no',
  select_one: 'one of',
  select_multiple: 'any of',
  note: 'a note, which needs no answer',
};

/** Each question in one language, with what it takes for an answer. `most` is for its label, and for its choices. */
export function questionTexts(interview: Interview, language?: string, most?: number): string[] {
  return questionsOf(interview).map((question) => {
    const [label, facts] = [
      clip(wordingIn(question.label, language), most),
      factsOf(question, language, most).join('; '),
    ];
    return facts ? `${label} (${facts})` : label;
  });
}

function factsOf(
  { type, choices, required, relevant, constraint, probe }: FullQuestion,
  language?: string,
  most = 120,
): string[] {
  const offered = choices?.map(({ label }) => wordingIn(label, language)).join(', ');
  return [
    offered ? `${ANSWERS[type]}: ${clip(offered, most)}` : ANSWERS[type],
    constraint && 'within limits',
    !required && type !== 'note' && 'optional',
    relevant && 'asked only after certain answers',
    probe && `a model may ask ${count(probe, 'follow-up')}`,
  ].filter((fact): fact is string => Boolean(fact));
}
