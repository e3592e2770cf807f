import { NAME } from './conduct-schema.js';
import { isObject } from './plain-json.js';
import type { Choice, ConductedBy, Interview, Question, QuestionType, Spec, Wording } from './types.js';

/** A question with its defaults filled in. */
export interface FullQuestion extends Question {
  name: string;
  type: QuestionType;
  required: boolean;
  choices?: Choice[];
  /** It has no name of its own, so its wording alone tells it from another that later takes its place. */
  unnamed: boolean;
}

/** Where a text shows an earlier answer, or one of the bot's words. */
export const PLACEHOLDER = new RegExp(String.raw`\$\{(${NAME.source})\}`, 'gu');

export function fullQuestion(question: string | Question, index: number): FullQuestion {
  const given: Question = typeof question === 'string' ? { label: question } : question;
  const { name = `q${index + 1}`, type = 'text', required = true, choices, ...rest } = given;
  return {
    ...rest,
    name,
    type,
    required: required && type !== 'note',
    choices: choices?.map((choice) => (typeof choice === 'string' ? { name: choice, label: choice } : choice)),
    unnamed: given.name === undefined,
  };
}

export function questionsOf({ questions }: Interview): FullQuestion[] {
  return questions.map(fullQuestion);
}

/** Whether code conducts it. One that an earlier spec left in the bot may have questions that no model could ask. */
export function isCoded(
  spec: { conducted_by?: ConductedBy },
  { conducted_by, questions = [] }: { conducted_by?: ConductedBy; questions?: unknown[] },
): boolean {
  return (conducted_by ?? spec.conducted_by) === 'code' || questions.some(isObject);
}

/** Whether code conducts any interview of a spec, checked or not, or will conduct those that a sheet adds. */
export function usesCode(spec: unknown): boolean {
  const says = (part: unknown): boolean => isObject(part) && part.conducted_by === 'code';
  return says(spec) || (isObject(spec) && Array.isArray(spec.interviews) && spec.interviews.some(says));
}

export function hasProbe(interview: Interview): boolean {
  return interview.questions.some((question) => typeof question !== 'string' && Boolean(question.probe));
}

export function languagesOf({ languages }: Pick<Spec, 'languages'>): [string, ...string[]] {
  const [first = 'en', ...others] = languages ?? [];
  return [first, ...others];
}

export function isEnglish(language: string): boolean {
  return /^en(-|$)/.test(language);
}

/** With no text in that language, as for an interview that an earlier spec left in the bot, it gives another's. */
export function wordingIn(wording: Wording, language = 'en'): string {
  return typeof wording === 'string' ? wording : (wording[language] ?? Object.values(wording)[0] ?? '');
}

/** The text of each question in the default language, for lists. */
export function labelsOf(spec: Pick<Spec, 'languages'>, interview: Pick<Interview, 'questions'>): string[] {
  return interview.questions.map((each, index) => wordingIn(fullQuestion(each, index).label, languagesOf(spec)[0]));
}
