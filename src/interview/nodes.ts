import type { Spec } from '../spec/types.js';
import { codeNode } from './code-node.js';
import type { Content, ExpiryNode } from './content.js';
import { expiryPrompt, interviewPrompt } from './prompts.js';
import { settingsOf } from './settings.js';

/** What this release builds. */
export const CONTENT: Content = {
  interview: interviewPrompt,
  state: (spec) => codeNode('state_node', settingsOf(spec)),
  fallback: (spec) => codeNode('fallback_node', settingsOf(spec)),
  expiry: expiryChain,
};

function expiryChain(spec: Spec, adopted: boolean): ExpiryNode[] {
  const { completion, expiry } = spec;
  if (!expiry) return [];
  const settings = settingsOf(spec, adopted);
  const code = (name: string): ExpiryNode => ({ name, content: codeNode(`${name}_node`, settings) });
  return [
    // Apart from the guard, because OCS discards what a node has changed when that node aborts.
    ...(completion?.via === 'code' ? [code('resend')] : []),
    code('guard'),
    expiry.via === 'code' ? code('report') : { name: 'report', content: expiryPrompt(expiry), reports: true },
    code('close'),
  ];
}
