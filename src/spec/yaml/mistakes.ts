import { isScalar, type Scalar, type YAMLMap, type YAMLSeq } from 'yaml';
import { type Path, quote } from '../findings.js';
import type { Fault } from '../url.js';

// Valid YAML that does not say what its writer meant. Each may be meant after all, so each is a warning.

const SENTENCES = new Set<unknown>(
  'questions label hint consent constraint_message instructions description fallback_message background message prompt_text ask prompt subject body'.split(
    ' ',
  ),
);
const TRANSLATED = new Set<unknown>('label hint consent constraint_message fallback_message message'.split(' '));
const NAMES = new Set<unknown>('id name title bot_name auth value enum keywords choices'.split(' '));
const ENDS_SENTENCE = /[\p{Sentence_Terminal}:;…)\]"'”’»]$/u;
const ENDS_QUESTION = /[?؟፧？]["'”’»)]?$/u;
const BULLET = /^(-(?!-)|[*•–—] |\(?\d{1,2}[.)] )/;
const FIELD = /^(title|instructions|fallback_message|description|completion|expiry|cohorts|hq_domain|- id):(\s|$)/;

function fieldOf(path: Path): unknown {
  if (path[0] === 'messages' && path.length === 3) return 'message';
  // An item of a list, or a text in one language, counts as the field that holds it.
  return path.at(typeof path.at(-1) === 'number' || TRANSLATED.has(path.at(-2)) ? -2 : -1);
}

function cutByHash(node: Scalar, field: unknown, text: string): Fault | undefined {
  const end = node.range?.[1] ?? 0;
  const [, gap, after] = /^([ \t]*)#(.*)/.exec(text.slice(end, end + 500)) ?? [];
  if (node.type !== 'PLAIN' || gap === undefined || after === undefined) return undefined;
  const kept = node.source ?? '';
  const lost = after.trim();
  const isSentence = SENTENCES.has(field);
  const readsOn = /^(of\b|\d)/.test(lost);
  // People set a comment off with several spaces, or put it after a finished sentence.
  const isCut =
    kept === ''
      ? (isSentence || field === 'title') && lost !== ''
      : /^\S/.test(after) ||
        (isSentence && ENDS_QUESTION.test(lost) && (gap.length === 1 || !ENDS_SENTENCE.test(kept))) ||
        (gap.length === 1 && isSentence && (readsOn || !ENDS_SENTENCE.test(kept))) ||
        (gap.length === 1 && NAMES.has(field) && typeof node.value === 'string' && (readsOn || lost === ''));
  if (!isCut) return undefined;
  const what = kept === '' ? 'The text is empty' : `The text ends at ${quote(kept)}`;
  return {
    detail: `${what}, since YAML reads ${quote(`#${after}`)} as a comment.`,
    remedy: 'Put the whole text in quotes to keep the #. If it is a comment, move it to a line of its own.',
  };
}

/** A line that is indented too far, or lacks its dash, becomes part of the text above it. */
function swallowedLine(node: Scalar, field: unknown, text: string): Fault | undefined {
  const [start = 0, end = 0] = node.range ?? [];
  const isBlock = node.type === 'BLOCK_LITERAL' || node.type === 'BLOCK_FOLDED';
  const lines = text
    .slice(start, end)
    .split('\n')
    .slice(isBlock ? 1 : 0)
    .map((line) => line.trim());
  const isQuestion = field === 'questions';
  const swallowed = lines.find((line, index) => {
    if (index === 0) return false;
    const follows = ENDS_QUESTION.test(lines[index - 1] ?? '') && ENDS_QUESTION.test(line);
    if (isBlock) return (SENTENCES.has(field) && FIELD.test(line)) || (isQuestion && follows && line.startsWith('- '));
    return node.type === 'PLAIN' ? BULLET.test(line) || (isQuestion && follows) : isQuestion && line.startsWith('- ');
  });
  if (swallowed === undefined) return undefined;
  return {
    detail: `The line ${quote(swallowed)} is read as part of the ${isQuestion ? 'question' : 'text'} above it.`,
    remedy: isQuestion
      ? 'Start each question with "- ", and indent them all alike. If it is one question, write it on one line.'
      : 'Indent the line less, if it is meant to stand by itself.',
  };
}

function droppedMark(node: Scalar, isAliased: boolean): Fault | undefined {
  const mark = node.tag === '!' ? '!' : node.anchor && !isAliased ? `&${node.anchor}` : undefined;
  if (mark === undefined) return undefined;
  return { detail: `YAML takes ${quote(mark)} off the start of this text.`, remedy: 'Put the whole text in quotes.' };
}

function curlyQuotes({ type, source = '' }: Scalar): Fault | undefined {
  if (type !== 'PLAIN' || !/^(“[^“”]*”|‘.*’|„[^“”]*[“”]|”[^“”]*”)$/s.test(source)) return undefined;
  return {
    detail: `The curly quotes around ${quote(source.slice(1, -1))} are kept as part of the text.`,
    remedy: 'Use straight quotes ("), or none.',
  };
}

export function yamlScalarMistake(node: Scalar, path: Path, text: string, isAliased: boolean): Fault | undefined {
  const field = fieldOf(path);
  return (
    cutByHash(node, field, text) ??
    swallowedLine(node, field, text) ??
    (SENTENCES.has(field) || field === 'title' ? droppedMark(node, isAliased) : undefined) ??
    curlyQuotes(node)
  );
}

function plainText(node: unknown): string | undefined {
  return isScalar(node) && node.type === 'PLAIN' ? node.source : undefined;
}

/** In `[If so, why?]` the comma ends a question. */
export function yamlListMistake({ flow, items }: YAMLSeq, path: Path): Fault | undefined {
  if (!flow || path.at(-1) !== 'questions') return undefined;
  const texts = items.map(plainText);
  const lastAsked = texts.findLastIndex((text) => ENDS_QUESTION.test(text ?? ''));
  const at = texts.findIndex((text, index) => {
    const next = texts[index + 1];
    if (!text || !next) return false;
    const runsOn = /^[\p{Ll}\d]/u.test(next) && /^\p{Lu}/u.test(text);
    return ENDS_SENTENCE.test(text) ? runsOn && !ENDS_QUESTION.test(text) : runsOn || index < lastAsked;
  });
  if (at < 0) return undefined;
  return {
    detail: `${quote(texts[at])} and ${quote(texts[at + 1])} are read as two questions, since a comma ends an item in [ ].`,
    remedy: 'Put each question in quotes, or on a line of its own after "- ".',
  };
}

/** In `{ title: Water, soap }` the rest is a field with no value, which counts as left out. */
export function yamlMappingMistake({ flow, items }: YAMLMap): Fault | undefined {
  const at = flow ? items.findIndex(({ value }, index) => value === null && plainText(items[index - 1]?.value)) : -1;
  if (at < 0) return undefined;
  return {
    detail: `The text ends at ${quote(plainText(items[at - 1]?.value))} and loses ${quote(String(items[at]?.key))}, since a comma ends a value in { }.`,
    remedy: 'Put the whole text in quotes.',
  };
}
