// How a plan shows a change to a node: in the spec's words where the node holds Python that Botwright wrote.
import { diffLines } from 'diff';
import { partsOf } from '../interview/code-node.js';
import { isObject } from '../spec/plain-json.js';
import { fullQuestion } from '../spec/questions.js';
import type { Json, JsonObject, Question } from '../spec/types.js';
import type { GraphNode } from './graph/graph.js';
import { isIntact, nodeRecordOf, omit, type Written } from './graph/node-record.js';
import { CONDUCT_ID } from './graph/routing.js';
import { nodeText, textDiff } from './text-diff.js';

/** The settings that hold a spec's `messages`, each by language. */
const MESSAGES = ['sentences', 'notices', 'words'];
/** Other nodes have copies of some of these, which need not be shown again. */
const SHOWN_BY_CONDUCT = ['languages', 'consent', 'stop_words', 'start_words', ...MESSAGES];

/** Empty if all that changes in the node follows from a change that another node shows. */
export function nodeDiff(before: GraphNode | undefined, after: GraphNode, key: string): string {
  const [old, next] = [nodeRecordOf(before, key), nodeRecordOf(after, key)];
  const isOurPython = [before?.type, after.type].includes('CodeNode') && next && next.marker.role !== 'custom';
  // A new interview's prompt is mostly Botwright's own words, which would bury its questions.
  const isNewInterview = !before && next?.written.interview;
  if (!isOurPython && !isNewInterview) return textDiff(nodeText(before), nodeText(after));

  const [from, to] = [partsOf(String(before?.params.code ?? '')), partsOf(String(after.params.code ?? ''))];
  const shown = (node: GraphNode, { settings }: typeof to, written?: Written): string[] =>
    written?.interview
      ? interviewLines(node, written.interview, settings)
      : settingLines(node.id === CONDUCT_ID ? settings : omit(settings, SHOWN_BY_CONDUCT), before !== undefined);
  const [was, will] = [before ? shown(before, from, old?.written) : [], shown(after, to, next.written)];
  if (before && from.program && to.program && from.program !== to.program) {
    was.push(old && isIntact(before, old) ? "code: Botwright's Python" : 'code: Python that was edited by hand');
    will.push(`code: Botwright's Python, ${extentOf(from.program, to.program)}`);
  }
  return was.join('\n') === will.join('\n') ? '' : textDiff(was.join('\n'), will.join('\n'));
}

export function interviewLines(
  node: GraphNode,
  interview: NonNullable<Written['interview']>,
  { form }: JsonObject,
): string[] {
  const isByCode = node.type === 'CodeNode';
  return [
    `conducted_by: ${isByCode ? 'code' : 'model'}`,
    ...lines('title', interview.title),
    ...interview.questions.flatMap(questionLines),
    ...(isByCode
      ? lines('guidance for follow-ups', (isObject(form) && (form.guidance as Json)) || undefined)
      : lines('instructions', interview.instructions)),
  ];
}

/** Each line names its question, since a diff shows few of the lines around it. */
function questionLines(question: string | Question, index: number): string[] {
  if (typeof question === 'string') return lines('question', question);
  const { name, type, required, label, hint, choices = [], ...rules } = fullQuestion(question, index);
  const { relevant, constraint, constraint_message, probe } = rules;
  return [
    `${name}: ${type}${required || type === 'note' ? '' : ', optional'}`,
    ...lines(`${name}.label`, label),
    ...lines(`${name}.hint`, hint),
    ...choices.flatMap((choice) => lines(`${name}.choices.${choice.name}`, choice.label)),
    ...lines(name, { relevant, constraint, constraint_message, probe: probe || undefined }),
  ];
}

/** A new node's messages are mostly the built-in ones, so only changes to them are shown. */
export function settingLines(settings: JsonObject, withMessages: boolean): string[] {
  return Object.entries(settings).flatMap(([name, value]) => {
    if (MESSAGES.includes(name)) return withMessages ? lines('messages', value) : [];
    if (name === 'languages' && Array.isArray(value))
      return lines(
        name,
        value.flatMap((each) => (isObject(each) ? `${each.name} (${each.label})` : [])),
      );
    return name === 'start_words' ? [] : lines(name, value);
  });
}

/** One line for each value within `value`, led by its path. */
function lines(path: string, value: unknown): string[] {
  if (value === undefined || value === null) return [];
  if (isObject(value)) return Object.entries(value).flatMap(([name, item]) => lines(`${path}.${name}`, item));
  if (!Array.isArray(value)) return [`${path}: ${String(value).replaceAll('\n', '\n  ')}`];
  return value.every((item) => typeof item === 'string')
    ? [`${path}: ${value.join(', ')}`]
    : value.map((item) => `${path}: ${JSON.stringify(item)}`);
}

function extentOf(before: string, after: string): string {
  const parts = diffLines(before, after);
  const total = (kind: 'added' | 'removed'): number =>
    parts.reduce((sum, part) => sum + (part[kind] ? part.count : 0), 0);
  return `rewritten (+${total('added')} -${total('removed')} lines)`;
}
