import { z } from 'zod';
import { codeNode } from '../../interview/code-node.js';
import { settingsOf } from '../../interview/settings.js';
import { readState } from '../../interview/state.js';
import { FIRST_MESSAGE, outcomeOf } from '../../interview/test-chat.js';
import { runAlone } from '../../sandbox/runtime/alone.js';
import { questionsOf } from '../../spec/questions.js';
import type { Interview, JsonObject, Spec } from '../../spec/types.js';
import type { ChatMessage, ChatResult, TestBot } from './types.js';

const reportSchema = z.record(z.string(), z.json()).nullable();

/** One interview, held by hand. */
export class Conversation {
  readonly #messages: ChatMessage[] = [];

  constructor(
    private readonly spec: Spec,
    private readonly bot: TestBot,
  ) {}

  get interview(): Interview {
    return this.bot.interview;
  }

  get notes(): string[] {
    return this.bot.notes;
  }

  get isOver(): boolean {
    return outcomeOf(readState(this.bot.state)) !== 'in_progress';
  }

  /** Gives the bot's first message. The one that prompts it is no part of the conversation. */
  begin(): Promise<string> {
    return this.#hear(FIRST_MESSAGE);
  }

  /** Gives the bot's answer. */
  reply(text: string): Promise<string> {
    this.#messages.push({ from: 'participant', text });
    return this.#hear(text);
  }

  /** Begins, and gives each reply until they run out or the interview ends. */
  async play(replies: string[]): Promise<this> {
    await this.begin();
    for (const text of replies) if (!this.isOver) await this.reply(text);
    return this;
  }

  async result(): Promise<ChatResult> {
    const state = readState(this.bot.state);
    return {
      messages: [...this.#messages],
      outcome: outcomeOf(state),
      answers: this.#inOrder(state.progress?.answers),
      follow_ups: this.#inOrder(state.progress?.follow_ups),
      report: this.isOver ? await this.#report() : null,
      notes: [...this.notes],
    };
  }

  end(): Promise<void> {
    return this.bot.end();
  }

  async #hear(said: string): Promise<string> {
    const text = await this.bot.say(said);
    this.#messages.push({ from: 'bot', text });
    return text;
  }

  /** OCS keeps keys in an order of its own. */
  #inOrder<T>(byName: Record<string, T> = {}): Record<string, T> {
    const places = new Map(questionsOf(this.interview).map(({ name }, index) => [name, index]));
    const placeOf = ([name]: [string, T]): number => places.get(name) ?? places.size;
    return Object.fromEntries(Object.entries(byName).sort((a, b) => placeOf(a) - placeOf(b)));
  }

  async #report(): Promise<JsonObject | null> {
    const node = codeNode('unsent_report_node', settingsOf(this.spec));
    return reportSchema.parse(await runAlone(node, { input: '', sessionState: this.bot.state }));
  }
}
