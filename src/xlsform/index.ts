// Reads an XLSForm as one interview that code conducts.
import { basename, extname } from 'node:path';
import { BotwrightError, type Mistake } from '../problem.js';
import { inspectSpec } from '../spec/check.js';
import { invalidInput, mistakesOf } from '../spec/findings.js';
import { keyFrom } from '../spec/key.js';
import { LANGUAGE_NAME } from '../spec/messages.js';
import { languagesOf } from '../spec/questions.js';
import type { Question, Spec } from '../spec/types.js';
import { askable, type SpecWith, traced } from './check.js';
import { ChoiceLists, isYesNo, yesAndNo } from './choices.js';
import { type Draft, draftsOf } from './drafts.js';
import { Languages } from './languages.js';
import { inFormOrder, Remarks } from './remarks.js';
import type { Row } from './row.js';
import { readSurvey } from './survey.js';
import { readTabs } from './tabs.js';

export interface FormOptions {
  /** The file's name, for mistakes, and for a form that has no id of its own. */
  file?: string;
  /** The bot's key. Default: from the form's id. */
  key?: string;
  /** The interview's id. Default: the form's id. */
  interview?: string;
  /** Leave out the rows that a chat cannot do, each with a warning. Without this, they are mistakes. */
  leaveOut?: boolean;
}

/** The parts of a bot that an interview must fit. */
export type Speaker = Pick<Spec, 'languages' | 'messages' | 'stop_words'>;

export interface ReadForm {
  spec: Spec;
  /** The same as a person would write it, without the defaults. */
  written: object;
  /** For each question, the name of its list of choices. */
  lists: (string | undefined)[];
  version?: string;
  /** Whether the form says what language it is in. */
  namesLanguage: boolean;
  /** Why each row was left out that a chat cannot do. These are among the warnings too. */
  leftOut: Mistake[];
  warnings: Mistake[];
}

/** The form has no mistake but rows that `leaveOut` would leave out. */
export class UnsupportedRowsError extends BotwrightError {}

/** With `bot`, the interview is for that bot, and otherwise for a new one. Throws all the mistakes at once. */
export function readForm(bytes: Uint8Array, options: FormOptions = {}, bot?: Speaker): ReadForm {
  const inFile = (all: Mistake[]): Mistake[] =>
    inFormOrder(all).map((each) => ({ ...(options.file !== undefined && { file: options.file }), ...each }));
  const remarks = new Remarks();
  let form: Omit<ReadForm, 'warnings'> | undefined;
  let unsupported: Mistake[] = [];
  try {
    ({ form, unsupported } = read(bytes, options, bot, remarks));
  } catch (error) {
    remarks.mistakes.push(...mistakesOf(error));
  }
  const refused = inFile([...remarks.mistakes, ...(options.leaveOut && form ? [] : unsupported)]);
  if (form && refused.length === 0) {
    const leftOut = inFile(unsupported.map((each) => ({ ...each, detail: `Left out. ${each.detail}` })));
    return { ...form, leftOut, warnings: inFile([...leftOut, ...remarks.warnings]) };
  }
  const { message, facts } = invalidInput('The form', refused);
  const all = { ...facts, warnings: inFile(remarks.warnings) };
  if (remarks.mistakes.length > 0) throw new BotwrightError('invalid-input', message, all);
  if (!form) throw new BotwrightError('invalid-input', 'A chat can ask none of the questions of this form.', all);
  throw new UnsupportedRowsError('invalid-input', 'The form asks for what a chat cannot do.', all);
}

