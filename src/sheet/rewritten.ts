// What a spreadsheet program leaves in place of what was typed, in whatever language it runs.

/** Most errors end in ! or ?, as #SPILL! and #NOM? do. The rest are listed. */
const ERROR = new RegExp(
  [
    String.raw`#[¡¿]?\p{L}[\p{L}\p{M}\d/_.]*(?: \p{Lu}+)*[!?]`,
    '#(?:N/[ABDV]|NV|NB|I/T|Н/Д|Δ/Υ|YOK|BRAK|HIÁNYZIK|NENÍ_K_DISPOZICI|GETTING_DATA|Error|Fehler|##+)',
    String.raw`(?:Err|Error|Erro|Fehler|Fout|Ошибка) ?: ?[57]\d\d`,
    String.raw`Loading(?:\.\.\.|…)`,
  ]
    .map((pattern) => `^${pattern}$`)
    .join('|'),
  'u',
);

export function isSpreadsheetError(text: string): boolean {
  // "#Why?" could be a question. Errors are in capitals, but for those of Access.
  return text.length < 40 && ERROR.test(text) && !/^#(?!Error|Fehler|Name\?|Num!|Type!|Div\/0!).*\p{Ll}/u.test(text);
}

export function isRewrittenNumber(text: string): boolean {
  return /^\d([.,]\d+)?E\+\d+$/i.test(text);
}

const TIME = String.raw`(?:[ T]\d\d?:[\d:]+(?: [AP]M)?)`;
const ENGLISH = '(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)';
const SURE_DATE = new RegExp(
  `^(${[
    String.raw`\d\d?-${ENGLISH}(-\d\d(\d\d)?)?|${ENGLISH}-\d\d`,
    String.raw`\d\d?/\d\d?/\d\d(\d\d)?|\d\d?[.-] ?\d\d?[.-] ?(19|20)\d\d|\d\d\.\d\d\.\d{4}|[0-3]\d\.[01]\d\.\d\d`,
    String.raw`\d{4}/\d\d?/\d\d?|\d{4}-\d\d-\d\d(?=[ T])|(\d{4}[年년] ?)?\d\d?[月월] ?\d\d?[日일]`,
  ].join('|')})${TIME}?$`,
  'i',
);
const DAY_FIRST = /^([0-3]?\d)(?:[-/ ]|\. ?| de )([\p{L}\p{M}]{3,12})\.?(?:(?:[-/ ]| de )\d\d(?:\d\d)?)?$/u;
const MONTH_FIRST = /^([\p{L}\p{M}]{3,12})\.?([-/ ])\d\d?(, \d{4})?$/u;

const LOCALES = 'en fr de de-AT es pt it nl sv da nb pl cs ro tr ru uk el id sw af ar hi am'.split(' ');
/** Months that are also words of which ids are made, as in set-01. */
const ALSO_WORDS = ['set', 'out', 'gen', 'mag', 'lip', 'sty', 'sie', 'Ara', 'Kas', 'Des', 'Mac', 'Ago'];

let months: { exact: Set<string>; folded: Set<string> } | undefined;

function monthNames(): NonNullable<typeof months> {
  if (months) return months;
  const names = ['Mrz', 'Sep', 'Sept', 'sep', 'mrt'];
  for (const locale of LOCALES) {
    for (const month of ['short', 'long'] as const) {
      const format = new Intl.DateTimeFormat(locale, { month, timeZone: 'UTC' });
      for (let index = 0; index < 12; index++) names.push(format.format(Date.UTC(2001, index)).replace('.', ''));
    }
  }
  months = { exact: new Set(names), folded: new Set(names.map((name) => name.toLowerCase())) };
  return months;
}

/** Whether an id in a CSV file is what a spreadsheet makes of 3-1 or MAR1: `surely`, or `perhaps` if it may be typed. */
export function isRewrittenDate(text: string): 'surely' | 'perhaps' | undefined {
  if (SURE_DATE.test(text)) return 'surely';
  const [, day, afterDay] = DAY_FIRST.exec(text) ?? [];
  const [, first, separator, year] = MONTH_FIRST.exec(text) ?? [];
  const month = afterDay ?? first;
  if (month === undefined) return /^[0-3]\d-[01]\d-\d\d$/.test(text) ? 'perhaps' : undefined;
  const { exact, folded } = monthNames();
  if (!folded.has(month.toLowerCase()) || Number(day) > 31) return undefined;
  // A spreadsheet writes each language's months in that language's case, and "March 26" is a name as much as a date.
  const isWord = first !== undefined && (ALSO_WORDS.includes(month) || (separator === ' ' && !year && month !== 'Mrz'));
  return exact.has(month) && !isWord ? 'surely' : 'perhaps';
}
