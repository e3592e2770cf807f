import { isUtf8 } from 'node:buffer';
import type { Mistake } from '../problem.js';
import { quote, refusal } from './findings.js';

/** Bytes 0x80 to 0x9F. Node 20 decodes "windows-1252" as Latin-1, which has control characters there. */
const WINDOWS_1252 = '€\ufffd‚ƒ„…†‡ˆ‰Š‹Œ\ufffdŽ\ufffd\ufffd‘’“”•–—˜™š›œ\ufffdžŸ';

/** What other code pages, and UTF-8 with a stray byte, look like when they are read as Windows-1252. */
const NOT_WESTERN = /\ufffd|[À-ÿ]{4}|[^\0-\x7f]{6}|Ã[\xa0-\xbf]|â€|[a-z][ŽŠŒÒÓÕ‚ƒˆ]|[a-z][³¹†‡‰][a-z]/;

/**
 * Excel's "CSV (Macintosh)" and "CSV (MS-DOS)" put accented letters where Windows-1252 has punctuation and rare letters.
 * These are the places where no Western text has those.
 */
const MAC_OR_DOS = new RegExp(
  [
    '[A-Za-z][ƒ‚„ˆ‡‰†‹›˜™Ÿ•¡¢£¤¥§][a-zß-ÿ]',
    '[ƒ‡ˆ][A-Za-z]|[A-Za-z][ƒˆ]|[A-Z]Ž[a-z]| ˆ ',
    '(?<![^\\s,;"\'])(?:Ž(?![aeiouy])[a-z]|À[A-Z][a-zŽ—’œ‡]|[ÒÔ][A-Z][a-z])',
    '[A-Z]Õ[a-z]|[a-z?.!]Ó|[a-z][‚‡¢¤ÆÊÈ]| [ŠŽ] ',
  ].join('|'),
);
/** Sound in Windows-1252, but as likely the ñ, ó, í, î or ô of a Mac, or the à or á of MS-DOS. */
const MAYBE_MAC_OR_DOS = new RegExp(
  [
    '[A-Za-z][–—”“‘][a-z]|[a-z]{2}’[ao]s?\\b|[a-z]—(?![^\\s?,.;"])| … ?[a-z]|[a-z][¡£†]|£[a-z]|[a-z]\\xa0[ ,.]|[a-z]œ(?![uid])',
    '[ƒˆ˜‡ŽžŠšŸ¤]|[‚„](?![^\\n]{0,500}[‘’“”])|Ò[^\\n]{0,500}Ó|Ç[ Ê]| [ÐÑ] ',
  ].join('|'),
);

const SAVE_AS_UTF8 = 'Save the file as UTF-8 (in Excel: "CSV UTF-8").';

export interface Decoded {
  text: string;
  /** Set if the text may be in another encoding than it was read in. A caller refuses it if it is `certain`. */
  misread?: { mistake: Mistake; certain: boolean };
}

function mistakeAt(text: string, index: number, detail: string): Mistake {
  return { line: text.slice(0, index).split(/\r\n?|\n/).length, detail, remedy: SAVE_AS_UTF8 };
}

function refuseAt(text: string, index: number, detail: string): never {
  throw refusal(mistakeAt(text, index, detail));
}

function decodeUtf16(bytes: Buffer, bigEndian: boolean): string {
  if (bytes.length % 2 === 1) refuseAt('', 0, 'The file is UTF-16, but ends in the middle of a character.');
  return (bigEndian ? Buffer.from(bytes).swap16() : bytes).toString('utf16le');
}

function decode(bytes: Buffer): Decoded {
  const mark = bytes.toString('hex', 0, 4);
  if (mark === 'fffe0000' || mark === '0000feff') refuseAt('', 0, 'The file is UTF-32, which is not supported.');
  if (mark.startsWith('fffe') || mark.startsWith('feff')) return { text: decodeUtf16(bytes, mark.startsWith('feff')) };
  // Without a mark, UTF-16 shows in the zero half of each ASCII character.
  const head = bytes.subarray(0, 2000);
  const [even = 0, odd = 0] = [0, 1].map((side) => head.filter((byte, at) => byte === 0 && at % 2 === side).length);
  if (Math.abs(even - odd) > head.length / 8) return { text: decodeUtf16(bytes, even > odd) };
  if (isUtf8(bytes)) return { text: bytes.toString('utf8') };

  if (mark.startsWith('efbbbf')) {
    const text = bytes.toString('utf8');
    refuseAt(text, text.indexOf('\ufffd'), 'The file is marked as UTF-8, but this line is not.');
  }
  const text = bytes
    .toString('latin1')
    .replace(/[\x80-\x9f]/g, (byte) => WINDOWS_1252.charAt(byte.charCodeAt(0) - 0x80));
  const strange = text.search(NOT_WESTERN);
  if (strange >= 0) {
    const detail =
      'The text is not UTF-8, UTF-16 or Windows-1252, so it would be misread. It may be Mac Roman, or another code page.';
    refuseAt(text, strange, detail);
  }
  return { text, misread: misreading(text) };
}

function misreading(text: string): Decoded['misread'] {
  // Only the programs that write Mac Roman end every line with a lone CR.
  const isFromMac = text.includes('\r') && !text.includes('\n');
  const sure = text.search(MAC_OR_DOS);
  const maybe = text.search(MAYBE_MAC_OR_DOS);
  // With no accent of Windows-1252 anywhere, a mark within a word is likelier a letter of another encoding.
  const inWord = /[à-þ]/.test(text)
    ? -1
    : text.search(/[a-z]\xa0[a-z]|[a-z]’(?!(?:[stdm]|re|ve|ll|clock)\b|[aeiouyh])[a-z]/);
  const at = [sure, maybe, inWord].find((index) => index >= 0) ?? -1;
  if (at < 0) return undefined;
  const certain = sure >= 0 || (isFromMac && maybe >= 0);
  const sample =
    /[^\r\n]*$/.exec(text.slice(Math.max(0, at - 12), at))?.[0] + (/.*/.exec(text.slice(at, at + 16))?.[0] ?? '');
  const detail = `The text ${certain ? 'seems to' : 'may'} be in the Mac Roman or MS-DOS encoding. As Windows-1252 it reads ${quote(sample)}.`;
  return { mistake: mistakeAt(text, at, detail), certain };
}

/** Text as people save it: UTF-8, UTF-16 or Windows-1252, with or without a byte-order mark, with any line ends. */
export function readText(input: Uint8Array | string): Decoded {
  const { text, misread }: Decoded =
    typeof input === 'string' ? { text: input } : decode(Buffer.from(input.buffer, input.byteOffset, input.length));
  // Files that were joined have a mark on a later line, and DOS tools end a file with Ctrl-Z.
  const joined = text.replace(/\r\r\n|\r\n?/g, '\n').replace(/^\ufeff+/gm, '');
  return { text: joined.endsWith('\x1a') ? joined.slice(0, -1) : joined, misread };
}

/** The same, for a caller that has no way to warn. */
export function decodeText(input: Uint8Array | string): string {
  const { text, misread } = readText(input);
  if (misread?.certain) throw refusal(misread.mistake);
  return text;
}
