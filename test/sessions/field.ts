// Interviews on the sandbox, over Connect, in which the test decides what the model says and how much time goes by.
import { randomUUID } from 'node:crypto';
import { afterAll, beforeAll, beforeEach, expect } from 'vitest';
import type { ResultsQuery } from '../../src/app/results.js';
import type { BotResult } from '../../src/job.js';
import type { ReconcileOptions } from '../../src/requests/reconcile.js';
import { age, CONNECT, type Sandbox } from '../../src/sandbox/index.js';
import { ongoingSession } from '../../src/sandbox/ocs/sessions.js';
import type { Chatbot } from '../../src/sandbox/ocs/state.js';
import { scriptedModel } from '../../src/sandbox/runtime/scripted-model.js';
import { checkSpec } from '../../src/spec/check.js';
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

/** What the model is to say, by the participant's message. */
const script = new Map<string, string | typeof FAILS>();

function steeredModel(request: Parameters<typeof scriptedModel>[0]) {
  const text = script.get(request.messages.at(-1)?.text ?? '');
  if (text === FAILS) throw new Error('The model is down.');
  return text === undefined ? scriptedModel(request) : { text };
}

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
    /** HQ stores every report, and then answers this. */
    storeThen(status: number) {
      field.hq().refuseReport = (report) => (field.hq().reports.push(report) ? { status } : undefined);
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
    /** One run of a watch. */
    async watch(): Promise<BotResult> {
      const { temporal, settings } = rig.engine;
      const how = {
        workflowId: randomUUID(),
        taskQueue: settings.temporal.taskQueue,
        args: [spec, { attended: true }],
      };
      const job = await temporal.client.workflow.execute('watchBot', how).catch((error) => error.cause.details[0]);
      return job.bots[0];
    },
    reconcile: async (options?: ReconcileOptions) => (await rig.jobs.wait(await start(options))).bots[0],
  };
}

function workerOf(rig: Rig, chatbot: Chatbot, name: string) {
  const sandbox = rig.sandbox as Sandbox;
  const { team } = sandbox.state;
  sandbox.state.model = steeredModel;
  const participant = sandbox.participant(chatbot.uuid, `connect-${name}`.toLowerCase());
  const { phone } = participant;
  const enrolled = () => team.participants.get(`${CONNECT} ${phone.id}`);
  const sessions = () => [...team.sessions.values()].filter((each) => each.participant === enrolled());
  /** Passes over any reminder, and gives the reply. */
  const say = (message: string) => phone.unread().then(() => participant.say(message));

  const worker = {
    sessions,
    data: () => enrolled()?.data.get(chatbot.uuid) ?? {},
    open: () => ongoingSession(team, chatbot, enrolled()),
    said: () =>
      sessions().flatMap(({ messages }) =>
        messages.filter(({ role }) => role === 'assistant').map(({ content }) => content),
      ),

    /** As HQ does. An HQ from before `handoff` sends no `session_data`. */
    async start(interview_id = 'a', { sessionData = true, more = {} } = {}) {
      const ids = { interview_id, cohort_id: '08TRS', participant_id: name };
      await phone.unread();
      await participant.start({ ...ids, ...more }, sessionData ? ids : {});
      return worker;
    },

    /** One turn. Gives what the participant is sent. */
    write(modelSays: string | typeof FAILS = 'What about it?') {
      const message = `My private answer ${script.size}`;
      script.set(message, modelSays);
      return say(message);
    },

    say,
    reset: () => say('/reset'),
    timeout: () => sandbox.fireTimeouts(sessions()),
    /** Also moves the times of `reconcile`'s tries and claims. */
    wait(ms: number) {
      age(sessions(), ms);
      for (const { state } of sessions())
        for (const note of [state.report_attempt, state.report_claim] as Record<string, string>[])
          for (const key of ['at', 'uncertain_at'])
            if (note?.[key]) note[key] = new Date(Date.parse(note[key]) - ms).toISOString();
    },
  };
  return worker;
}
