// A spec's interviews and languages, as the data from which python/conduct.py holds a conversation.
import { createHash } from 'node:crypto';
import { parseMilliseconds } from '../spec/duration.js';
import { parseExpression } from '../spec/expression.js';
import { LIMITS } from '../spec/limits.js';
import {
  asRead,
  COMMANDS,
  LANGUAGE_NAME,
  SENTENCES,
  type SentenceName,
  sentenceIn,
  stopWordsOf,
  WORDS,
  type WordName,
  wordsIn,
} from '../spec/messages.js';
import { type FullQuestion, hasProbe, languagesOf, questionsOf, wordingIn } from '../spec/questions.js';
import type { Interview, Json, JsonObject, Spec, Wording } from '../spec/types.js';

/**
 * A follow-up is tried only for an answer that comes this soon after its question. OCS saves nothing of a turn in which
 * the model fails, so time is all by which the bot can tell a second try from a first, and take it without the model.
 */
export const FOLLOW_UP_WINDOW_MS = 5 * 60_000;
const DEFAULT_READING_TIME = '2s';
/** What the nodes that ask no question may say. */
const SAID_ELSEWHERE: SentenceName[] = ['withdrew', 'restarted', 'unsent', 'completed'];

type Languages = Pick<Spec, 'languages'>;

/** A message that comes sooner than this after a question is not its answer. */
export function readingMs({ reading_time = DEFAULT_READING_TIME }: Pick<Spec, 'reading_time'>): number {
  return parseMilliseconds(reading_time) ?? 0;
}

export function formOf(spec: Spec, interview: Interview): JsonObject {
  const questions = keyedQuestions(spec, interview);
  const guidance = [spec.instructions, interview.title, interview.instructions].filter((text) => text?.trim());
  return { version: digest(questions), guidance: hasProbe(interview) ? guidance.join('\n\n') : '', questions };
}

/** What a Session's state records of the form: its version, and each question's key. */
export function keysOf(spec: Languages, interview: Interview): { version: string; keys: string[] } {
  const questions = keyedQuestions(spec, interview);
  return { version: digest(questions), keys: questions.map(({ key }) => key) };
}

function keyedQuestions(spec: Languages, interview: Interview): (JsonObject & { key: string })[] {
  const seen = new Map<string, number>();
  return questionsOf(interview).map((question) => {
    const data = questionData(spec, question);
    const { label, hint, choices, type, name } = data;
    const content = digest([type, label, choices]);
    const twins = seen.get(content) ?? 0;
    seen.set(content, twins + 1);
    const key = question.unnamed ? `${content}:${twins}` : `${name}:${type}`;
    // An answer follows its `key` through an edit of the questions. A reply counts only if the `wording` has not changed.
    return { ...data, key, wording: digest([key, content, hint]) };
  });
}

function questionData(spec: Languages, question: FullQuestion): JsonObject {
  const { name, type, required, label, hint, constraint_message, choices, relevant, constraint, probe } = question;
  const inEach = (wording: Wording | undefined): Json | undefined => wording && translations(spec, wording);
  const data = {
    name,
    type,
    required,
    label: inEach(label),
    hint: inEach(hint),
    choices: choices?.map((choice) => ({ name: choice.name, label: inEach(choice.label) })),
    relevant: relevant && parseExpression(relevant),
    constraint: constraint && parseExpression(constraint),
    constraint_message: inEach(constraint_message),
    probe,
  };
  return JSON.parse(JSON.stringify(data));
}

/** With a text for just the spec's languages, in their order, so that how it was written changes nothing. */
export function translations(spec: Languages, wording: Wording): Wording {
  if (typeof wording === 'string') return wording;
  return Object.fromEntries(languagesOf(spec).map((language) => [language, wordingIn(wording, language)]));
}

/** The part of the Python's `settings` that only a bot with an interview conducted by code reads. */
export function conductSettings(spec: Spec): JsonObject {
  const byLanguage = (value: (language: string) => Json): JsonObject =>
    Object.fromEntries(languagesOf(spec).map((language) => [language, value(language)]));
  const sentences = (names: SentenceName[]): JsonObject =>
    byLanguage((language) => Object.fromEntries(names.map((name) => [name, sentenceIn(spec, language, name)])));
  return {
    languages: languageNames(spec),
    consent: spec.consent === undefined ? null : translations(spec, spec.consent),
    stop_words: stopWordsOf(spec),
    start_words: [...new Set(languagesOf(spec).flatMap((language) => understood(spec, language, 'start')))],
    notices: sentences(SAID_ELSEWHERE),
    sentences: sentences((Object.keys(SENTENCES) as SentenceName[]).filter((name) => !SAID_ELSEWHERE.includes(name))),
    words: byLanguage((language) =>
      Object.fromEntries((Object.keys(WORDS) as WordName[]).map((name) => [name, understood(spec, language, name)])),
    ),
    reading_seconds: readingMs(spec) / 1000,
    follow_up_seconds: FOLLOW_UP_WINDOW_MS / 1000,
    answer_characters: LIMITS.answerCharacters,
  };
}

/** Participant data may give a language by any of these three. */
export function languageNames(
  spec: Pick<Spec, 'languages' | 'messages'>,
): Record<'name' | 'label' | 'in_english', string>[] {
  return languagesOf(spec).map((code) => ({
    name: code,
    label: String(spec.messages?.[code]?.[LANGUAGE_NAME] ?? nameOf(code, code)),
    in_english: nameOf(code, 'en'),
  }));
}

/** People mix English in, so its words count too, unless the language uses one for something else. */
export function understood(spec: Pick<Spec, 'messages'>, language: string, name: WordName): string[] {
  const own = wordsIn(spec, language, name);
  // A number is known by its place in the list. A month is too, but that list is always twelve long.
  if (own === WORDS[name] || name === 'numbers') return own;
  if (name === 'months') return [...own, ...WORDS.months];
  const taken = new Set([...own, ...COMMANDS.flatMap((each) => wordsIn(spec, language, each))].map(asRead));
  return [...own, ...WORDS[name].filter((word) => !taken.has(asRead(word)))];
}

function nameOf(code: string, language: string): string {
  try {
    // For a language that it cannot write, Intl would take this machine's.
    const name = new Intl.DisplayNames([language, 'en'], { type: 'language' }).of(code) ?? code;
    return name.charAt(0).toUpperCase() + name.slice(1);
  } catch {
    return code;
  }
}

function digest(value: unknown): string {
  return createHash('sha256').update(JSON.stringify(value)).digest('hex').slice(0, 8);
}
