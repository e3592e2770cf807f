// What a Session's state says of each question, read against the questions that the bot asks now.
import * as z from 'zod';
import { isObject } from '../spec/plain-json.js';
import { languagesOf, questionsOf, wordingIn } from '../spec/questions.js';
import type { Interview, Json, QuestionType, Spec, Wording } from '../spec/types.js';
import { child } from './data.js';
import { keysOf } from './form.js';
import { type Answer, answerSchema, followUpsSchema, type Progress } from './state.js';

/** The questions of an interview that code conducts, without its notes. Each text is by language. */
export interface Form {
  interview_id: string;
  title: string | null;
  /** A hash of the questions. Null, with no questions, if code no longer conducts the interview. */
  version: string | null;
  /** The first is the default. */
  languages: string[];
  questions: FormQuestion[];
}

export interface FormQuestion {
  name: string;
  type: QuestionType;
  label: Record<string, string>;
  required: boolean;
  choices?: { name: string; label: Record<string, string> }[];
  relevant?: string;
  constraint?: string;
  probe?: number;
}

/** Why a question has no answer, other than that it was skipped. `not_asked`: it was added later. */
export const GAPS = ['not_relevant', 'not_reached', 'not_asked'] as const;
export type Gap = (typeof GAPS)[number];
export type Status = 'answered' | 'skipped' | Gap;

/** One participant's answers to one interview. Each gap lists the names of its questions. */
export interface Answers extends Record<Gap, string[]> {
  language: string | null;
  /** Of the form, as it was at the participant's last message. */
  version: string | null;
  consented_at: string | null;
  /** By the question's name. One that was skipped has null. */
  answers: Record<string, Answer>;
  follow_ups: Progress['follow_ups'];
}

/** The name that a question has by its place, which tells nothing once the questions have been edited. */
const BY_PLACE = /^q\d+$/;

/** Each part is read by itself, so that one which is malformed hides no answer. */
const text = z.string().nullable().catch(null);
const storedSchema = z.object({
  language: text,
  version: text,
  consented_at: text,
  not_relevant: z.array(z.string()).catch([]),
  set_aside: z
    .array(z.object({ name: z.string(), value: answerSchema, follow_ups: followUpsSchema.catch([]) }))
    .default([])
    .catch([]),
});

export class AnswerReader {
  readonly form: Form;
  /** The name that each question has now, by the key that follows it through an edit. */
  readonly #names = new Map<string, string>();
  readonly #taken: Set<string>;

  /** `interview` is as the bot holds it. With only an id, it is one that the bot no longer has. */
  constructor(spec: Pick<Spec, 'languages'>, interview: Interview) {
    const languages = languagesOf(spec);
    const inEach = (wording: Wording): Record<string, string> =>
      Object.fromEntries(languages.map((language) => [language, wordingIn(wording, language)]));
    const { version, keys } = keysOf(spec, interview);
    const all = questionsOf(interview);
    for (const [index, { name }] of all.entries()) this.#names.set(keys[index] ?? '', name);
    const questions = all
      .filter(({ type }) => type !== 'note')
      .map(({ name, type, label, required, choices, relevant, constraint, probe }) => ({
        ...{ name, type, label: inEach(label), required },
        ...(choices && { choices: choices.map((choice) => ({ name: choice.name, label: inEach(choice.label) })) }),
        ...(relevant && { relevant }),
        ...(constraint && { constraint }),
        ...(probe && { probe }),
      }));
    this.#taken = new Set(questions.map(({ name }) => name));
    const { id, title = null } = interview;
    this.form = { interview_id: id, title, version: all.length > 0 ? version : null, languages, questions };
  }

  /** `progress` is that key of the Session's state. Without one, no question has been reached. */
  read(progress: Json | undefined): Answers {
    const stored = isObject(progress) ? progress : {};
    const { not_relevant: irrelevant, set_aside, ...facts } = storedSchema.parse(stored);
    const answers = new Map<string, Answer>();
    const followUps = new Map<string, Progress['follow_ups'][string]>();
    const keep = (name: string, value: Answer, asked: Progress['follow_ups'][string] = []): void => {
      answers.set(name, value);
      if (asked.length > 0) followUps.set(name, asked);
    };
    const setAside: typeof keep = (name, value, asked) => {
      let free = this.#taken.has(name) || BY_PLACE.test(name) || answers.has(name) ? `${name}:set_aside` : name;
      for (let number = 2; answers.has(free); number++) free = `${name}:set_aside_${number}`;
      if (value !== null) keep(free, value, asked);
    };

    for (const [was, given] of Object.entries(isObject(stored.answers) ? stored.answers : {})) {
      const [name, asked] = [this.#nameNow(was, child(stored.passed, was)), child(stored.follow_ups, was)];
      const value = answerSchema.safeParse(given);
      (irrelevant.includes(was) ? setAside : keep)(
        name,
        value.success ? value.data : JSON.stringify(given),
        asked === undefined ? undefined : followUpsSchema.safeParse(asked).data,
      );
    }
    for (const { name, value, follow_ups } of set_aside) setAside(name, value, follow_ups);

    const { questions, version } = this.form;
    const isEarlier = facts.version !== null && facts.version !== version;
    const wentToTheEnd = stored.complete === true && !stored.asking;
    const lastPassed = wentToTheEnd ? questions.length : questions.findLastIndex(({ name }) => answers.has(name));
    const gaps: Record<Gap, string[]> = { not_relevant: [], not_reached: [], not_asked: [] };
    for (const [index, { name }] of questions.entries()) {
      if (answers.has(name)) continue;
      if (irrelevant.includes(name) && !(isEarlier && BY_PLACE.test(name))) gaps.not_relevant.push(name);
      else gaps[isEarlier && index < lastPassed ? 'not_asked' : 'not_reached'].push(name);
    }
    return { ...facts, answers: Object.fromEntries(answers), follow_ups: Object.fromEntries(followUps), ...gaps };
  }

  /** An answer to a question that is gone must not pass for one to the question that has its name or place now. */
  #nameNow(name: string, key: Json | undefined): string {
    if (typeof key !== 'string') return name;
    const now = this.#names.get(key);
    if (now !== undefined) return now;
    if (!key.startsWith(`${name}:`)) return `${name}:${key.split(':')[0]}`;
    return this.#taken.has(name) ? key : name;
  }
}

/** Each question of the form that this interview says anything of, in order, and then its other answers. */
export function statusesOf(form: Form, given: Answers): Map<string, Status> {
  const known = new Map<string, Status>();
  for (const gap of GAPS) for (const name of given[gap]) known.set(name, gap);
  for (const [name, value] of Object.entries(given.answers)) known.set(name, value === null ? 'skipped' : 'answered');
  const ordered = new Map<string, Status>();
  for (const name of [...form.questions.map((question) => question.name), ...known.keys()]) {
    const status = known.get(name);
    if (status) ordered.set(name, status);
  }
  return ordered;
}

/** A question may have any name, such as `constructor`. */
export function byName<T>(record: Record<string, T>, name: string): T | undefined {
  return Object.hasOwn(record, name) ? record[name] : undefined;
}
