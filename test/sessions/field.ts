// Interviews on the sandbox's Sessions. The sandbox runs no Python and fires no timeout, so this does: it runs the code
// of the Published Version, posts its reports to the sandbox's HQ, and keeps what OCS would keep of each turn.
import { randomUUID } from 'node:crypto';
import { afterAll, beforeAll, beforeEach, expect } from 'vitest';
import type { ResultsQuery } from '../../src/app/reader.js';
import type { ReconcileOptions } from '../../src/requests/reconcile.js';
import {
  type ChatSession,
  CONNECT,
  endSession,
  enrol,
  hear,
  ongoingSession,
  openSession,
  type Sandbox,
  say,
} from '../../src/sandbox/index.js';
import { type Chatbot, type PipelineNode, publishedVersion } from '../../src/sandbox/ocs/state.js';
import { checkSpec } from '../../src/spec/check.js';
import { python, type Run } from '../blueprint/content-support.js';
import { addChannel } from '../support/channels.js';
import { loadReleased } from '../support/released.js';
import { type Rig, type RigOptions, startRig } from '../support/rig.js';

export const MINUTE = 60_000;
export const HOUR = 60 * MINUTE;
/** Past the expiry of every bot here, and the grace. */
export const LONG = 49 * HOUR;
export const DONE = 'Na gode! [[INTERVIEW_COMPLETE]]';
/** In place of what the model says. */
export const FAILS = Symbol('the model fails');
export const REMINDER = { after: '1h', message: 'Are you still there?' };
const APOLOGY = 'Sorry, something went wrong while processing your message. Please try again later';

export function fieldOn(rig?: Rig) {
  const field = {
    rig: rig as Rig,
    /** The domain that takes the reports. */
    hq: () => field.rig.hq.state.domain('kano'),
    /** What HQ has stored, in short. */
    stored: () =>
      field.hq().reports.map(({ key, body }) => {
        const { interview_id, participant_id } = body as Record<string, string>;
        return `${key.replace('-key', '')} ${interview_id} ${participant_id}`;
      }),
    /** HQ answers this to every report, until it is called with nothing. */
    answer(status?: number, text?: string) {
      field.hq().refuseReport = status ? () => ({ status, text }) : undefined;
    },
    report: (kind: string, more: object = {}, domain = 'kano') => ({
      url: `${field.rig.hqProxy.url}/a/${domain}/api/case/custom/${kind}-key/`,
      auth: 'HQ key',
      via: 'code',
      ...more,
    }),

    async bot(changes: object = {}, jobOptions = {}) {
      const key = `bot-${randomUUID().slice(0, 8)}`;
      const input = {
        key,
        name: key,
        interviews: ['a', 'b'].map((id) => ({ id, questions: [`What about ${id}?`] })),
        completion: field.report('completion'),
        expiry: field.report('expiry'),
        channels: [{ platform: CONNECT, bot_name: key }],
        ...changes,
      };
      const job = await field.rig.apply(input, jobOptions);
      expect(job.status, JSON.stringify(job)).toBe('succeeded');
      return botOf(field.rig, job.bots[0]?.chatbot_id ?? 0, input);
    },

    /** A bot as an earlier release left it. */
    async released(name: string) {
      const person = await field.rig.person();
      const { id, spec } = await loadReleased(person, name, { hq: field.rig.hqProxy.url });
      await addChannel(person, id, CONNECT, { commcare_connect_bot_name: `Bot ${id}` });
      return botOf(field.rig, id, spec);
    },
  };
  return field;
}

/** One rig for a test file. Its bots stay from test to test, and its Sessions and reports do not. */
export function useField(options: RigOptions = {}) {
  const field = fieldOn();
  beforeAll(async () => {
    field.rig = await startRig(options);
  });
  beforeEach(() => {
    for (const { faults } of [field.rig.ocs, field.rig.hqProxy]) faults.clear();
    field.rig.sandbox?.state.team.sessions.clear();
    field.rig.hq.state.domains.clear();
  });
  afterAll(() => field.rig.close());
  return field;
}

export type FieldBot = ReturnType<typeof botOf>;

export function botOf(rig: Rig, id: number, input: object) {
  const { spec } = checkSpec(input);
  const chatbot = (rig.sandbox as Sandbox).state.team.chatbots.get(id) as Chatbot;
  const start = async (options: ReconcileOptions = {}, attended = true) =>
    (await rig.jobs.reconcile(spec, options, { attended })).id;
  return {
    id,
    spec,
    start,
    worker: (name: string) => workerOf(rig, chatbot, name),
    results: (query?: ResultsQuery) => rig.reader.results(spec, query),
    /** Oldest first, in short. */
    outcomes: async () =>
      (await rig.reader.results(spec)).interviews
        .toReversed()
        .map(({ interview_id, outcome, reported }) => `${interview_id} ${outcome} ${reported}`),
    reconcile: async (options?: ReconcileOptions) => (await rig.jobs.wait(await start(options))).bots[0],
  };
}

