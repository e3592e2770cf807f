import {
  type Alias,
  Composer,
  type CST,
  type Document,
  isAlias,
  isMap,
  isNode,
  isScalar,
  isSeq,
  Lexer,
  LineCounter,
  Parser,
  visit,
  type YAMLError,
  type YAMLMap,
} from 'yaml';
import type { Mistake } from '../../problem.js';
import { readText } from '../decode.js';
import { type Path, pointerTo, quote, refusal } from '../findings.js';
import { LIMITS, megabytes } from '../limits.js';
import { isObject } from '../plain-json.js';
import type { Json, JsonObject } from '../types.js';
import type { Fault } from '../url.js';
import { yamlListMistake, yamlMappingMistake, yamlScalarMistake } from './mistakes.js';
import { scalarValue } from './scalars.js';

/** These bound the work on one file, far above what its size allows a real spec. */
const MOST_TOKENS = 1_000_000;
const MOST_EXPANDED = 2 * LIMITS.fileBytes;
const NODE_COST = 16;

const TOO_DEEP = { detail: `This is nested more than ${LIMITS.depth} levels deep.`, remedy: 'Flatten it.' };
const QUOTE_IT = 'Put text in quotes if it holds ": " or starts with punctuation.';

export interface YamlDocument {
  /** Undefined if its syntax is broken. */
  value: Json | undefined;
  mistakes: Mistake[];
  warnings: Mistake[];
  /** The line of the field at this path, or of the nearest one around it. */
  lineOf(path: readonly string[]): number;
}

interface YamlText {
  text: string;
  lineAt(offset: number | undefined): number;
  textOf(line: number): string;
  /** How much more the file may expand to. */
  room: number;
}

/** Reads YAML or JSON. `base` is where in a spec the documents belong, which decides what is text. `stored` is as in `CheckOptions`. */
export function parseYaml(input: Uint8Array | string, base: Path = [], stored = false): YamlDocument[] {
  if (input.length > LIMITS.fileBytes) throw refusal(tooLargeFile());
  const lines = new LineCounter();
  const { text: whole, misread } = readText(input);
  // A spec that is copied from a chat has ``` lines around it. The rest keep their line numbers.
  const text = whole.replace(/^```\w*(\n.*\n)```\s*$/s, '$1');
  if (misread?.certain && !stored) throw refusal(misread.mistake);
  const source: YamlText = {
    text,
    lineAt: (offset = 0) => lines.linePos(offset).line,
    textOf: (line) => text.slice(lines.lineStarts[line - 1], lines.lineStarts[line]),
    room: MOST_EXPANDED,
  };
  // The library's own search for repeated keys takes quadratic time.
  const composer = new Composer({ uniqueKeys: false });
  const documents = [...composer.compose(tokensOf(text, lines))];
  const read = documents.map((document) => readDocument(document, base, source)).filter(({ value }) => value !== null);
  if (misread) read[0]?.warnings.push(misread.mistake);
  return read;
}

export function tooLargeFile(): Mistake {
  return { detail: `The file is larger than ${megabytes(LIMITS.fileBytes)}.`, remedy: 'Split it into several files.' };
}

/** Feeds the parser by hand, to stop before deep nesting reaches the composer, which recurses. */
function* tokensOf(text: string, lines: LineCounter): Generator<CST.Token> {
  const parser = new Parser(lines.addNewLine);
  let count = 0;
  lines.addNewLine(0);
  for (const lexeme of new Lexer().lex(text)) {
    yield* parser.next(lexeme);
    const line = lines.lineStarts.length;
    if (parser.stack.length > LIMITS.depth + 2) throw refusal({ ...TOO_DEEP, line });
    if (++count > MOST_TOKENS) throw refusal({ line, detail: 'The file holds too many values.', remedy: 'Split it.' });
  }
  yield* parser.end();
}

