import type { NodeContent } from '../../interview/content.js';
import { runCode } from './code-node.js';
import type { Turn } from './types.js';

/** Runs one Code Node with no Pipeline around it and no service to reach, and gives its output read as JSON. */
export async function runAlone(content: NodeContent, turn: Turn, codeLimitMs?: number): Promise<unknown> {
  const { input, sessionState = {}, participantData = {}, now = new Date() } = turn;
  const node = { ...content, id: 'alone', label: '', position: { x: 0, y: 0 } };
  const nothing = { tempState: {}, outputs: {}, routes: {}, sources: {}, history: [] };
  const run = { ...nothing, input, inputs: [input], sessionState, participantData, now };
  return JSON.parse((await runCode(node, run, { codeLimitMs })).output ?? 'null');
}
