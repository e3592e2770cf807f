/** biome-ignore-all lint/suspicious/noTemplateCurlyInString: these are XLSForm's placeholders. */
// All that a bot conducted by code says or understands of its own. A spec's `messages` translates or replaces any of it.
import { isEnglish, languagesOf, PLACEHOLDER } from './questions.js';
import { plainDigits } from './text/digits.js';
import type { Spec } from './types.js';

export const SENTENCES = {
  choose_language: 'Please choose a language.',
  intro: 'Write ${back} to change your last answer, or ${stop} to withdraw.',
  select_one_help: 'Choose one.',
  select_multiple_help: 'Choose one or more.',
  date_help: 'Write the year, the month and the day, such as 2026-03-25.',
  skip_help: 'Write ${skip} to pass.',
  not_number: 'Please answer with a number, in digits.',
  not_whole: 'Please answer with a whole number.',
  unclear_number: 'I am not sure which number you mean. Please write just one, in digits alone.',
  not_date: 'I could not read that as a date.',
  unclear_date: 'I am not sure which is the day and which is the month.',
  not_yes_no: 'Please answer just ${yes} or ${no}.',
  not_choice: 'Please answer with a choice from the list.',
  unclear_choice: 'That could mean more than one choice. Please write what stands in front of yours.',
  several_choices: 'Please choose only one.',
  invalid: 'That answer is not possible here.',
  required: 'This question needs an answer.',
  empty: 'Please answer in writing.',
  too_long: 'That answer is too long. Please shorten it.',
  too_soon: 'Your message came before you could read this question.',
  added: 'I have added that to your last answer.',
  changed: 'The question has changed, so I am asking it anew.',
  taken_back: 'Your last answer is taken back.',
  nothing_to_take_back: 'There is no answer to take back.',
  interrupted: 'Sorry, your last answer did not get through. Please send it again.',
  completed: 'Thank you. The interview is complete.',
  already_completed: 'You have already completed this interview. Thank you.',
  declined: 'Thank you. We will not ask you these questions.',
  withdrew: 'You have withdrawn, and we will ask you nothing more. Write ${start} to take part again.',
  restarted: 'Welcome back. You will get interviews again.',
  unsent: 'This is saved, but could not be submitted yet. Please send another message later.',
};

/** The first of a list is the one that the bot shows. */
export const WORDS = {
  yes: ['Yes', 'y', 'yeah', 'yep', 'ok', 'okay', 'sure', 'I agree', 'I consent', '👍'],
  no: ['No', 'n', 'nope', 'I do not agree', 'I do not consent', "I don't agree", "I don't consent"],
  skip: ['SKIP'],
  back: ['BACK', 'UNDO'],
  start: ['START'],
  /** These may stand around a choice, a yes or a no. */
  filler:
    'and + also plus option number choice the a it is was I do did think choose please thanks thank you only'.split(
      ' ',
    ),
  /** These change what a number or a yes beside them means, so the question is asked again. */
  doubt: [
    ..."not never don't didn't can't cannot won't or".split(' '),
    ...'minus half dozen hundred thousand million k o more less least fewer over under above below < > +'.split(' '),
  ],
  /** From zero up. */
  numbers: 'zero one two three four five six seven eight nine ten eleven twelve'.split(' '),
  months: 'January February March April May June July August September October November December'.split(' '),
};

export type SentenceName = keyof typeof SENTENCES;
export type WordName = keyof typeof WORDS;
type Localised = Pick<Spec, 'languages' | 'messages' | 'stop_words'>;

/** These may be empty, and are then not said. */
export const OPTIONAL_SENTENCES = ['intro', 'select_one_help', 'select_multiple_help', 'date_help', 'skip_help'];
/** A sentence may show each of these, and `stop`, as `${name}`. Each must also mean one thing only. */
export const COMMANDS = ['yes', 'no', 'skip', 'back', 'start'] as const;
/** How a language is named in the list of them. The default is its name in itself. */
export const LANGUAGE_NAME = 'language_name';

/** The letters that python/words.py makes plain, other than a Latin one with an accent. */
const PLAIN_LETTERS: Record<string, string> = Object.fromEntries(
  'ɛe ŋn øo ɔo ƴy ɓb ɗd ƙk ßss ςσ أا إا آا'.split(' ').map((pair) => [pair[0], pair.slice(1)]),
);

export function stopWordsOf({ stop_words }: Localised): string[] {
  return stop_words ?? ['STOP'];
}

/** A language's own words of this sort, or else the English ones. */
export function wordsIn({ messages }: Localised, language: string, name: WordName): string[] {
  const own = [messages?.[language]?.[name] ?? []].flat();
  return own.length > 0 ? own : WORDS[name];
}

export function sentenceIn(spec: Localised, language: string, name: SentenceName): string {
  const own = spec.messages?.[language]?.[name];
  return (typeof own === 'string' ? own.trim() : SENTENCES[name]).replace(PLACEHOLDER, (whole, word: string) => {
    const command = COMMANDS.find((each) => each === word);
    return (command ? wordsIn(spec, language, command) : word === 'stop' ? stopWordsOf(spec) : [])[0] ?? whole;
  });
}

/** For each language other than English, the messages that it still gives in English, with their text. */
export function untranslated(spec: Localised): [language: string, Record<string, string | string[]>][] {
  const all = Object.entries({ ...SENTENCES, ...WORDS });
  return languagesOf(spec).flatMap((language) => {
    const left = all.filter(([name]) => spec.messages?.[language]?.[name] === undefined);
    return isEnglish(language) || left.length === 0 ? [] : [[language, Object.fromEntries(left)]];
  });
}

/** What is left of a text once the bot has read it, as `words_of` in python/words.py does. */
export function asRead(text: string): string {
  const unaccented = asTyped(text)
    .normalize('NFD')
    .replace(/[\u0300-\u036f]/g, '');
  return [...unaccented.normalize('NFC')].map((letter) => PLAIN_LETTERS[letter] ?? letter).join('');
}

/** The same, but with its accents, by which a person could tell it from another. */
export function asTyped(text: string): string {
  const plain = plainDigits(text.normalize('NFC').toLowerCase())
    .replace(/['’ʼ`\u200b-\u200f\u202a-\u202e\u2066-\u2069]|\ufe0f|\u20e3|\p{Emoji_Modifier}/gu, '')
    .replace(/(?<=\d)\s*[-–—]\s*(?=\d)/g, '-');
  return (
    plain.match(/(?:[^\s,;:!?¿¡()[\]{}"“”«»*_~&|./…–—،؛؟۔。、，！？।፡።-]|(?<=\d)[./](?=\d)|-(?=\d))+/gu) ?? []
  ).join(' ');
}
