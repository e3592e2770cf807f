import { type Content, html } from '../../web/markup.js';
import { type Chatbot, live, type Trigger } from '../state.js';
import { drawTable, NO_VALUE, recordAttributes } from '../tables.js';
import type { Visit } from '../visit.js';

export const STATIC_TYPES: Record<string, string> = {
  conversation_end: 'The conversation has ended (by any means)',
  conversation_ended_by_user: 'The conversation is ended by the participant',
  conversation_ended_by_bot: 'The conversation is ended by the bot',
  conversation_ended_via_api: 'The conversation is ended via the API',
  conversation_ended_by_event: 'The conversation is ended by an event',
  conversation_ended_manually: 'The conversation is manually ended by an admin',
  last_timeout: 'The last timeout occurs',
  conversation_start: 'A new conversation is started',
  new_human_message: 'A new human message is received',
  new_bot_message: 'A new bot message is received',
  participant_joined: 'A new participant joined the experiment',
};

export const ACTION_TYPES: Record<string, string> = {
  log: 'Log the last message',
  end_conversation: 'End the conversation',
  send_message_to_bot: 'Prompt the bot to message the user',
  schedule_trigger: 'Trigger a schedule',
  pipeline_start: 'Start a pipeline',
};

/** In OCS's own odd manner: a day is "1 day, 0 minute, 0 second". */
function inWords(delay: number): string {
  const [days, hours] = [Math.floor(delay / 86_400), Math.floor(delay / 3600) % 24];
  const [minutes, seconds] = [Math.floor(delay / 60) % 60, delay % 60];
  const count = (amount: number, unit: string): string => `${amount} ${unit}${amount > 1 ? 's' : ''}`;
  const parts = [
    days > 0 && count(days, 'day'),
    (hours > 0 || (days > 0 && minutes + seconds > 0)) && count(hours, 'hour'),
    (minutes > 0 || days > 0 || (hours > 0 && seconds > 0)) && count(minutes, 'minute'),
    count(seconds, 'second'),
  ];
  return parts.filter(Boolean).join(', ');
}

function cells(events: string, { id, when, action, active }: Trigger): Content[] {
  const url = `${events}/${when.kind}/${id}`;
  const params = Object.entries(action.params).map(([name, value]) => {
    const text = String(value ?? 'None');
    return html`<li><strong>${name}</strong>: ${text.length > 100 ? `${text.slice(0, 100)}...` : text}</li>`;
  });
  return [
    when.kind === 'timeout' ? `No response for ${inWords(when.delay)}` : STATIC_TYPES[when.type],
    ACTION_TYPES[action.type],
    html`<ul>${params}</ul>`,
    when.kind === 'timeout' ? `${when.totalNumTriggers} times` : NO_VALUE,
    0,
    html`<dialog id="toggleEventModal-${id}"><a href="${url}/toggle-active">Confirm</a></dialog>
<a href="${url}/logs" aria-label="View logs">View Logs</a>
<a href="${url}" aria-label="Edit event">Edit</a>
<a href="${url}/delete" aria-label="Delete event">Delete</a>
<button type="button" aria-label="Toggle active flag for this event"> ${active ? 'Disable' : 'Enable'} </button>`,
  ];
}

/** The Working Version's triggers. Only the wording of the last button tells whether one is active. */
export function eventsTable({ root }: Visit, chatbot: Chatbot): Content {
  const rows = live(chatbot.triggers).sort((a, b) => a.when.kind.localeCompare(b.when.kind));
  if (rows.length === 0) return '';
  return drawTable({
    headers: ['When...', 'Then...', 'With these parameters...', 'Repeat', 'Error Count', 'Actions'],
    rows,
    attributes: ({ id, when }) => recordAttributes(`${when.kind === 'timeout' ? '__timeout__' : when.type}-${id}`),
    cells: (trigger) => cells(`${root}/chatbots/${chatbot.id}/events`, trigger),
  });
}
