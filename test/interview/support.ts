import { expect } from 'vitest';
import { NO_REFERENCES } from '../../src/blueprint/design.js';
import { expiryGraph } from '../../src/blueprint/graph/expiry-graph.js';
import { blankGraph } from '../../src/blueprint/graph/graph.js';
import { mainGraph } from '../../src/blueprint/graph/main-graph.js';
import { STOCK_APOLOGY } from '../../src/interview/session.js';
import { readState } from '../../src/interview/state.js';
import { type ModelRequest, runPipeline } from '../../src/sandbox/runtime/index.js';
import { checkSpec } from '../../src/spec/check.js';
import type { JsonObject } from '../../src/spec/types.js';

export const IDS = { interview_id: 'w1', cohort_id: 'c1', participant_id: 'p1' };
export const NOW = Date.parse('2026-05-22T10:00:00Z');

/** The graphs of a bot whose interview `w1` has `questions`. A field that is null is left out. */
export function botOf({ questions, ...more }: Record<string, unknown>) {
  const fields = {
    key: 'study',
    name: 'Study',
    conducted_by: 'code',
    interviews: [{ id: 'w1', questions }],
    completion: { url: 'https://hq.example.org/completion' },
    expiry: { url: 'https://hq.example.org/expiry' },
    ...more,
  };
  const { spec } = checkSpec(Object.fromEntries(Object.entries(fields).filter(([, value]) => value !== null)));
  const author = { key: spec.key, job: 'test', bot: 1, adopted: false };
  const design = { spec, author, references: NO_REFERENCES, actionIds: {}, events: [], prune: true };
  return { main: mainGraph(blankGraph(), design), expiry: expiryGraph(blankGraph(), design) };
}

/** One participant and a bot's real Python, with the test in the place of the channel, the clock, the model and HQ. */
export class Chat {
  stored: JsonObject = {};
  ended = false;
  now = NOW;
  hq = 200;
  /** What the model writes. With none, it fails. */
  model: string | undefined;
  /** Those that HQ accepted. */
  reports: JsonObject[] = [];
  modelCalls: ModelRequest[] = [];
  #last = '';

  constructor(
    public bot: ReturnType<typeof botOf>,
    public data: JsonObject = IDS,
  ) {}

  get state() {
    return readState(this.stored);
  }

  /** As after a /reset, or HQ's start of an interview. */
  newSession(data: JsonObject = {}) {
    [this.stored, this.ended, this.data] = [{}, false, { ...this.data, ...data }];
  }

  async say(text: string, afterMs = 10_000) {
    return (await this.sayAtOnce([text], afterMs))[0] as string;
  }

  /** OCS takes no lock: each turn reads the same state, and saves its own only if it differs from that. */
  async sayAtOnce(texts: string[], afterMs = 10_000) {
    if (this.ended) this.newSession();
    this.now += afterMs;
    const before = { sessionState: this.stored, participantData: this.data };
    const replies: string[] = [];
    for (const text of texts) replies.push(await this.#run('main', text, before));
    this.#last = replies.at(-1) ?? '';
    return replies;
  }

  async timeout() {
    this.now += 86_400_000;
    await this.#run('expiry', `ai: ${this.#last}`, { sessionState: this.stored, participantData: this.data });
  }

  async #run(graph: 'main' | 'expiry', input: string, before: Record<'sessionState' | 'participantData', JsonObject>) {
    const result = await runPipeline(
      this.bot[graph],
      { input, ...before, now: new Date(this.now) },
      {
        model: (request) => {
          this.modelCalls.push(request);
          if (this.model === undefined) throw new Error('The model is down.');
          return { text: this.model };
        },
        http: async ({ url, body = '' }) => {
          if (this.hq === 200) this.reports.push({ to: url.split('/').at(-1), ...JSON.parse(body) });
          return { status: this.hq };
        },
      },
    );
    if (!result.ok) {
      expect(result.error).toMatch(/The model is down|report was not taken/);
      return `${STOCK_APOLOGY} processing your message.`;
    }
    const differs = (key: keyof typeof before) => JSON.stringify(result[key]) !== JSON.stringify(before[key]);
    if (differs('sessionState')) this.stored = result.sessionState;
    if (differs('participantData')) this.data = result.participantData;
    this.ended ||= result.ended;
    // The schema drops a key that it does not know, and a value of another shape.
    expect(this.state).toEqual(this.stored);
    return result.reply;
  }
}
