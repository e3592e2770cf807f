import { Parser } from 'saxen';
import { decodeText } from '../../spec/decode.js';

export type Attributes = (name: string) => string | undefined;

export interface XmlVisitor {
  open?(tag: string, attribute: Attributes): void;
  /** `text` is what the element held, if it had no children. */
  close?(tag: string, text: string): void;
}

const localName = (name: string): string => name.slice(name.indexOf(':') + 1);

const NAMED: Record<string, string> = { amp: '&', lt: '<', gt: '>', quot: '"', apos: "'" };

/** The parser's own decoder cuts characters past U+FFFF, such as emoji, down to 16 bits. */
function decode(text: string): string {
  return text.replace(/&(?:#(x[\da-fA-F]+|\d+)|(amp|lt|gt|quot|apos));/g, (_whole, code?: string, name = '') =>
    code === undefined ? (NAMED[name] ?? '') : String.fromCodePoint(Number(`0${code}`)),
  );
}

/** Streams through a part without building a tree, dropping namespace prefixes. Custom entities are never expanded. */
export function walkXml(part: Uint8Array | undefined, visitor: XmlVisitor): void {
  if (part === undefined) return;
  const parser = new Parser();
  let text = '';
  parser.on('error', (error) => {
    throw error;
  });
  parser.on('openTag', (tag, attributes) => {
    text = '';
    visitor.open?.(localName(tag), (name) => {
      const all = attributes();
      const value = all[name] ?? all[Object.keys(all).find((key) => key.endsWith(`:${name}`)) ?? name];
      return value && decode(value);
    });
  });
  parser.on('text', (chunk) => {
    text += decode(chunk);
  });
  parser.on('cdata', (chunk) => {
    text += chunk;
  });
  parser.on('closeTag', (tag) => visitor.close?.(localName(tag), text));
  parser.parse(decodeText(part));
}