function read(
  bytes: Uint8Array,
  options: FormOptions,
  bot: Speaker | undefined,
  remarks: Remarks,
): { form?: Omit<ReadForm, 'warnings'>; unsupported: Mistake[] } {
  const tabs = readTabs(bytes, remarks);
  const { entries, settings } = readSurvey(tabs, remarks);
  const languages = new Languages([...tabs.survey, ...tabs.choices], settings, bot && languagesOf(bot), remarks);
  const lists = new ChoiceLists(tabs.choices, entries, languages, remarks);
  const all = draftsOf(entries, { languages, lists, remarks });
  const speaker = bot ?? speakerOf(languages, all.drafts);
  for (const draft of all.drafts) draft.question = shortened(draft, speaker);
  const specWith = frameOf(settings, options, speaker);
  const drafts = askable(all, specWith);
  const unsupported = [...all.out.values()].flat();

  const asked = drafts.filter(({ question }) => question.type !== 'note');
  if (asked.length === 0 && all.out.size === 0 && remarks.mistakes.length === 0)
    remarks.refuse({ sheet: tabs.survey[0]?.sheet }, 'The form has no question.', 'Add one under the header.');
  if (asked.length === 0) return { unsupported };
  warnOfEasyPay(asked, remarks);
  const written = specWith(drafts.map(({ question }) => question));
  const { spec, mistakes, warnings } = inspectSpec(written);
  remarks.mistakes.push(...mistakes.map((mistake) => traced(mistake, drafts)));
  // A form cannot say where reports go, and the texts that a bot has already are not the form's.
  const isOfForm = ({ pointer = '' }: Mistake): boolean =>
    (bot ? /^\/interviews/ : /^\/(?!completion|expiry)/).test(pointer);
  for (const { detail, remedy, ...place } of warnings.filter(isOfForm).map((warning) => traced(warning, drafts)))
    remarks.warn(place, detail, remedy);
  const about = { version: settings.text('version'), namesLanguage: languages.isNamed, leftOut: [] };
  return { form: spec && { spec, written, lists: drafts.map(({ list }) => list?.name), ...about }, unsupported };
}

/** A form was not written to decide pay, and an interview does. */
function warnOfEasyPay(asked: Draft[], remarks: Remarks): void {
  if (asked.every(({ question }) => question.required === false)) {
    const detail = 'No question is required, so someone who skips them all completes the interview, and is paid.';
    remarks.warn({}, detail, 'Write yes under "required" for each question that must be answered.');
  }
  const consent = asked.find(({ by }) => /consent/i.test(by.name) && by.kind?.is === 'select');
  if (!consent) return;
  const detail =
    'This is a question like any other, so someone who refuses here can still complete the interview, and be paid.';
  remarks.warn(consent.by.row.place('name'), detail, 'To end the interview at a no, ask it as the spec\'s "consent".');
}

function speakerOf({ spoken, names }: Languages, drafts: Draft[]): Speaker {
  const messages = yesAndNo(
    drafts.flatMap(({ list }) => list ?? []),
    spoken,
  );
  for (const [code, name] of names) messages[code] = { [LANGUAGE_NAME]: name, ...messages[code] };
  return {
    ...(spoken.join() !== 'en' && { languages: spoken }),
    ...(Object.keys(messages).length > 0 && { messages }),
  };
}

/** Without what a spec does not need to say. */
function shortened({ question, list }: Draft, speaker: Speaker): Question {
  const choices = list?.choices.map((choice) => (choice.name === choice.label ? choice.name : choice));
  const asksYesNo = list && question.type === 'select_one' && isYesNo(list.choices, speaker, languagesOf(speaker));
  const short = { ...question, ...(asksYesNo ? { type: 'yes_no', choices: undefined } : choices && { choices }) };
  const isSaid = ([field, value]: [string, unknown]): boolean =>
    value !== undefined && !(field === 'type' && value === 'text') && !(field === 'required' && value === true);
  return { ...Object.fromEntries(Object.entries(short).filter(isSaid)), label: question.label };
}

function frameOf(settings: Row, options: FormOptions, { languages, messages, stop_words }: Speaker): SpecWith {
  const { file = '' } = options;
  const oneLine = (text: string, most: number): string => [...text.replace(/\s+/g, ' ')].slice(0, most).join('').trim();
  const title = settings.text('form_title') || settings.text('title');
  const formId = settings.text('form_id') || settings.text('id_string') || basename(file, extname(file));
  const id = options.interview ?? (oneLine(formId, 64) || 'interview');
  const key = options.key ?? (keyFrom(formId) || keyFrom(title ?? '') || 'interviews');
  return (questions) => ({
    key,
    name: oneLine(title ?? formId, 128) || 'Interviews',
    conducted_by: 'code',
    ...(languages && { languages }),
    ...(stop_words && { stop_words }),
    interviews: [{ id, ...(title && { title }), questions }],
    ...(messages && { messages }),
  });
}
