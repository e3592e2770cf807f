import { quote } from '../findings.js';
import { damageIn, type Flaw, LOST_LETTERS } from './damage.js';

// What a clean id is, for specs and sheets alike. An id must equal what HQ sends, character for character.

const FILLER = /[\s\p{Default_Ignorable_Code_Point}]/u;
/** These change the look of the character before them, and end many an emoji. */
const MODIFIER = /[\p{Variation_Selector}\u{e0020}-\u{e007f}\u200c\u200d]/u;
/** Joiners and selectors are part of the spelling in Persian, in Indic scripts and in emoji, but never in ASCII. */
const INVISIBLE = new RegExp(
  `(?!${MODIFIER.source})\\p{Default_Ignorable_Code_Point}|(?<!\\P{ASCII})${MODIFIER.source}+(?!\\u20e3)`,
  'gu',
);
const ODD_SPACE = /(?! )\p{Zs}/gu;
const CURLY_QUOTES = /^[“”„‟‘‚«»‹›″][^“”„«»]*[“”‘’«»‹›″"']$|^["'’].*[“”‘’]$|^[“”„‘][^“”‘’]*$|^[^“”„]*[“”]$/u;
/** A dash between numbers, or between spaces, may have been typed. */
const FALSE_HYPHEN = /[\u2010-\u2012\u2212]|(?<=[a-z])[–—](?=\w)|(?<=\d)[–—](?=[a-z])/gi;
const FULL_WIDTH = /^[ -~]*[\uff01-\uff5e][ -~\uff01-\uff5e]*$/;
/** Cyrillic and Greek letters that look just like Latin ones. */
const LOOK_ALIKE = /[АВЕКМНОРСТХаеорсухіІјѕΑΒΕΖΗΙΚΜΝΟΡΤΥΧο]/gu;

const DOUBTS: [RegExp, string][] = [
  [/^(["'`]|\*\*).+\1$/, 'has quotes or marks around it, which are part of it'],
  [/^'/, 'starts with an apostrophe, which is part of it'],
  [/[\p{L}\d][,;]$/u, 'ends with punctuation, which is part of it'],
  [/ {2}/, 'has two spaces in a row'],
  [/[‘’–—…]/, 'has a curly apostrophe, a long dash or the like, which autocorrection may have put there'],
  [/\?/, 'has a ?, which may stand for a letter that was lost in saving'],
];

/** Without the spaces and invisible marks that pasting leaves at the ends. */
export function trimPasted(text: string): string {
  let start = 0;
  let end = text.length;
  const isSpelling = (at: number): boolean => MODIFIER.test(text.charAt(at)) && text.charCodeAt(at - 1) > 0xff;
  while (start < end && FILLER.test(text.charAt(start))) start++;
  while (start < end && FILLER.test(text.charAt(end - 1)) && !isSpelling(end - 1)) end--;
  return text.slice(start, end);
}

function codeOf(character: string): string {
  return `U+${character.codePointAt(0)?.toString(16).toUpperCase().padStart(4, '0')}`;
}

/** The code of the first character that cannot be seen, such as U+200B. */
export function invisibleIn(text: string): string | undefined {
  const [found] = text.match(INVISIBLE) ?? [];
  return found && codeOf(found);
}

function plain(id: string): string {
  const visible = id.replace(INVISIBLE, '').replace(ODD_SPACE, ' ').replace(FALSE_HYPHEN, '-').trim();
  const bare = CURLY_QUOTES.test(visible)
    ? visible.replace(/^[\p{Quotation_Mark}″]|[\p{Quotation_Mark}″]$/gu, '')
    : visible;
  return (FULL_WIDTH.test(bare) ? bare.normalize('NFKC') : bare).trim();
}

function pastedInto(id: string): string | undefined {
  const invisible = invisibleIn(id);
  if (invisible) return `an invisible character (${invisible})`;
  if (CURLY_QUOTES.test(id)) return 'curly quotes';
  const [space] = id.match(ODD_SPACE) ?? [];
  if (space) return `a no-break or other special space (${codeOf(space)})`;
  const [dash] = id.match(FALSE_HYPHEN) ?? [];
  if (dash) return `a dash that is not a hyphen (${codeOf(dash)})`;
  return FULL_WIDTH.test(id) ? 'full-width characters' : undefined;
}

/** What keeps an id from being clean. The detail follows the words "The id …". */
export function idFlaw(id: string): Flaw | undefined {
  if (/^[A-Za-z0-9_-]*$/.test(id)) return undefined;
  const never = "so HQ's id would never match it";
  const pasted = pastedInto(id);
  if (pasted)
    return {
      certain: true,
      detail: `has ${pasted}, ${never}`,
      remedy: plain(id) ? `Type it again, as ${plain(id)}` : 'Leave it empty.',
    };
  const damage = damageIn(id);
  if (damage?.certain) return damage;
  if (id.includes('??')) return LOST_LETTERS;
  const [alike] = id.match(LOOK_ALIKE) ?? [];
  if (alike && /[a-z]/i.test(id) && /^[!-~]*$/.test(id.replace(LOOK_ALIKE, ''))) {
    const detail = `has a Cyrillic or Greek ${quote(alike)} (${codeOf(alike)}) among Latin letters, ${never}`;
    return { certain: true, detail, remedy: 'Type it again in one alphabet.' };
  }
  const doubt =
    DOUBTS.find(([pattern]) => pattern.test(id))?.[1] ??
    (id === id.normalize() ? undefined : 'has an accent that is stored apart from its letter');
  const remedy = 'Check that HQ has the id in just this form. If not, type it again.';
  return doubt === undefined ? damage : { certain: false, detail: doubt, remedy };
}
