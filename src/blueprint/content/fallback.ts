import type { Spec } from '../../spec/types.js';
import type { Edition } from './edition.js';
import { closing, completionByCode, deliveringInChat, READING } from './helpers.js';
import { codeNode, type NodeContent } from './node.js';
import { python } from './text.js';

export const DEFAULT_FALLBACK_MESSAGE =
  'Thank you for your message. There is no interview open for you right now. We will write to you when there is one.';

export function fallbackMessage(spec: Spec): string {
  return spec.fallback_message ?? DEFAULT_FALLBACK_MESSAGE;
}

const END_UNLESS_OPEN = `
# An interview that was withdrawn halfway stays open, so that its expiry is still reported.
if get_session_state_key("interview_status") != "in_progress":
    end_session()
`;

/** The node for a participant whose route key names no interview. */
export function fallbackContent(spec: Spec, edition: Edition = 'current'): NodeContent {
  const report = completionByCode(spec);
  return codeNode([
    // The route key can change while a completion is unsent, and ending the session would lose that report.
    ...(report ? [READING, closing(spec.router), deliveringInChat(spec, report, edition)] : []),
    spec.expiry ? END_UNLESS_OPEN : 'end_session()',
    `return ${python(fallbackMessage(spec))}`,
  ]);
}
