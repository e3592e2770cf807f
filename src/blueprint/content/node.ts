import type { JsonObject } from '../../spec/types.js';

/** A Pipeline Node without its name, marker, model ids and action links. */
export type NodeContent = { type: string; params: JsonObject };

/** `history` says whether the model is shown the conversation so far. */
export function llmNode(sections: string[], history: 'global' | 'none'): NodeContent {
  return { type: 'LLMResponseWithPrompt', params: { prompt: sections.join('\n\n'), history_type: history } };
}

/** OCS allows one top-level function, so every block, helpers included, goes inside `main`. */
export function codeNode(blocks: string[]): NodeContent {
  const body = blocks
    .map((block) => block.trim())
    .join('\n\n')
    .split('\n')
    .map((line) => (line === '' ? line : `    ${line}`));
  return { type: 'CodeNode', params: { code: ['def main(input, **kwargs):', ...body, ''].join('\n') } };
}
