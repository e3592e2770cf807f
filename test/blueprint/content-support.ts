import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { expiryChain, fallbackContent, type NodeContent, stateContent } from '../../src/blueprint/content/index.js';
import type { JsonObject, Report, Spec } from '../../src/spec/types.js';

const RUNNER = fileURLToPath(new URL('content-runner.py', import.meta.url));
/** `python3` is often a version manager's shim, which takes far longer to start than Python does. */
const PYTHON = execFileSync('python3', ['-c', 'import sys; print(sys.executable)'], { encoding: 'utf8' }).trim();

/** Runs many tasks of content-runner.py in one process. */
export function python<T>(tasks: unknown[][]): T[] {
  const options = { input: JSON.stringify(tasks), encoding: 'utf8', maxBuffer: 2 ** 26 } as const;
  return JSON.parse(execFileSync(PYTHON, ['-I', '-S', RUNNER], options));
}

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
    interviews: [{ id: 'te001', questions: ['How many?'] }],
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

export interface World {
  participant_data: JsonObject;
  session_state: JsonObject;
  temp_state: JsonObject;
  ended: boolean;
}

export interface Run {
  outcome: 'returned' | 'aborted' | 'raised';
  output: string;
  world: World;
  posts: { url: string; auth: string | null; body: JsonObject }[];
}

export function worldOf(participant_data: JsonObject = IDS): World {
  return { participant_data: { ...participant_data }, session_state: {}, temp_state: {}, ended: false };
}

/** One session of a bot, with the test in the place of the router, the model and HQ. */
export class Session {
  world: World;
  posts: Run['posts'] = [];
  prompts: string[] = [];
  answer: number | 'unreachable' = 200;

  constructor(
    public spec: Spec,
    participantData?: JsonObject,
  ) {
    this.world = worldOf(participantData);
  }

  /** A turn that the router sent to an interview. Gives what the participant sees. */
  turn(modelSays: string, participantSays = 'An answer.') {
    this.world.temp_state.user_input = participantSays;
    return this.run(stateContent(this.spec), modelSays).output;
  }

  fallback() {
    return this.run(fallbackContent(this.spec), 'Hello').output;
  }

  timeout(modelSays = 'Reported.', lastMessage = 'ai: How many?') {
    let input = lastMessage;
    this.world.temp_state.user_input = lastMessage;
    for (const { content, reports } of expiryChain(this.spec)) {
      if (reports) {
        this.prompts.push(this.render(content));
        input = modelSays;
        continue;
      }
      const { outcome, output } = this.run(content, input);
      if (outcome !== 'returned') return outcome;
      input = output;
    }
    return 'returned';
  }

  render(content: NodeContent) {
    return python<string>([['render', content.params.prompt, this.world]])[0] as string;
  }

  private run(content: NodeContent, input: string) {
    const run = python<Run>([['run', content.params.code, input, this.world, this.answer]])[0] as Run;
    this.world = run.world;
    this.posts.push(...run.posts);
    return run;
  }
}
