// Writes a spec as a person would lay it out.
import { Document, isMap, isScalar, isSeq, type Node, type Scalar, visit, type YAMLSeq } from 'yaml';

/** A choice, or a list of words, takes one line if it is no longer than this. */
const ONE_LINE = 100;
/** What a terminal would obey, or an editor take for the end of a line. */
const UNSEEN = /[^\P{Cc}\n]|[\u2028-\u202e\u2066-\u2069\ufeff]/gu;
/** Each of their items takes lines of its own. */
const LONG_LISTS = ['interviews', 'questions', 'hand_built', 'actions', 'nodes'];
/** A blank line comes before each. */
const SECTIONS = [...LONG_LISTS, 'completion', 'events', 'channels', 'messages'];

export function documentOf(written: object): Document {
  return new Document(written, { compat: 'yaml-1.1', aliasDuplicateObjects: false });
}

export function topKeys({ contents }: Document): Scalar[] {
  return isMap(contents) ? contents.items.map(({ key }) => key).filter(isScalar) : [];
}

export function yamlOf(document: Document): string {
  visit(document, {
    Pair(_, { key, value }) {
      const name = isScalar(key) ? String(key.value) : '';
      if (isSeq(value) && !LONG_LISTS.includes(name)) flowIfShort(value);
      if (isScalar(value) && (name === 'relevant' || name === 'constraint'))
        value.type = /["\\]/.test(String(value.value)) ? undefined : 'QUOTE_DOUBLE';
    },
    Scalar(_, scalar, path) {
      const isInLine = path.some((node) => (isMap(node) || isSeq(node)) && node.flow);
      if (needsQuotes(scalar, isInLine)) scalar.type = 'QUOTE_DOUBLE';
    },
  });
  for (const key of topKeys(document)) if (SECTIONS.includes(String(key.value))) key.spaceBefore = true;
  return document
    .toString({ lineWidth: 0, doubleQuotedMinMultiLineLength: Number.POSITIVE_INFINITY })
    .replace(UNSEEN, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

export function commentText(lines: string[]): string {
  return lines.map((line) => ` ${line.replace(/\s+/g, ' ')}`).join('\n');
}

function flowIfShort(list: YAMLSeq): void {
  const isShort = (node: Node): boolean => JSON.stringify(node).length <= ONE_LINE;
  if (list.items.every(isScalar)) list.flow = isShort(list);
  for (const item of list.items) if (isMap(item)) item.flow = isShort(item);
}

/**
 * Between brackets, some YAML readers take a ? or a : for syntax. Space at the end of a line is easily lost, and so are
 * blank lines at the end of a file.
 */
function needsQuotes({ value }: Scalar, isInLine: boolean): boolean {
  const text = String(value);
  return text.search(UNSEEN) >= 0 || /[^\S\n](\n|$)|(^|\n)\n$/.test(text) || (isInLine && /[?:\n]/.test(text));
}
