import { parseMilliseconds } from '../duration.js';
import { type Path, quote, repeats, suggest } from '../findings.js';
import {
  asRead,
  COMMANDS,
  LANGUAGE_NAME,
  OPTIONAL_SENTENCES,
  SENTENCES,
  stopWordsOf,
  untranslated,
  WORDS,
  wordsIn,
} from '../messages.js';
import { isObject } from '../plain-json.js';
import { usesCode } from '../questions.js';
import type { Spec } from '../types.js';
import { type Context, isGiven, validItems } from './context.js';
import { checkQuestions } from './questions.js';
import { checkWording, languagesIn, TRANSLATE_IT } from './wording.js';

const FOR_CODE = ['languages', 'consent', 'stop_words', 'messages', 'reading_time'] as const;
const BY_CODE = 'Add "conducted_by: code" to the spec or to the interview.';
const LONGEST_READING_MS = 60_000;

/** Who conducts each interview, and all that a spec says for those that code does. */
export function checkConduct(context: Context): void {
  const { draft, given, findings } = context;
  const ofModels: number[] = [];
  for (const [index, interview] of validItems(draft.interviews)) {
    const path = ['interviews', index];
    const conductor = interview.conducted_by ?? (isGiven(given, ...path, 'conducted_by') ? 'code' : draft.conducted_by);
    if (conductor === 'code') {
      checkQuestions(context, interview.questions ?? [], [...path, 'questions']);
      if (interview.background === undefined) continue;
      const detail = 'Code conducts this interview, so no model reads a background.';
      findings.refuse(
        [...path, 'background'],
        detail,
        'Put what follow-up questions should know under "instructions".',
      );
      continue;
    }
    ofModels.push(index);
    const typed = interview.questions?.findIndex(isObject) ?? -1;
    if (typed < 0 || (conductor === undefined && isGiven(given, 'conducted_by'))) continue;
    const detail = 'A model conducts this interview, so each question must be text alone.';
    findings.refuse([...path, 'questions', typed], detail, BY_CODE);
  }

  const outside: [Path, unknown][] = [
    [['consent'], draft.consent],
    [['fallback_message'], draft.fallback_message],
    [['reminder', 'message'], draft.reminder?.message],
  ];
  if (!usesCode(draft)) {
    if (draft.conducted_by === undefined && isGiven(given, 'conducted_by')) return;
    const translated = outside.slice(1).flatMap(([path, text]) => (isObject(text) ? [path] : []));
    for (const path of [...FOR_CODE.filter((field) => isGiven(given, field)).map((field) => [field]), ...translated]) {
      const what = translated.includes(path) ? 'A text for each language' : quote(path[0]);
      findings.refuse(path, `${what} needs an interview that code conducts.`, BY_CODE);
    }
    return;
  }
  for (const [path, text] of outside) {
    if (checkWording(context, text, path, []))
      findings.warn(path, `${quote(path.join('.'))} has one text for all languages.`, TRANSLATE_IT);
  }
  if (draft.consent !== undefined && ofModels.length > 0) {
    const detail = 'A model conducts this interview, so the bot does not ask for consent before it.';
    findings.warn(
      ['interviews', ofModels[0] ?? 0],
      detail,
      'Let code conduct it, or put one that code conducts before it.',
    );
  }
  for (const { index } of repeats((draft.languages ?? []).map((code) => code?.toLowerCase())))
    findings.refuse(['languages', index], `${quote(draft.languages?.[index])} is listed twice.`, 'Remove one.');
  checkReadingTime(context);
  checkMessages(context);
}

function checkReadingTime({ draft: { reading_time: text }, findings }: Context): void {
  if (text === undefined || (parseMilliseconds(text) ?? Number.POSITIVE_INFINITY) <= LONGEST_READING_MS) return;
  const detail = `"reading_time" is ${quote(text)}, which is not a duration of up to a minute.`;
  findings.refuse(['reading_time'], detail, 'Write one such as 2s or 1500ms, or 0.');
}

function checkMessages(context: Context): void {
  const { draft, findings } = context;
  const languages = languagesIn(context);
  if (!languages) return;
  const before = findings.mistakes.length;
  for (const [language, messages = {}] of Object.entries(draft.messages ?? {})) {
    if (!languages.includes(language)) {
      const remedy = `Add it to "languages", which has: ${languages.join(', ')}.`;
      findings.refuse(['messages', language], `${quote(language)} is not a language of this spec.`, remedy);
    }
    for (const [name, value] of Object.entries(messages))
      if (value !== undefined) checkMessage(context, name, value, ['messages', language, name]);
  }
  if (
    findings.mistakes.length > before ||
    JSON.stringify([draft.messages ?? {}, draft.stop_words ?? []]).includes('null')
  )
    return;
  const spec = draft as Pick<Spec, 'languages' | 'messages' | 'stop_words'>;
  for (const language of languages) checkCommands(context, spec, language);
  for (const [language, left] of untranslated(spec)) {
    const names = Object.keys(left);
    const detail = `In ${language}, the bot uses English for ${names.length} of its own sentences and words: ${names.join(', ')}.`;
    findings.warn(
      isGiven(draft, 'messages', language) ? ['messages', language] : ['languages'],
      detail,
      `Translate them under messages.${language}. "botwright validate --messages" prints them.`,
    );
  }
}

function checkMessage({ findings }: Context, name: string, value: string | unknown[], path: Path): void {
  const known = [...Object.keys(SENTENCES), ...Object.keys(WORDS), LANGUAGE_NAME];
  const refuse = (detail: string, remedy: string): void => findings.refuse(path, `${quote(name)} ${detail}.`, remedy);
  const isWords = Object.hasOwn(WORDS, name);
  if (!known.includes(name)) refuse('is not one of the messages', suggest(name, known));
  else if (Array.isArray(value) && !isWords) refuse('must be text, but is a list', 'Write one sentence.');
  else if (String(value).trim() === '' && !OPTIONAL_SENTENCES.includes(name))
    refuse('is empty', 'Fill it in, or remove it.');
  else if (name === 'months' && [value].flat().length !== 12) refuse('must list twelve months', 'Start with January.');
  else if (isWords && typeof value === 'string' && value.includes(','))
    refuse('is read as one word', 'Put the words in [ ].');
  const words = [...COMMANDS, 'stop'];
  for (const [whole, word = ''] of String(value).matchAll(/\$\{([^{}]*)\}/g))
    if (!words.includes(word)) refuse(`cannot show ${whole}`, `A sentence can show: ${words.join(', ')}.`);
}

/** A word with two meanings would decline, withdraw or skip for someone who meant the other. */
function checkCommands({ findings }: Context, spec: Pick<Spec, 'messages' | 'stop_words'>, language: string): void {
  const lists = [
    ...COMMANDS.map((name) => ({ name, words: wordsIn(spec, language, name), path: ['messages', language, name] })),
    { name: 'stop', words: stopWordsOf(spec), path: ['stop_words'] },
  ];
  const meanings = new Map<string, (typeof lists)[number]>();
  for (const list of lists) {
    for (const word of list.words) {
      const other = meanings.get(asRead(word)) ?? list;
      meanings.set(asRead(word), other);
      const { path } = isGiven(spec, ...list.path) ? list : other;
      if (asRead(word) === '') findings.refuse(path, `${quote(word)} is only punctuation.`, 'Use a word.');
      else if (other !== list)
        findings.refuse(
          path,
          `In ${language}, ${quote(word)} means both ${other.name} and ${list.name}.`,
          'Keep it for one.',
        );
    }
  }
}
