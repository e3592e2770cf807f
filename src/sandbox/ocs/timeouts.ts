/** OCS's sweep for Sessions whose participant has fallen silent. */
import { runOnSession } from './runs.js';
import { endSession } from './sessions.js';
import {
  type ChatMessage,
  type ChatSession,
  firingTimeouts,
  ifLive,
  type Scope,
  type State,
  type Trigger,
} from './state.js';

export const SWEEP_MS = 10_000;
const MAX_FAILURES = 5;

/** Fires each timeout that is due, once, and gives how many it fired. `only` keeps it to those Sessions. */
export async function sweep(state: State, only?: ChatSession[]): Promise<number> {
  let fired = 0;
  for (const team of state.teams.values()) {
    for (const trigger of firingTimeouts(team)) {
      for (const session of only ?? [...team.sessions.values()]) {
        const message = session.chatbot.id === trigger.chatbotId && dueFor(trigger, session);
        if (!message || state.closing.signal.aborted) continue;
        const error = await fire({ state, team }, trigger, session);
        session.events.push({ triggerId: trigger.workingId ?? trigger.id, message, error, at: Date.now() });
        fired++;
      }
    }
  }
  return fired;
}

/** The participant's message that the timeout counts from, if it is due. */
function dueFor({ when, changedAt }: Trigger, { status, messages, events }: ChatSession): ChatMessage | undefined {
  if (when.kind !== 'timeout' || status === 'pending-review') return undefined;
  const message = messages.filter(({ role }) => role === 'user').at(when.fromFirstMessage ? 0 : -1);
  if (!message || (message.heardAt ?? changedAt) < changedAt) return undefined;
  // OCS counts the runs of all of a bot's timeouts together.
  const runs = events.filter((event) => event.message === message);
  const successes = runs.filter(({ error }) => error === undefined);
  const hasRunsLeft = successes.length < when.totalNumTriggers && runs.length - successes.length < MAX_FAILURES;
  return hasRunsLeft && (successes.at(-1) ?? message).at + when.delay * 1000 <= Date.now() ? message : undefined;
}

/** Gives the error, if it failed. */
async function fire(scope: Scope, { action }: Trigger, session: ChatSession): Promise<string | undefined> {
  if (action.type === 'end_conversation') endSession(session);
  if (action.type === 'end_conversation' || action.type === 'log') return undefined;
  if (action.type !== 'pipeline_start') return `The sandbox cannot carry out ${action.type}.`;
  const pipeline = ifLive(scope.team.pipelines.get(Number(action.params.pipeline_id)));
  if (!pipeline) return 'The Pipeline does not exist.';
  const input = session.messages
    .slice(action.params.input_type === 'last_message' ? -1 : 0)
    .map(({ role, content }) => `${role === 'user' ? 'human' : 'ai'}: ${content}`);
  const result = await runOnSession(scope, pipeline, session, input.join('\n'), session.messages);
  return result.ok ? undefined : result.error;
}
