import { isUtf8 } from 'node:buffer';
import { refusal } from './findings.js';

/** Bytes 0x80 to 0x9F. Node 20 decodes "windows-1252" as Latin-1, which has control characters there. */
const WINDOWS_1252 = '€\ufffd‚ƒ„…†‡ˆ‰Š‹Œ\ufffdŽ\ufffd\ufffd‘’“”•–—˜™š›œ\ufffdžŸ';

/** What other code pages, and UTF-8 with a stray byte, look like when they are read as Windows-1252. */
const NOT_WESTERN = /\ufffd|[À-ÿ]{4}|[^\0-\x7f]{6}|Ã[\xa0-\xbf]|â€|[a-z][ŽŠŒÒÓÕ‚ƒˆ]|[a-z][³¹†‡‰][a-z]/;

const SAVE_AS_UTF8 = 'Save the file as UTF-8 (in Excel: "CSV UTF-8").';

function refuseAt(text: string, index: number, detail: string): never {
  throw refusal({ line: text.slice(0, index).split('\n').length, detail, remedy: SAVE_AS_UTF8 });
}

function decodeUtf16(bytes: Buffer, bigEndian: boolean): string {
  if (bytes.length % 2 === 1) refuseAt('', 0, 'The file is UTF-16, but ends in the middle of a character.');
  return (bigEndian ? Buffer.from(bytes).swap16() : bytes).toString('utf16le');
}

function decode(bytes: Buffer): string {
  const mark = bytes.toString('hex', 0, 4);
  if (mark === 'fffe0000' || mark === '0000feff') refuseAt('', 0, 'The file is UTF-32, which is not supported.');
  if (mark.startsWith('fffe') || mark.startsWith('feff')) return decodeUtf16(bytes, mark.startsWith('feff'));
  // Without a mark, UTF-16 shows in the zero half of each ASCII character.
  const head = bytes.subarray(0, 2000);
  const [even = 0, odd = 0] = [0, 1].map((side) => head.filter((byte, at) => byte === 0 && at % 2 === side).length);
  if (Math.abs(even - odd) > head.length / 8) return decodeUtf16(bytes, even > odd);
  if (isUtf8(bytes)) return bytes.toString('utf8');

  if (mark.startsWith('efbbbf')) {
    const text = bytes.toString('utf8');
    refuseAt(text, text.indexOf('\ufffd'), 'The file is marked as UTF-8, but this line is not.');
  }
  const text = bytes
    .toString('latin1')
    .replace(/[\x80-\x9f]/g, (byte) => WINDOWS_1252.charAt(byte.charCodeAt(0) - 0x80));
  const strange = text.search(NOT_WESTERN);
  if (strange >= 0) refuseAt(text, strange, 'The text is not UTF-8, UTF-16 or Windows-1252, so it would be misread.');
  return text;
}

/** Text as people save it: UTF-8, UTF-16 or Windows-1252, with or without a byte-order mark, with any line ends. */
export function decodeText(input: Uint8Array | string): string {
  const text = typeof input === 'string' ? input : decode(Buffer.from(input.buffer, input.byteOffset, input.length));
  // Files that were joined have a mark on a later line, and DOS tools end a file with Ctrl-Z.
  const joined = text.replace(/\r\r\n|\r\n?/g, '\n').replace(/^\ufeff+/gm, '');
  return joined.endsWith('\x1a') ? joined.slice(0, -1) : joined;
}
