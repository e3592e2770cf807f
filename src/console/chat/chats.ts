import { createHash } from 'node:crypto';
import { LRUCache } from 'lru-cache';
import { z } from 'zod';
import { type ChatChoice, type ChatResult, type Conversation, openChat } from '../../app/chat/index.js';
import { BotwrightError } from '../../problem.js';
import { LIMITS } from '../../spec/limits.js';
import type { Spec } from '../../spec/types.js';

const repliesSchema = z.array(z.string()).max(LIMITS.chatReplies);

/** The replies so far, as the page's form holds them. */
export function repliesIn(field: string): string[] {
  try {
    return repliesSchema.parse(JSON.parse(field || '[]'));
  } catch {
    throw new BotwrightError('invalid-input', 'This chat is too long, or could not be read. Start it again.');
  }
}

/**
 * A chat is nothing but its replies, so any process can carry it on, and the browser's Back button works. Recent ones are
 * kept only so that a reply need not play all the earlier ones again.
 */
export class Chats {
  readonly #recent = new LRUCache<string, Conversation>({ max: 20, ttl: 30 * 60_000, ttlAutopurge: true });

  async carryOn(spec: Spec, choice: ChatChoice, before: string[], reply: string): Promise<ChatResult> {
    const keyOf = (replies: string[]): string =>
      createHash('sha256')
        .update(JSON.stringify([spec, choice, replies]))
        .digest('hex');
    const key = keyOf(before);
    const kept = this.#recent.get(key);
    // It is about to change, so no other request may find it.
    this.#recent.delete(key);
    const conversation = kept ?? (await (await openChat(spec, choice, { attended: false })).play(before));
    const isSent = reply !== '' && !conversation.isOver;
    if (isSent) await conversation.reply(reply);
    const result = await conversation.result();
    if (!conversation.isOver) this.#recent.set(isSent ? keyOf([...before, reply]) : key, conversation);
    return result;
  }
}
