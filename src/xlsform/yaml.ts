import { basename } from 'node:path';
import { type Document, isMap, isSeq, type Node, type YAMLSeq } from 'yaml';
import { commentText, documentOf, yamlOf } from '../spec/yaml/write.js';
import type { ReadForm } from './index.js';

const NEXT = [
  'A form does not say how participants reach the bot, or where a finished interview is reported for pay.',
  'Add "channels", "completion" and "expiry", and "consent" if you ask for it. `botwright init` shows each.',
];
const NO_LANGUAGE =
  'The form names no language, so the bot speaks English. For another, add "languages", such as [fr].';

/** The spec of a form, laid out as a person would. */
export function formYaml({ written, lists, version, namesLanguage, leftOut }: ReadForm, file?: string): string {
  const document = documentOf(written);
  const questions = document.getIn(['interviews', 0, 'questions']) as YAMLSeq<Node>;
  shareLists(document, questions, lists);
  for (const question of questions.items.slice(1)) question.spaceBefore = true;

  const source = [file ? `the XLSForm ${basename(file)}` : 'an XLSForm', ...(version ? [`version ${version}`] : [])];
  document.commentBefore = commentText([
    `Imported from ${source.join(', ')}.`,
    ...leftOut.map(({ row, detail }) => `Row ${row}: ${detail}`),
  ]);
  document.comment = commentText([...NEXT, ...(namesLanguage ? [] : [NO_LANGUAGE])]);
  return yamlOf(document);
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
