import type { Form } from '../../app/answers/index.js';
import type { FormQuestion, Status } from '../../interview/answers.js';
import type { Answer } from '../../interview/state.js';
import { PLACEHOLDER } from '../../spec/questions.js';

export const STATUS_NAMES: Record<Status, string> = {
  answered: 'Answered',
  skipped: 'Skipped',
  not_relevant: 'Not relevant',
  not_reached: 'Not reached',
  not_asked: 'Added later',
};

export const NO_LONGER_ASKED = 'From an earlier version of the questions';
const YES_NO = new Map([
  ['yes', 'Yes'],
  ['no', 'No'],
]);

export function questionNamed({ questions }: Form, name: string): FormQuestion | undefined {
  return questions.find((each) => each.name === name);
}

/** In the default language. Where it shows an earlier answer that `answerTo` does not give, it has that one's name. */
export function labelOf(
  { label }: { label: Record<string, string> },
  answerTo?: (name: string) => string | undefined,
): string {
  return (Object.values(label)[0] ?? '').replace(PLACEHOLDER, (_, name: string) => answerTo?.(name) ?? `[${name}]`);
}

/** A choice is shown by its label. */
export function answerText(question: FormQuestion | undefined, answer: NonNullable<Answer>): string {
  const shown = (value: string): string => {
    const choice = question?.choices?.find(({ name }) => name === value);
    return choice ? labelOf(choice) : (question?.type === 'yes_no' && YES_NO.get(value)) || value;
  };
  return [answer].flat().map(String).map(shown).join(', ');
}

export function titleOf({ interview_id, title }: Form): string {
  return title ? `${title} (${interview_id})` : interview_id;
}
