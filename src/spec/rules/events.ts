import { repeats } from '../findings.js';
import { type Context, isGiven, validItems } from './context.js';

/** The triggers that fire when an event ends a Session. */
const ENDED_BY_EVENT = ['conversation_end', 'conversation_ended_by_event'];

export function checkEvents(context: Context): void {
  const { draft, given, findings } = context;
  let timeout = isGiven(given, 'expiry') ? '"expiry"' : undefined;
  for (const [index, event] of validItems(draft.events)) {
    const path = ['events', index];
    const has = (field: string): boolean => isGiven(given, ...path, field);
    if (has('trigger') === has('after')) {
      const detail = `The event has ${has('after') ? 'both "trigger" and' : 'neither "trigger" nor'} "after".`;
      findings.refuse(path, detail, 'Give "trigger" for a static trigger, or "after" for a timeout.');
    } else if (has('after')) {
      if (timeout) {
        const detail = `This is a second timeout beside ${timeout}. OCS counts them together, so one suppresses the other.`;
        findings.refuse([...path, 'after'], detail, 'Keep one timeout. To act after it, use trigger: last_timeout.');
      }
      timeout ??= `event ${index + 1}`;
      event.times ??= 1;
      event.from_first_message ??= false;
    } else {
      for (const field of ['times', 'from_first_message'].filter(has)) {
        findings.refuse([...path, field], `"${field}" belongs to a timeout.`, 'Remove it, or use "after".');
      }
    }
    const writes = event.action === 'send_message_to_bot' || event.action === 'schedule_trigger';
    const endsAgain = event.action === 'end_conversation' && ENDED_BY_EVENT.includes(event.trigger ?? '');
    if ((writes && event.trigger === 'new_bot_message') || endsAgain) {
      const detail = `${event.action} on ${event.trigger} is a loop: the action sets off its own trigger.`;
      findings.refuse([...path, 'action'], detail, 'Choose another trigger or another action.');
    }
  }
  const identities = (draft.events ?? []).map((event) => event?.trigger && JSON.stringify(event));
  for (const { index, first } of repeats(identities)) {
    findings.refuse(['events', index], `The event repeats event ${first + 1}, so it would run twice.`, 'Remove one.');
  }
  for (const [index, event] of validItems(draft.events)) {
    if (event.trigger !== 'last_timeout' || timeout || isGiven(given, 'chatbot_id')) continue;
    const detail = 'last_timeout never fires, since the bot has no timeout.';
    findings.warn(['events', index, 'trigger'], detail, 'Add "expiry", or an event with "after".');
  }
}
