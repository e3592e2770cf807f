import type { Answer, Progress } from '../../interview/state.js';
import type { ChatOutcome } from '../../interview/test-chat.js';
import type { Interview, JsonObject } from '../../spec/types.js';

export interface ChatChoice {
  /** It may be left out if the bot has only one. */
  interview?: string;
  /** Without it, a bot that has several asks. */
  language?: string;
}

/** Whom a real interview is held as. */
export interface ChatParticipant {
  id: string;
  cohort?: string;
}

export interface ChatMessage {
  from: 'bot' | 'participant';
  text: string;
}

export interface ChatResult {
  messages: ChatMessage[];
  /** `in_progress` if the replies ran out first. */
  outcome: ChatOutcome;
  /** By the question's name, as they are stored. One that was skipped has null. */
  answers: Record<string, Answer>;
  follow_ups: Progress['follow_ups'];
  /** The body that HQ would get, or null if it would get none. */
  report: JsonObject | null;
  /** How this chat differs from a participant's. */
  notes: string[];
}

/** A bot in a Session that is held by hand, here or on OCS. */
export interface TestBot {
  readonly interview: Interview;
  readonly state: JsonObject;
  readonly notes: string[];
  /** Gives the bot's reply, and throws if the turn fails. */
  say(text: string): Promise<string>;
  end(): Promise<void>;
}
