import { isCoded, languagesOf, questionsOf, usesCode } from '../spec/questions.js';
import type { QuestionType, Spec } from '../spec/types.js';
import { codeNode } from './code-node.js';
import type { Content, ExpiryNode, NodeContent } from './content.js';
import { formOf } from './form.js';
import { expiryPrompt, interviewPrompt } from './prompts.js';
import { settingsOf } from './settings.js';

/** What this release builds. */
export const CONTENT: Content = {
  interview: (spec, interview, material) =>
    isCoded(spec, interview)
      ? codeNode('form_node', { form: formOf(spec, interview) })
      : interviewPrompt(spec, interview, material),
  state(spec) {
    const isMixed = usesCode(spec) && spec.interviews.some((interview) => !isCoded(spec, interview));
    return codeNode(isMixed ? 'mixed_state_node' : entryOf(spec, 'state'), settingsOf(spec), unreachedIn(spec));
  },
  fallback: (spec) => codeNode(entryOf(spec, 'fallback'), settingsOf(spec)),
  expiry: expiryChain,
};

/** The node after each interview that code conducts. Those of the interviews only hand it their questions. */
export function conductContent(spec: Spec): NodeContent {
  return codeNode('conduct_node', settingsOf(spec), unreachedIn(spec));
}

/** The router after it. Its first way goes straight on, and its second through the model. */
export const PROBE_ROUTER: NodeContent = {
  type: 'StaticRouterNode',
  params: { data_source: 'temp_state', route_key: 'probe', keywords: ['NO', 'YES'], default_keyword_index: 0 },
};

/** Most of a turn's time is OCS compiling the Python, so a bot goes without what none of its questions needs. */
function unreachedIn(spec: Spec): string[] {
  const questions = spec.interviews.filter((interview) => isCoded(spec, interview)).flatMap(questionsOf);
  const has = (...types: QuestionType[]): boolean => questions.some(({ type }) => types.includes(type));
  const needs = {
    read_number: has('integer', 'decimal'),
    read_date: has('date'),
    read_yes_no: has('yes_no') || spec.consent !== undefined,
    read_choices: has('select_one', 'select_multiple') || languagesOf(spec).length > 1,
    evaluate: questions.some(({ relevant, constraint }) => relevant ?? constraint),
    usable_follow_up: questions.some(({ probe }) => probe),
  };
  return Object.entries(needs).flatMap(([name, isNeeded]) => (isNeeded ? [] : name));
}

function entryOf(spec: Spec, name: string): string {
  return `${usesCode(spec) ? 'coded_' : ''}${name}_node`;
}

function expiryChain(spec: Spec, adopted: boolean): ExpiryNode[] {
  const { completion, expiry } = spec;
  if (!expiry) return [];
  const settings = settingsOf(spec, adopted);
  const code = (name: string, entry = `${name}_node`): ExpiryNode => ({ name, content: codeNode(entry, settings) });
  return [
    // Apart from the guard, because OCS discards what a node has changed when that node aborts.
    ...(completion?.via === 'code' || usesCode(spec) ? [code('resend', entryOf(spec, 'resend'))] : []),
    code('guard', entryOf(spec, 'guard')),
    expiry.via === 'code' ? code('report') : { name: 'report', content: expiryPrompt(expiry), reports: true },
    code('close'),
  ];
}
