import { quote } from '../spec/findings.js';
import type { Wording } from '../spec/types.js';
import { codeOf, isKnownLanguage, nameIn, primaryOf } from './language-codes.js';
import { hasMarkdown, withoutHtml } from './markup.js';
import type { Remarks } from './remarks.js';
import type { Row, Value } from './row.js';

const TEXTS = ['label', 'hint', 'constraint_message'];
const ADD_CODE = 'Write its code after its name, as in label::Hausa (ha).';

/** The languages of a form, and its texts in those that the bot will speak. */
export class Languages {
  /** Those of the bot. The first is the default. */
  readonly spoken: string[];
  /** Whether the form says what language it is in. */
  readonly isNamed: boolean;
  /** By code, the name that the form gives a language which the bot could not name by itself. */
  readonly names = new Map<string, string>();
  /** By the language as a header names it. */
  readonly #codes = new Map<string, string | undefined>();
  /** Those of the form. A column that names no language is in the first. */
  readonly #own: [string, ...string[]];

  /** With `ofBot`, the interview is for a bot that has its languages already. */
  constructor(
    rows: Row[],
    settings: Row,
    ofBot: string[] | undefined,
    private readonly remarks: Remarks,
  ) {
    for (const row of rows) for (const value of TEXTS.flatMap((field) => row.all(field))) this.#learn(row, value);
    const named = [...new Set(this.#codes.values())].filter((code) => code !== undefined);
    const first = this.#defaultOf(rows, settings, named);
    this.isNamed = first !== undefined;
    this.#own = [first ?? 'en', ...named.filter((code) => code !== first)];
    this.spoken = ofBot ?? this.#own;
    if (ofBot && this.isNamed) this.#compareWithBot();
  }

  /** Undefined if the row has no such text. One that lacks a language gets the default's, as a spec may lack none. */
  wording(row: Row, field: string): Wording | undefined {
    const texts = new Map<string | undefined, string>();
    for (const value of row.all(field)) {
      const [code, text] = [value.language && this.#codes.get(value.language), this.#plain(row, value)];
      if (text && (texts.get(code) ?? text) !== text && code !== undefined)
        this.remarks.refuse(this.#placeOf(row, value), `Another column has this text in ${code}.`, 'Keep one.');
      if (text) texts.set(code, text);
    }
    const [first, unnamed] = [this.#own[0], texts.get(undefined)];
    if (texts.size === 0 || (texts.size === 1 && unnamed)) return unnamed;
    if (unnamed && (texts.get(first) ?? unnamed) !== unnamed)
      this.remarks.warn(row.place(field), `The ${field} in ${first} is used, and not the one that names no language.`);
    const standIn = texts.get(first) ?? unnamed ?? [...texts.values()][0] ?? '';
    const entries = this.spoken.map((language): [string, string] => {
      const code = this.#ownFor(language) ?? first;
      const text = texts.get(code) ?? (code === first ? unnamed : undefined);
      const detail = `The ${field} has no translation into ${code}, so it is sent in another language.`;
      if (text === undefined) this.remarks.warn(row.place(field), detail, 'Translate it in the form.');
      return [language, text ?? standIn];
    });
    return entries.length === 1 ? entries[0]?.[1] : Object.fromEntries(entries);
  }

  #placeOf(row: Row, { header }: Value): ReturnType<Row['place']> {
    return { ...row.place(), column: header };
  }

  #learn(row: Row, value: Value): void {
    const { language } = value;
    if (language === undefined || this.#codes.has(language)) return;
    const code = codeOf(language);
    this.#codes.set(language, code);
    const place = { sheet: row.sheet, column: value.header };
    if (code === undefined) this.remarks.refuse(place, `The language ${quote(language)} is not known.`, ADD_CODE);
    else if (!isKnownLanguage(code)) this.names.set(code, nameIn(language));
  }

  #defaultOf(rows: Row[], settings: Row, named: string[]): string | undefined {
    const given = settings.text('default_language')?.replace(/^default$/i, '');
    const sameName = [...this.#codes].find(([each]) => nameIn(each).toLowerCase() === given?.toLowerCase());
    const code = given && (this.#codes.get(given) ?? sameName?.[1] ?? codeOf(given));
    const unnamed = rows.find((row) => row.all('label').length > 1 && row.all('label').some((each) => !each.language));
    if (code && (named.includes(code) || named.length === 0 || unnamed)) return code;
    if (given) {
      const detail = `No label is in ${quote(given)}, so it is not the default language.`;
      this.remarks.warn(settings.place('default_language'), detail, 'Write it as the header of a label has it.');
    }
    if (!unnamed || named.map(primaryOf).includes('en')) return named[0];
    const detail = 'One column of labels names no language, and is taken for English.';
    this.remarks.warn({ sheet: unnamed.sheet }, detail, 'If it is not, name it, as in label::Hausa (ha).');
    return 'en';
  }

  #ownFor(language: string): string | undefined {
    const own = this.#own;
    return own.includes(language) ? language : own.find((code) => primaryOf(code) === primaryOf(language));
  }

  #compareWithBot(): void {
    const used = this.spoken.map((language) => this.#ownFor(language) ?? this.#own[0]);
    for (const language of this.spoken.filter((each) => !this.#ownFor(each))) {
      const detail = `The bot speaks ${language}, but the form does not, so those participants are asked in ${this.#own[0]}.`;
      this.remarks.warn({}, detail, `Add the language to the form, as in label::Name (${language}).`);
    }
    for (const code of this.#own.filter((each) => !used.includes(each))) {
      const detail = `The bot does not speak ${code}, so the form's texts in that language are not used.`;
      this.remarks.warn({}, detail, 'To use them, add the language to the spec of the bot first.');
    }
  }

  /** ODK draws HTML and Markdown. The first would be noise in a chat, while the second still reads well enough. */
  #plain(row: Row, value: Value): string {
    const text = withoutHtml(value.text);
    const place = this.#placeOf(row, value);
    if (text !== value.text) this.remarks.warn(place, 'A chat shows no HTML, so it is taken out.');
    if (hasMarkdown(text))
      this.remarks.warn(place, 'The marks of Markdown, such as **, are sent as they stand.', 'Remove them.');
    return text;
  }
}
