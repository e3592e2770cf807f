import type { Fault } from '../url.js';

export interface Flaw extends Fault {
  /** False where the text may be meant, which earns a warning and no refusal. */
  certain: boolean;
}

const SAVE_AGAIN = 'Go back to the original, and save it as UTF-8 (in Excel: "CSV UTF-8", or as xlsx).';

export const LOST_LETTERS: Flaw = {
  certain: true,
  detail: 'has ? where letters were lost, as happens when a file is saved in an encoding that lacks them',
  remedy: SAVE_AGAIN,
};

/** "Really???" and the French "Vraiment ???" are meant. Whole words of question marks, one after another, are not. */
const LOST_WORDS = /^\s*\?\?|(?<!\S)\?{2,}[,.:;]? +\?{2}|\p{L}\?{2,}\p{Ll}/u;
/** Hausa, Yoruba and Fula lose only some letters of a word. */
const LOST_IN_WORD = /\?\p{Ll}/u;
/** UTF-8 that was opened as Windows-1252 and saved again: é has become Ã©, and ’ has become â€™. */
const GARBLED =
  /Ã[¡-¿‰€‡]|â€[™œ“”˜¦\x9d]|Â[\xa0«»¿¡°]|(?:[ØÙÐÑ][\x80-¿€-™ˆŠŒŽšœžŸƒ˜]){2}|(?:á[ˆ‰Š‹Œ]|à[¤¥¦§])[^\0-\x7f]|Æ™|É[—“]/;

/** What an earlier saving in the wrong encoding has done to a text. The detail follows a subject. */
export function damageIn(text: string): Flaw | undefined {
  if (text.includes('\ufffd')) {
    return { certain: true, detail: 'has \ufffd where a letter was lost in an earlier saving', remedy: SAVE_AGAIN };
  }
  if (GARBLED.test(text)) {
    const detail = `has ${GARBLED.exec(text)?.[0]}, which is what becomes of UTF-8 that is opened in another encoding`;
    return { certain: true, detail, remedy: SAVE_AGAIN };
  }
  if (!text.includes('?')) return undefined;
  const words = text
    .slice(0, 2000)
    .split(/\s+/)
    .filter((word) => !/[/=]/.test(word))
    .join(' ');
  if (LOST_WORDS.test(words) || (words.includes('??') && !/\p{L}/u.test(words))) return LOST_LETTERS;
  if (!LOST_IN_WORD.test(words)) return undefined;
  const detail = 'has a ? inside a word, which may stand for a letter that was lost in saving';
  return { certain: false, detail, remedy: `If so: ${SAVE_AGAIN}` };
}
