// A rehearsal's way through one interview that code conducts, in one language.
import { z } from 'zod';
import { codeNode } from '../../../src/interview/code-node.js';
import { conductSettings, formOf } from '../../../src/interview/form.js';
import { readState } from '../../../src/interview/state.js';
import { FIRST_MESSAGE, outcomeOf } from '../../../src/interview/test-chat.js';
import type { TestChat } from '../../../src/ocs/chat.js';
import { runAlone } from '../../../src/sandbox/runtime/alone.js';
import { parseExpression, partsOf } from '../../../src/spec/expression.js';
import { quote } from '../../../src/spec/findings.js';
import { wordsIn } from '../../../src/spec/messages.js';
import { patternExamples } from '../../../src/spec/pattern-examples.js';
import { questionsOf } from '../../../src/spec/questions.js';
import type { Interview, Spec } from '../../../src/spec/types.js';

/** Far more than the largest form needs. It only keeps a pattern that never finishes from holding the worker. */
const SEARCH_LIMIT_MS = 120_000;

const walkSchema = z.object({
  /** The name of each question on the way, and the reply to it. */
  replies: z.array(z.tuple([z.string(), z.string()])),
  not_relevant: z.array(z.string()),
  /** No valid answer to these was found. One that is optional is skipped, and at another the walk stops. */
  unanswered: z.array(z.string()),
  stopped_at: z.string().nullable(),
});

export type Walk = z.infer<typeof walkSchema>;

/** Finds the replies offline, with the Python that will judge them on OCS. */
export async function planWalk(spec: Spec, interview: Interview, language: string): Promise<Walk> {
  const patterns = questionsOf(interview)
    .flatMap(({ relevant, constraint }) => [relevant, constraint])
    .flatMap((expression) => (expression ? partsOf(parseExpression(expression)) : []))
    .flatMap(([operator, , pattern]) => (operator === 'regex' ? [String(pattern)] : []));
  const examples = Object.fromEntries(patterns.map((pattern) => [pattern, patternExamples(pattern)]));
  const node = codeNode('walk_node', { ...conductSettings(spec), form: formOf(spec, interview), examples });
  return walkSchema.parse(await runAlone(node, { input: language }, SEARCH_LIMIT_MS));
}

/**
 * Answers whatever the bot asks, from wherever the chat stands. Gives what went wrong, if anything did. The texts that it
 * quotes are the bot's and our own.
 */
export async function takeWalk(
  chat: TestChat,
  spec: Spec,
  language: string,
  walk: Walk,
  onAnswer: () => void,
): Promise<string | false> {
  const replies = new Map(walk.replies);
  const own = { consent: wordsIn(spec, language, 'yes')[0], follow_up: wordsIn(spec, language, 'skip')[0] };
  const answered = new Set<string>();
  for (let said = ''; ; ) {
    const state = readState(chat.state);
    const { step, name } = state.progress?.asking ?? {};
    const outcome = outcomeOf(state);
    if (outcome !== 'in_progress') return outcome !== 'completed' && `It ended as "${outcome}", and not as completed.`;
    if (step === 'question' && name === walk.stopped_at) return false;

    const place =
      step === undefined ? 'the first message' : name ? `the ${step.replace('_', '-')} ${name}` : `the ${step}`;
    if (answered.has(place)) return `It did not go on after ${place}. The reply was: ${quote(said)}`;
    const text =
      step === 'consent' || step === 'follow_up' ? own[step] : step ? replies.get(name ?? '') : FIRST_MESSAGE;
    if (text === undefined) return `It asked ${place}, which these answers should not lead to.`;
    const { reply = '', failure } = await chat.say(text);
    if (failure) return `It failed at ${place}. ${failure}`;
    if (!reply.trim()) return `The reply was empty, after ${place}.`;
    onAnswer();
    answered.add(place);
    said = reply;
  }
}
