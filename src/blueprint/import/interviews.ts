import { isDeepStrictEqual } from 'node:util';
import { partsOf } from '../../interview/code-node.js';
import { sameRoute } from '../../interview/data.js';
import { languageNames, understood } from '../../interview/form.js';
import { DEFAULT_INSTRUCTIONS, instructionsIn } from '../../interview/prompts.js';
import { LANGUAGE_NAME, SENTENCES, type SentenceName, sentenceIn, WORDS, type WordName } from '../../spec/messages.js';
import { isObject } from '../../spec/plain-json.js';
import type { Interview, Spec } from '../../spec/types.js';
import { type GraphNode, LLM_NODE, listParam } from '../graph/graph.js';
import { isIntact, nodeRecordOf } from '../graph/node-record.js';
import { codeOf, type Generated } from './generated.js';
import type { HeldBot } from './types.js';

export interface HeldInterview {
  interview: Interview;
  node: GraphNode;
  /** Nobody has edited the node by hand. */
  intact: boolean;
}

/** In the order of the router's keywords, which is that in which they were added. */
export function interviewsIn({ main, view }: HeldBot, key: string, router: GraphNode): HeldInterview[] {
  const keywords = listParam(router, 'keywords');
  const place = ({ interview }: HeldInterview): number => keywords.findIndex((each) => sameRoute(each, interview.id));
  const held = main.nodes.flatMap((node): HeldInterview[] => {
    const record = nodeRecordOf(node, key);
    if (!record?.written.interview) return [];
    const { questions, ...about } = record.written.interview;
    const material = view.pipeline.materials.find((each) => each.node === node.id);
    const background = record.written.keys.includes('source_material_id') ? material?.text : undefined;
    const interview = { ...about, questions, ...(background && { background }) };
    return [{ interview, node, intact: isIntact(node, record) }];
  });
  return held.sort((a, b) => place(a) - place(b));
}

/** The spec's own `conducted_by`, which shows in an interview that has none, or else in the state node. */
export function conductorOf(held: HeldInterview[], state: GraphNode | undefined): Spec['conducted_by'] {
  const following = held.filter(({ interview }) => !interview.conducted_by);
  if (following.length > 0) return following.every(({ node }) => node.type === 'CodeNode') ? 'code' : undefined;
  const isReadyForCode = /return (mixed|coded)_state_node\(input\)\s*$/.test(codeOf(state));
  return isReadyForCode && !held.some(({ node }) => node.type === 'CodeNode') ? 'code' : undefined;
}

/** A follow-up's guidance has them as they were written. A prompt has them trimmed, or the built-in ones. */
export function sharedInstructions(held: HeldInterview[]): string | undefined {
  const guiding = held.map(inGuidance).find(Boolean);
  const prompted = held.find(({ node }) => node.type === LLM_NODE);
  const prompting = prompted && instructionsIn(String(prompted.node.params.prompt), prompted.interview);
  return guiding ?? (prompting === DEFAULT_INSTRUCTIONS ? undefined : prompting);
}

function inGuidance({ interview: { title, instructions }, node }: HeldInterview): string | undefined {
  const { form } = partsOf(codeOf(node)).settings;
  const guidance = isObject(form) ? String(form.guidance) : '';
  const own = [title, instructions].filter((text) => text?.trim()).map((text) => `\n\n${text}`);
  return guidance.slice(0, Math.max(0, guidance.length - own.join('').length));
}

/** What a spec says for all the interviews that code conducts, without what is built in. */
export function conductOf(generated: Generated): Partial<Spec> {
  const { languages = [], consent, stop_words, reading_seconds = 2 } = generated;
  const codes = languages.map(({ name }) => name);
  const spoken = codes.length > 0 ? codes : Object.keys(generated.notices ?? {});
  const messages = spoken.map((code) => [code, messagesOf(generated, code)] as const);
  const own = messages.filter(([, each]) => Object.keys(each).length > 0);
  return {
    languages: spoken.length > 0 && spoken.join() !== 'en' ? spoken : undefined,
    consent,
    stop_words: stop_words?.join() === 'STOP' ? undefined : stop_words,
    reading_time: reading_seconds === 2 ? undefined : `${reading_seconds}s`,
    messages: own.length > 0 ? Object.fromEntries(own) : undefined,
  };
}

function messagesOf(generated: Generated, language: string): Record<string, string | string[]> {
  const words = wordsOf(generated.words?.[language] ?? {}, language);
  const speaker = { stop_words: generated.stop_words, messages: { [language]: words } };
  const said = { ...generated.sentences?.[language], ...generated.notices?.[language] };
  const sentences = (Object.keys(SENTENCES) as SentenceName[])
    .filter((name) => name in said && said[name] !== sentenceIn(speaker, language, name))
    .map((name) => [name, said[name]]);
  const label = generated.languages?.find(({ name }) => name === language)?.label;
  const isOwnLabel = label !== undefined && label !== languageNames({ languages: [language] })[0]?.label;
  return { ...(isOwnLabel && { [LANGUAGE_NAME]: label }), ...Object.fromEntries(sentences), ...words };
}

/** The bot has each list with the English words added, so those are taken off for as long as they would come back. */
function wordsOf(held: Record<string, string[]>, language: string): Record<string, string[]> {
  const names = (Object.keys(WORDS) as WordName[]).filter((name) => held[name]);
  const own: Record<string, string[]> = {};
  const gives = (words: Record<string, string[]>): boolean =>
    names.every((name) =>
      isDeepStrictEqual(understood({ messages: { [language]: words } }, language, name), held[name]),
    );
  for (const name of names) {
    const list = held[name] ?? [];
    if (!isDeepStrictEqual(list, WORDS[name])) own[name] = name === 'months' ? list.slice(0, 12) : list;
  }
  for (const [name, list] of Object.entries(own)) {
    const shorter = list.map((_, index) => list.slice(0, index + 1));
    own[name] = shorter.find((each) => gives({ ...own, [name]: each })) ?? list;
  }
  return own;
}
