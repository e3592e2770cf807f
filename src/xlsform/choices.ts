import { quote, suggest } from '../spec/findings.js';
import { asRead, wordsIn } from '../spec/messages.js';
import { isEnglish, wordingIn } from '../spec/questions.js';
import type { Choice, Spec, Wording } from '../spec/types.js';
import { MEDIA } from './columns.js';
import type { Languages } from './languages.js';
import { FaultyRow, type Remarks, UnsupportedRow } from './remarks.js';
import type { Row } from './row.js';
import type { Entry } from './survey.js';

export interface ChoiceList {
  name: string;
  choices: Choice[];
  /** The row of each choice. The one that `or_other` adds has none. */
  rows: Row[];
}

export const OTHER = 'other';

/** The lists of the choices tab. Each is read when a question first needs it, so an unused one says nothing. */
export class ChoiceLists {
  readonly #rows = new Map<string, Row[]>();
  readonly #lists = new Map<string, ChoiceList>();
  readonly #withOther: Set<string>;

  constructor(
    rows: Row[],
    entries: Entry[],
    private readonly languages: Languages,
    private readonly remarks: Remarks,
  ) {
    for (const row of rows) {
      const list = row.text('list_name');
      if (list === undefined) remarks.warn(row.place('list_name'), 'The row names no list, so it is not a choice.');
      else if (!this.#rows.get(list)?.push(row)) this.#rows.set(list, [row]);
    }
    this.#withOther = new Set(entries.flatMap(({ kind }) => (kind?.is === 'select' && kind.orOther ? kind.list : [])));
  }

  /** `asker` is the row of the question that needs it. */
  get(name: string, asker: Row): ChoiceList {
    const rows = this.#rows.get(name);
    if (!rows) {
      const remedy = this.#rows.size > 0 ? suggest(name, [...this.#rows.keys()]) : 'Put it in a tab named "choices".';
      throw new FaultyRow(asker.place('type'), `There is no list of choices named ${quote(name)}.`, remedy);
    }
    const picture = rows.find((row) => !row.text('label') && MEDIA.some((field) => row.text(field)));
    if (picture) {
      const detail = `The choice in row ${picture.number} of the tab ${picture.sheet} has no words, and a chat sends only text.`;
      throw new UnsupportedRow(asker.place('type'), detail, 'Give it a label.');
    }
    const list = this.#lists.get(name) ?? { name, rows, choices: rows.map((row) => this.#choiceOf(row)) };
    // As in ODK, the choice is added to the list, and so to every question that uses it.
    if (this.#withOther.has(name) && !list.choices.some((choice) => choice.name === OTHER))
      list.choices.push({ name: OTHER, label: 'Other' });
    this.#lists.set(name, list);
    return list;
  }

  #choiceOf(row: Row): Choice {
    const [name = '', label] = [row.text('name'), this.languages.wording(row, 'label')];
    if (!name) this.remarks.refuse(row.place('name'), 'The choice has no name.', 'Give it one.');
    else if (!label) this.remarks.warn(row.place('label'), 'The choice has no label, so its name is shown.');
    return { name, label: oneIfSame(label ?? name) };
  }
}

function oneIfSame(wording: Wording): Wording {
  const [first = '', ...others] = new Set(typeof wording === 'string' ? [wording] : Object.values(wording));
  return others.length === 0 ? first : wording;
}

const hasYesNoNames = (choices: Choice[]): boolean => choices.map(({ name }) => name).join() === 'yes,no';

/** Whether a `yes_no` of this bot would show and store just what these choices do. It also understands "yeah". */
export function isYesNo(choices: Choice[], bot: Pick<Spec, 'messages'>, languages: string[]): boolean {
  const isShown = ({ name, label }: Choice, language: string): boolean =>
    wordingIn(label, language) === wordsIn(bot, language, name === 'yes' ? 'yes' : 'no')[0];
  return hasYesNoNames(choices) && choices.every((choice) => languages.every((each) => isShown(choice, each)));
}

/** A new bot's words for yes and no, from the first list that has just those. */
export function yesAndNo(lists: ChoiceList[], languages: string[]): NonNullable<Spec['messages']> {
  const others = languages.filter((language) => !isEnglish(language));
  for (const { choices } of lists.filter((list) => hasYesNoNames(list.choices))) {
    const labelsIn = (language: string): string[] => choices.map(({ label }) => wordingIn(label, language));
    const isTranslated = (language: string): boolean =>
      labelsIn(language).join() !== 'Yes,No' && labelsIn(language).every((label) => /^\S{1,20}$/.test(asRead(label)));
    const translated = others.filter(isTranslated).map((language) => {
      const [yes = '', no = ''] = labelsIn(language);
      return [language, { yes: [yes], no: [no] }];
    });
    const messages = Object.fromEntries(translated);
    if (isYesNo(choices, { messages }, languages)) return messages;
  }
  return {};
}
