import { basename } from 'node:path';
import { Document, isMap, isScalar, isSeq, type Node, type Scalar, visit, type YAMLSeq } from 'yaml';
import type { ReadForm } from './index.js';

/** A choice, or a list of words, takes one line if it is no longer than this. */
const ONE_LINE = 100;
/** What a terminal would obey, or an editor take for the end of a line. */
const UNSEEN = /[^\P{Cc}\n]|[\u2028-\u202e\u2066-\u2069\ufeff]/gu;

const NEXT = [
  'A form does not say how participants reach the bot, or where a finished interview is reported for pay.',
  'Add "channels", "completion" and "expiry", and "consent" if you ask for it. `botwright init` shows each.',
];
const NO_LANGUAGE =
  'The form names no language, so the bot speaks English. For another, add "languages", such as [fr].';

/** The spec of a form, laid out as a person would. */
export function formYaml({ written, lists, version, namesLanguage, leftOut }: ReadForm, file?: string): string {
  const document = new Document(written, { compat: 'yaml-1.1', aliasDuplicateObjects: false });
  const questions = document.getIn(['interviews', 0, 'questions']) as YAMLSeq<Node>;
  shareLists(document, questions, lists);
  visit(document, {
    Pair(_, { key, value }) {
      const name = isScalar(key) ? String(key.value) : '';
      if (isSeq(value) && name !== 'questions' && name !== 'interviews') flowIfShort(value);
      if (isScalar(value) && (name === 'relevant' || name === 'constraint'))
        value.type = /["\\]/.test(String(value.value)) ? undefined : 'QUOTE_DOUBLE';
    },
    Scalar(_, scalar, path) {
      const isInLine = path.some((node) => (isMap(node) || isSeq(node)) && node.flow);
      if (needsQuotes(scalar, isInLine)) scalar.type = 'QUOTE_DOUBLE';
    },
  });
  for (const question of questions.items.slice(1)) question.spaceBefore = true;
  for (const { key } of isMap(document.contents) ? document.contents.items : [])
    if (isScalar(key) && (key.value === 'interviews' || key.value === 'messages')) key.spaceBefore = true;

  const source = [file ? `the XLSForm ${basename(file)}` : 'an XLSForm', ...(version ? [`version ${version}`] : [])];
  document.commentBefore = comment([
    `Imported from ${source.join(', ')}.`,
    ...leftOut.map(({ row, detail }) => `Row ${row}: ${detail}`),
  ]);
  document.comment = comment([...NEXT, ...(namesLanguage ? [] : [NO_LANGUAGE])]);
  return document
    .toString({ lineWidth: 0, doubleQuotedMinMultiLineLength: Number.POSITIVE_INFINITY })
    .replace(UNSEEN, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

/** A list that several questions use is written once, under the name that the form gives it. */
function shareLists(document: Document, questions: YAMLSeq<Node>, lists: ReadForm['lists']): void {
  const firsts = new Map<string, YAMLSeq>();
  for (const [index, question] of questions.items.entries()) {
    const [name = '', choices] = [lists[index], isMap(question) && question.get('choices')];
    if (!isMap(question) || !isSeq(choices) || !/^[\w-]+$/.test(name)) continue;
    const first = firsts.get(name);
    if (first) question.set('choices', document.createAlias(first, name));
    else firsts.set(name, choices);
  }
}

function flowIfShort(list: YAMLSeq): void {
  const isShort = (node: Node): boolean => JSON.stringify(node).length <= ONE_LINE;
  if (list.items.every(isScalar)) list.flow = isShort(list);
  for (const item of list.items) if (isMap(item)) item.flow = isShort(item);
}

/** Between brackets, some YAML readers take a ? or a : for syntax. Space at the end of a line is easily lost. */
function needsQuotes({ value }: Scalar, isInLine: boolean): boolean {
  const text = String(value);
  return text.search(UNSEEN) >= 0 || /[^\S\n]\n/.test(text) || (isInLine && /[?:\n]/.test(text));
}

function comment(lines: string[]): string {
  return lines.map((line) => ` ${line.replace(/\s+/g, ' ')}`).join('\n');
}