/** The parser's words do not name the causes that come from pasting. */
function pastingRemedy(line: string): string | undefined {
  if (/^ *\t/.test(line)) return 'Indent with spaces, not tabs.';
  if (line.startsWith('```')) return 'Remove the ``` lines around the spec.';
  if (line.includes('\u00a0')) return 'The line holds a no-break space. Type an ordinary space in its place.';
  if (/^\s*\/[/*]/.test(line)) return 'Remove the comment. JSON has none, and those of YAML start with #.';
  if (/[“”]/.test(line) && /[:{[,-] *[“”]|^\s*[“”]/.test(line)) return 'Use straight quotes ("), not curly ones.';
  return undefined;
}

/** A comment within brackets takes the closing one with it, and the parser notices on the next line. */
function hashRemedy(lines: string): string | undefined {
  const isCut = /[[{][^\]}"'\n]* #.*[\]}]/.test(lines);
  return isCut ? 'Put the text in the brackets in quotes: YAML reads " #" as the start of a comment.' : undefined;
}

function answerRemedy(line: string): string | undefined {
  const isInBrackets = /(?<!\$)[[{].*\$\{/.test(line.replace(/"[^"]*"/g, ''));
  return isInBrackets ? `Within { } or [ ], put a text that has \${name} in double quotes.` : undefined;
}

function syntaxMistakes(errors: YAMLError[], source: YamlText): Mistake[] {
  const byLine = new Map<number, Mistake>();
  for (const { message, pos } of errors) {
    const line = source.lineAt(pos[0]);
    if (byLine.has(line)) continue;
    const [above, own] = [Math.max(1, line - 1), line].map((each) => source.textOf(each).slice(0, 500));
    const detail = `This is not valid YAML or JSON: ${message.slice(0, 200)}.`;
    byLine.set(line, {
      line,
      detail,
      remedy: pastingRemedy(own ?? '') ?? answerRemedy(own ?? '') ?? hashRemedy(`${above}\n${own}`),
    });
  }
  const mistakes = [...byLine.values()];
  // After such a cause the parser has lost its way, and blames lines that are right.
  if (mistakes[0]?.remedy) return mistakes.filter(({ remedy }) => remedy);
  return mistakes.map((each) => ({
    ...each,
    remedy: each.remedy ?? `Check the indentation and brackets. ${QUOTE_IT}`,
  }));
}

function readDocument(document: Document.Parsed, base: Path, source: YamlText): YamlDocument {
  const unknownTags = document.warnings.filter(({ code }) => code === 'TAG_RESOLVE_FAILED');
  const mistakes = syntaxMistakes([...document.errors, ...unknownTags], source);
  const warnings: Mistake[] = [];
  const lineOfNode = (node: unknown): number => source.lineAt(isNode(node) ? node.range?.[0] : document.range[0]);

  const isJson = isMap(document.contents) && document.contents.flow === true;

  const anchors = new Map<string, unknown>();
  const targets = new Map<Alias, unknown>();
  visit(document, (_key, node) => {
    if (isAlias(node)) {
      targets.set(node, anchors.get(node.source));
      if (anchors.has(node.source)) return;
      const detail = `${quote(`*${node.source}`)} is read as an alias, but no anchor has that name.`;
      mistakes.push({ line: lineOfNode(node), detail, remedy: QUOTE_IT });
    } else if (isNode(node) && node.anchor) anchors.set(node.anchor, node);
  });
  const aliased = new Set(targets.values());
  const resolve = (node: unknown): unknown => (isAlias(node) ? targets.get(node) : node);
  const keyOf = (key: unknown): string => {
    const node = resolve(key);
    // `{name}` at the start of a text is a mapping to YAML, and `{{name}}` has a mapping for its key.
    return isScalar(node) ? (node.source ?? String(node.value)) : '{...}';
  };

  function convertMap(node: YAMLMap, path: Path, depth: number): JsonObject {
    const own = new Map<string, Json>();
    const merged = new Map<string, Json>();
    for (const pair of node.items) {
      const key = keyOf(pair.key);
      source.room -= key.length;
      if (key === '<<' && isScalar(pair.key) && pair.key.type === 'PLAIN') {
        for (const part of isSeq(pair.value) ? pair.value.items : [pair.value]) {
          const fields = convert(part, path, depth + 1);
          if (!isObject(fields)) note(mistakes, pair.key, path, '"<<" can merge only mappings.', 'Name a mapping.');
          else for (const [name, value] of Object.entries(fields)) if (!merged.has(name)) merged.set(name, value);
        }
      } else if (own.has(key)) {
        note(
          mistakes,
          pair.key,
          [...path, key],
          `${quote(key)} is given twice.`,
          'Remove one. Between specs, put ---.',
        );
      } else {
        const isTextEnum = key === 'enum' && node.get('type') === 'string';
        own.set(key, convert(pair.value, [...path, key], depth + 1, isTextEnum));
      }
    }
    return Object.fromEntries([...merged, ...own]);
  }

  function note(list: Mistake[], node: unknown, path: Path, detail: string, remedy: string): void {
    if (list.length <= LIMITS.mistakes) list.push({ pointer: pointerTo(path), line: lineOfNode(node), detail, remedy });
  }

  /** An alias would repeat the warnings of its anchor. */
  function warn(item: unknown, path: Path, slipOf: () => Fault | undefined): void {
    const slip = isAlias(item) ? undefined : slipOf();
    if (slip) note(warnings, item, path, slip.detail, slip.remedy);
  }

  function convert(item: unknown, path: Path, depth: number, expectText = false): Json {
    const node = resolve(item);
    source.room -= NODE_COST + (isScalar(node) ? (node.source?.length ?? 0) : 0);
    if (source.room < 0) {
      const detail = `The file holds more than ${megabytes(MOST_EXPANDED)} once its aliases are expanded.`;
      throw refusal({ line: lineOfNode(item), detail, remedy: 'Use fewer aliases, or split it.' });
    }
    if (depth > LIMITS.depth) throw refusal({ ...TOO_DEEP, line: lineOfNode(item) });
    if (isMap(node)) {
      warn(item, path, () => yamlMappingMistake(node));
      return convertMap(node, path, depth);
    }
    if (isSeq(node)) {
      warn(item, path, () => yamlListMistake(node, path));
      return node.items.map((child, index) => convert(child, [...path, index], depth + 1, expectText));
    }
    if (!isScalar(node)) return null;
    warn(item, path, () => yamlScalarMistake(node, path, source.text, aliased.has(node)));
    // JSON quotes all its text, so there null is never a word.
    return isJson && node.value === null ? null : scalarValue(node, path, expectText);
  }

  function lineOf(path: readonly string[]): number {
    let node: unknown = document.contents;
    let place = node;
    for (const key of path) {
      const parent = resolve(node);
      const pair = isMap(parent) ? parent.items.find((item) => keyOf(item.key) === key) : undefined;
      node = isSeq(parent) ? parent.items[Number(key)] : pair?.value;
      place = pair?.key ?? node ?? place;
    }
    return lineOfNode(place);
  }

  const value = mistakes.length > 0 ? undefined : convert(document.contents, base, 0);
  return { value, mistakes, warnings, lineOf };
}
