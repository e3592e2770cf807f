import type { Spec } from '../../spec/types.js';
import type { App } from '../app.js';
import { chosenInterview, chosenLanguage } from './choose.js';
import { Conversation } from './conversation.js';
import { OfflineBot } from './offline.js';
import type { ChatChoice, ChatMessage, ChatParticipant, ChatResult } from './types.js';

export type { ChatChoice, ChatMessage, ChatResult, Conversation };

export interface ChatRequest extends ChatChoice {
  /** What the participant writes, in order. Any that are left when the interview ends are not sent. */
  replies?: string[];
}

export interface ChatPlace {
  /** Holds it on OCS, and not in this process. */
  live?: App;
  /** With `live`, makes it a real interview, which is listed and reported like any other. */
  participant?: ChatParticipant;
  /** The spec comes from the caller's own command line or program, so its own nodes may run here. */
  attended: boolean;
}

/** The one way to hold an interview by hand. Whoever opens a live one must end it. */
export async function openChat(spec: Spec, choice: ChatChoice, place: ChatPlace): Promise<Conversation> {
  const { live, participant, attended } = place;
  const language = chosenLanguage(spec, choice.language);
  if (live) {
    const { openLiveBot } = await import('./live.js');
    return new Conversation(
      spec,
      await openLiveBot(live, spec, { interview: choice.interview, language }, participant),
    );
  }
  const otherwise = 'One that a sheet added is only in OCS, and needs "botwright chat" with --live.';
  const interview = chosenInterview(spec.interviews, choice.interview, 'The spec', otherwise);
  return new Conversation(spec, new OfflineBot(spec, interview, language, attended));
}

/**
 * Holds an interview that code conducts, with these replies. It needs no settings, and sends nothing. The Python of the
 * spec's own `nodes` runs with this program's rights, so set `runNodes` to false for a spec that you do not trust.
 */
export async function chat(spec: Spec, request: ChatRequest = {}, { runNodes = true } = {}): Promise<ChatResult> {
  const conversation = await openChat(spec, request, { attended: runNodes });
  return (await conversation.play(request.replies ?? [])).result();
}