function workerOf(rig: Rig, chatbot: Chatbot, name: string) {
  const { state, env } = rig.sandbox as Sandbox;
  const { team } = state;
  const participant = enrol(team, `connect-${name}`, CONNECT);
  const sessions = () => [...team.sessions.values()].filter((each) => each.participant === participant);
  const open = () => ongoingSession(team, chatbot, participant);
  const data = () => participant.data.get(chatbot.uuid) ?? {};
  const served = () => publishedVersion(chatbot) ?? chatbot;
  const codeOf = (nodes: PipelineNode[], node: string) => nodes.find(({ params }) => params.name === node)?.params.code;

  /** Runs Code Nodes in a row. OCS keeps what they changed unless one raises. */
  async function run(session: ChatSession, codes: unknown[], input: string, user_input: string) {
    let world = { participant_data: data(), session_state: session.state, temp_state: { user_input }, ended: false };
    let output = input;
    for (const code of codes.filter(Boolean)) {
      const withAnswer = (status: number) => python<Run>([['run', code, output, world, status]])[0] as Run;
      let result = withAnswer(200);
      for (const { url, body } of result.posts) {
        const authorization = `ApiKey ${rig.hq.env.HQ_USERNAME}:${rig.hq.apiKey}`;
        const { status } = await fetch(url, { method: 'POST', headers: { authorization }, body: JSON.stringify(body) });
        if (status !== 200) result = withAnswer(status);
      }
      if (result.outcome === 'raised') return undefined;
      if (result.outcome === 'aborted') break;
      ({ world, output } = result as unknown as { world: typeof world; output: string });
    }
    participant.data.set(chatbot.uuid, world.participant_data);
    session.state = world.session_state;
    if (world.ended) endSession(session);
    return output;
  }

  const worker = {
    sessions,
    data,
    open,
    said: () =>
      sessions().flatMap(({ messages }) =>
        messages.filter(({ role }) => role === 'assistant').map(({ content }) => content),
      ),

    /** As HQ does. An HQ from before `handoff` sends no `session_data`. */
    async start(interview_id = 'a', { sessionData = true, more = {} } = {}) {
      const ids = { interview_id, cohort_id: '08TRS', participant_id: name };
      const body = {
        experiment: chatbot.uuid,
        platform: CONNECT,
        identifier: participant.identifier,
        start_new_session: true,
        message_text: 'Sannu!',
        participant_data: { ...ids, ...more },
        ...(sessionData && { session_data: ids }),
      };
      const headers = {
        'x-api-key': env.OCS_API_TOKEN,
        'content-type': 'application/json',
        'x-botwright-bystander': '1',
      };
      const reply = await fetch(`${env.OCS_BASE_URL}/api/trigger_bot`, {
        method: 'POST',
        headers,
        body: JSON.stringify(body),
      });
      expect(reply.status).toBe(200);
      return worker;
    },

    /** One turn. Gives what the participant is sent. */
    async write(modelSays: string | typeof FAILS = 'What about it?') {
      const session = open() ?? openSession(team, chatbot, participant);
      hear(session, 'My private answer');
      const { nodes } = served().pipeline;
      const isRouted = nodes.some(({ params }) => params.name === `interview-${data().interview_id}`);
      const code = codeOf(nodes, isRouted ? 'state' : 'fallback');
      const fails = isRouted && modelSays === FAILS;
      const reply = fails ? undefined : await run(session, [code], String(modelSays), 'My private answer');
      say(session, reply ?? APOLOGY);
      return reply;
    },

    reset() {
      const session = open();
      if (session) endSession(session);
      openSession(team, chatbot, participant);
    },

    /** OCS's timeout, which needs a message from the participant. It tries five times, and one stands for them all. */
    async timeout() {
      const session = open();
      const last = session?.messages.at(-1);
      if (!session?.messages.some(({ role }) => role === 'user')) return;
      const { nodes = [] } = team.pipelines.get(Number(served().triggers[0]?.action.params.pipeline_id)) ?? {};
      const input = `${last?.role === 'user' ? 'human' : 'ai'}: ${last?.content}`;
      await run(
        session,
        ['resend', 'guard', 'report', 'close'].map((node) => codeOf(nodes, node)),
        input,
        input,
      );
    },

    /** Moves all that the participant has done into the past. */
    wait(ms: number) {
      for (const session of sessions()) {
        session.createdAt -= ms;
        session.updatedAt -= ms;
        for (const message of session.messages) message.at -= ms;
      }
    },
  };
  return worker;
}
