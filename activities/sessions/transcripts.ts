import { readSession } from '../../src/ocs/sessions.js';
import type { Team } from '../../src/ocs/team.js';
import type { StepContext } from '../context.js';
import { patiently } from './patience.js';

export interface TranscriptMessage {
  at: string;
  from: 'bot' | 'participant';
  text: string;
}

/** How many interviews are read before their turn. The client's own limit on requests holds them back too. */
const AHEAD = 8;

/** Each item with the messages of its Sessions, in order. OCS gives those only for one Session at a time. */
export async function* withTranscripts<T>(
  context: StepContext,
  team: Team,
  items: Iterable<T>,
  sessionsOf: (item: T) => string[],
): AsyncGenerator<[T, TranscriptMessage[]]> {
  const read = async (item: T): Promise<[T, TranscriptMessage[]]> => {
    const all: TranscriptMessage[] = [];
    for (const id of sessionsOf(item)) {
      const { messages = [] } = (await patiently(context, () => readSession(team, id))) ?? {};
      for (const { at, fromParticipant, content } of messages)
        all.push({ at: new Date(at).toISOString(), from: fromParticipant ? 'participant' : 'bot', text: content });
    }
    return [item, all];
  };
  const pending: ReturnType<typeof read>[] = [];
  for (const item of items) {
    const reading = read(item);
    // Its failure is thrown in its turn, if the reader has not gone by then.
    reading.catch(() => undefined);
    if (pending.push(reading) > AHEAD) yield* pending.splice(0, 1);
  }
  yield* pending;
}
