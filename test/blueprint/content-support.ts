import { NO_REFERENCES } from '../../src/blueprint/design.js';
import { expiryGraph } from '../../src/blueprint/graph/expiry-graph.js';
import { blankGraph, type Graph, nameOf } from '../../src/blueprint/graph/graph.js';
import { mainGraph } from '../../src/blueprint/graph/main-graph.js';
import { HttpFailure, runPipeline } from '../../src/sandbox/runtime/index.js';
import type { JsonObject, Report, Spec } from '../../src/spec/types.js';

export { reportAction } from '../../src/blueprint/report-action.js';

export const COMPLETION_URL = 'https://hq.example.org/complete/';
export const EXPIRY_URL = 'https://hq.example.org/expire/';
export const IDS = { interview_id: 'te001', cohort_id: '08TRS', participant_id: 'c1f3' };

export function completion(via: Report['via'], more: Partial<Report> = {}): Report {
  return { url: COMPLETION_URL, auth: 'HQ key', fields: {}, via, ...more };
}

export function expiry(via: Report['via'], more: Partial<Report> = {}) {
  return { ...completion(via, { url: EXPIRY_URL, ...more }), after: '24h' };
}

export function specOf(more: Partial<Spec> = {}): Spec {
  return {
    key: 'kano',
    name: 'Kano',
    fallback_message: 'Nothing is open.',
    interviews: ['te001', 'te002', '7'].map((id) => ({ id, questions: ['How many?'] })),
    router: { route_key: 'interview_id', data_source: 'participant_data' },
    completion: completion('code'),
    expiry: expiry('code'),
    actions: [],
    events: [],
    nodes: [],
    cohorts: [],
    ...more,
  };
}

const built = new WeakMap<Spec, { main: Graph; expiry: Graph }>();

/** The two Pipelines that a spec gives a new bot. */
export function graphsOf(spec: Spec) {
  const design = {
    spec,
    author: { key: spec.key, job: 'job', bot: 1, adopted: false },
    references: NO_REFERENCES,
    actionIds: { completion: 1, expiry: 2 },
    events: [],
    prune: true,
  };
  const graphs = built.get(spec) ?? {
    main: mainGraph(blankGraph(), design),
    expiry: expiryGraph(blankGraph(), design),
  };
  built.set(spec, graphs);
  return graphs;
}

export function paramsOf({ nodes }: Graph, name: string) {
  return nodes.find((node) => nameOf(node) === name)?.params;
}

/** One Session of a bot, whose Pipelines run on the sandbox's runtime. The test is in the place of the model and HQ. */
export class Session {
  world: { participant_data: JsonObject; session_state: JsonObject; ended: boolean };
  posts: { url: string; auth: string | null; body: JsonObject }[] = [];
  /** What the model of the latest turn was told, and what that of each timeout was. */
  prompt = '';
  expiryPrompts: string[] = [];
  answer: number | 'unreachable' = 200;

  constructor(
    public spec: Spec,
    participantData: JsonObject = IDS,
  ) {
    this.world = { participant_data: { ...participantData }, session_state: {}, ended: false };
  }

  /** Gives what the participant sees. */
  async turn(modelSays: string, participantSays = 'An answer.') {
    const result = await this.run(graphsOf(this.spec).main, participantSays, (prompt) => {
      this.prompt = prompt;
      return modelSays;
    });
    if (!result.ok) throw new Error(`The node ${result.node} failed: ${result.error}`);
    return result.reply;
  }

  /** A turn that must not reach a model. */
  async fallback() {
    this.prompt = '';
    const reply = await this.turn('');
    if (this.prompt) throw new Error('The message went to an interview.');
    return reply;
  }

  async timeout(modelSays = 'Reported.', lastMessage = 'ai: How many?') {
    const result = await this.run(graphsOf(this.spec).expiry, lastMessage, (prompt) => {
      this.expiryPrompts.push(prompt);
      return modelSays;
    });
    if (result.ok) return result.aborted ? 'aborted' : 'returned';
    // The bot raises only a plain Exception on purpose.
    if (result.error.startsWith('Error: Exception(')) return 'raised';
    throw new Error(`The node ${result.node} failed: ${result.error}`);
  }

  private async run(graph: Graph, input: string, model: (prompt: string) => string) {
    const { participant_data: participantData, session_state: sessionState, ended } = this.world;
    const result = await runPipeline(
      graph,
      { input, participantData, sessionState },
      {
        model: ({ prompt }) => ({ text: model(prompt) }),
        auth: (auth) => ({ auth }),
        http: async ({ url, headers, body = '' }) => {
          this.posts.push({ url, auth: headers.auth ?? null, body: JSON.parse(body) });
          if (this.answer === 'unreachable') throw new HttpFailure('TimeoutError', 'No answer');
          return { status: this.answer, body: this.answer === 400 ? 'No\n such case' : '' };
        },
      },
    );
    if (result.ok) {
      const { participantData: participant_data, sessionState: session_state } = result;
      this.world = { participant_data, session_state, ended: ended || result.ended };
    }
    return result;
  }
}
