import type { JsonObject } from '../spec/types.js';

/** Someone who chats with a bot, as OCS tells them apart. */
export interface ParticipantRef {
  identifier: string;
  platform: string;
}

export function participantKey({ platform, identifier }: ParticipantRef): string {
  return `${platform} ${identifier}`;
}

export interface ListedSession extends ParticipantRef {
  id: string;
  /** In milliseconds, by OCS's clock. */
  startedAt: number;
  /** Moves at the first reply, at the end, and when the API saves state. A turn does not move it. */
  changedAt: number;
  ended: boolean;
  /** Open, and nobody has written in it. */
  unanswered: boolean;
  state: JsonObject;
}

export interface Message {
  fromParticipant: boolean;
  at: number;
  content: string;
}

export interface WholeSession extends ListedSession {
  /** Oldest first. */
  messages: Message[];
}

/** How OCS's reply to a failed turn starts, when no model is there to write another. */
export const STOCK_APOLOGY = 'Sorry, something went wrong while';
