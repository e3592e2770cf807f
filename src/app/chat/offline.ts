import { blankGraph, type Graph, nameOf } from '../../blueprint/graph/graph.js';
import { mainGraph } from '../../blueprint/graph/main-graph.js';
import { standaloneDesign } from '../../blueprint/standalone.js';
import { startOf } from '../../interview/test-chat.js';
import { BotwrightError } from '../../problem.js';
import { HttpFailure, runPipeline } from '../../sandbox/runtime/index.js';
import { quote, refusal } from '../../spec/findings.js';
import { hasProbe, isCoded } from '../../spec/questions.js';
import type { Interview, JsonObject, Spec } from '../../spec/types.js';
import type { TestBot } from './types.js';

/** The types of node that need nothing of OCS. */
const SELF_CONTAINED = ['CodeNode', 'Passthrough', 'StaticRouterNode', 'BooleanNode'];
/** What a model writes when it has no follow-up question. */
const NO_FOLLOW_UP = { text: 'NONE' };

/** The graph that `apply` would build, run in this process. It sends nothing anywhere. */
export class OfflineBot implements TestBot {
  readonly notes: string[] = [];
  state: JsonObject;
  #data: JsonObject;
  #graph: Graph;
  /** The names of the spec's own nodes that run. */
  readonly #ownNodes = new Set<string>();

  /** Python is not kept from this machine, so the spec's own nodes run only if it is `trusted`. */
  constructor(
    spec: Spec,
    readonly interview: Interview,
    language: string | undefined,
    trusted: boolean,
  ) {
    if (!isCoded(spec, interview)) {
      const detail = `A model conducts the interview ${quote(interview.id)}, and there is no model offline.`;
      throw refusal({ detail, remedy: 'Apply the spec, and use "botwright chat" with --live.' });
    }
    if (hasProbe(interview)) this.notes.push('There is no model offline, so no follow-up question is asked.');
    let { router } = spec;
    if (router.data_source === 'temp_state') {
      router = { ...router, data_source: 'participant_data' };
      this.notes.push('A route in temp_state cannot be chosen from outside, so here it is in participant data.');
    }
    const design = standaloneDesign({ ...spec, router });
    this.#graph = mainGraph(blankGraph(), design);
    for (const { name, type } of spec.nodes) {
      if (!design.spec.nodes.some((node) => node.name === name))
        this.#leaveOut(name, 'it joins a node that only OCS has');
      else if (!SELF_CONTAINED.includes(type)) this.#leaveOut(name, `only OCS can run a ${type}`);
      else if (!trusted) this.#leaveOut(name, `only "botwright chat" runs a spec's own nodes`);
      else this.#ownNodes.add(name);
    }
    const start = startOf(router, interview.id, language);
    this.state = { ...start.sessionState, botwright_verify: true };
    this.#data = start.participantData;
  }

  async say(input: string): Promise<string> {
    let wantedServer = false;
    const refuse = (): never => {
      wantedServer = true;
      throw new HttpFailure('ConnectionError', 'An offline chat sends no request.');
    };
    const turn = await runPipeline(
      this.#graph,
      { input, sessionState: this.state, participantData: this.#data },
      { model: () => NO_FOLLOW_UP, http: async () => refuse(), auth: () => ({}) },
    );
    if (turn.ok) {
      [this.state, this.#data] = [turn.sessionState, turn.participantData];
      return turn.reply;
    }
    if (!wantedServer || !this.#ownNodes.delete(turn.node))
      throw new BotwrightError('rehearsal-failed', `The node ${quote(turn.node)} failed: ${turn.error}`);
    this.#leaveOut(turn.node, 'it needs a server, and an offline chat sends no request');
    return this.say(input);
  }

  async end(): Promise<void> {}

  #leaveOut(name: string, why: string): void {
    const nodes = this.#graph.nodes.map((node) =>
      nameOf(node) === name ? { ...node, type: 'Passthrough', params: { name } } : node,
    );
    this.#graph = { ...this.#graph, nodes };
    this.notes.push(`The node ${quote(name)} is left out: ${why}.`);
  }
}
