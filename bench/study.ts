// A bot that code conducts, on the sandbox, with as many Sessions as a benchmark wants. A whole interview is 30 messages.
// One conversation of each kind is really held, and the Sessions are copies of those, five to a participant.
import { spawn } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { openEngine } from '../src/engine/engine.js';
import { tagOf } from '../src/interview/tags.js';
import { createLog } from '../src/log.js';
import { age, type ChatSession, CONNECT, startSandbox, startSandboxHq } from '../src/sandbox/index.js';
import { enrol } from '../src/sandbox/ocs/sessions.js';
import { loadSettings } from '../src/settings/index.js';
import { checkSpec } from '../src/spec/check.js';
import { BUNDLE, UNHINDERED } from '../test/support/rig.js';

export const DAY = 86_400_000;
/** On Linux a new process's `maxRSS` starts at its parent's, which holds the sandbox. */
export const REPORT_PEAK = `data:text/javascript,
import { existsSync, readFileSync } from 'node:fs';
const own = () => parseInt(readFileSync('/proc/self/status', 'utf8').split('VmHWM:')[1]);
process.on('exit', () => console.error('peak', existsSync('/proc/self/status') && own() || process.resourceUsage().maxRSS));`;

const INTERVIEWS = ['te001', 'te002', 'te003', 'te004', 'te005'];
const QUESTIONS = 13;
/** How many replies the participant sends. */
const KINDS = { waiting: 0, in_progress: 8, unsent: Number.POSITIVE_INFINITY, completed: Number.POSITIVE_INFINITY };
export type Kind = keyof typeof KINDS;

function answersTo(questions: number): string[] {
  return Array.from({ length: questions }, (_, n) =>
    n % 3 ? String(n + 10) : 'The road was flooded, and two of the mothers had gone to the market. '.repeat(2),
  );
}

export function studyOf(key: string, hq: string, length = QUESTIONS): object {
  const report = (name: string): object => ({ url: `${hq}/a/kano/api/case/custom/${name}/`, auth: 'HQ key' });
  const questions = answersTo(length).map((_, n) => ({
    name: `question_${n}`,
    type: n % 3 ? 'integer' : 'text',
    label: `What can you tell us about part ${n} of your work this week?`,
  }));
  return {
    key,
    name: key,
    conducted_by: 'code',
    reading_time: '0',
    consent: 'May we ask you some questions about your work?',
    interviews: INTERVIEWS.map((id) => ({ id, questions })),
    completion: report('done'),
    expiry: { ...report('over'), after: '30 days' },
    channels: [{ platform: CONNECT, bot_name: key }],
  };
}

/** Its spec is `bot.json` in its `home`. */
export async function openStudy(questions = QUESTIONS) {
  const home = mkdtempSync(join(tmpdir(), 'botwright-study-'));
  const [ocs, hq] = await Promise.all([startSandbox(UNHINDERED), startSandboxHq()]);
  // The pace of reports is a fixed wait, and says nothing of scale.
  const env = { ...ocs.env, ...hq.env, BOTWRIGHT_HOME: home, BOTWRIGHT_REPORT_INTERVAL: '1ms' };
  const settings = loadSettings({ ...process.env, ...env }, home);
  const engine = await openEngine(settings, createLog(settings, 'error'));
  const { spec } = checkSpec(studyOf('kano', hq.url, questions));
  writeFileSync(join(home, 'bot.json'), JSON.stringify(spec));
  const worker = await engine.startWorker({ bundle: BUNDLE });
  await engine.jobs.wait((await engine.jobs.setUp(spec, {}, { attended: true })).id);
  const { team } = ocs.state;
  const [chatbot] = team.chatbots.values();
  if (!chatbot) throw new Error('The bot was not set up.');

  const originals = {} as Record<Kind, ChatSession>;
  for (const [kind, replies] of Object.entries(KINDS)) {
    hq.state.domain('kano').refuseReport = kind === 'unsent' ? () => ({ status: 429 }) : undefined;
    const participant = ocs.participant(chatbot.uuid);
    const id = await participant.start({ interview_id: 'te001', cohort_id: 'c', participant_id: 'p' });
    for (const reply of ['Hello', 'yes', ...answersTo(questions)].slice(0, replies)) await participant.say(reply);
    originals[kind as Kind] = team.sessions.get(id) as ChatSession;
  }
  team.sessions.clear();
  hq.state.domains.clear();

  /** Adds the Session with this number, begun that long ago. */
  function add(n: number, kind: Kind, agoMs: number): ChatSession {
    const [original, who] = [originals[kind], Math.floor(n / 5)];
    const ids = { interview_id: INTERVIEWS[n % 5] ?? '', cohort_id: `c${who % 8}`, participant_id: `p${who}` };
    const participant = enrol(team, `connect-${who}`, CONNECT);
    participant.data.set(original.chatbot.uuid, { ...ids, interview_id: kind === 'completed' ? '' : ids.interview_id });
    const opened = kind !== 'waiting' && { interview_route: ids.interview_id, report_data: ids };
    const state = { ...original.state, ...ids, ...opened };
    // Nothing reads the chat of an interview that has been reported, so those share their messages.
    const isShared = kind === 'completed';
    const messages = isShared ? [] : original.messages.map((message) => ({ ...message }));
    const session: ChatSession = { ...original, id: randomUUID(), participant, state, messages };
    age([session], original.createdAt - (Date.now() - agoMs));
    if (isShared) session.messages = original.messages;
    if (kind !== 'waiting') session.tags = [tagOf('chat', session.createdAt)];
    team.sessions.set(session.id, session);
    return session;
  }

  async function close(): Promise<void> {
    await Promise.all([engine.close(), ocs.close(), hq.close()]);
    rmSync(home, { recursive: true, force: true, maxRetries: 5 });
  }
  return { home, env, ocs, hq, engine, worker, spec, originals, add, close };
}

/** Runs Node, with its standard output in the file `output`. */
export async function timed(
  args: string[],
  env: NodeJS.ProcessEnv,
  cwd: string,
): Promise<{ seconds: number; stderr: string }> {
  const output = await open(join(cwd, 'output'), 'w');
  const start = performance.now();
  const child = spawn(process.execPath, ['--import', REPORT_PEAK, ...args], {
    env,
    cwd,
    stdio: ['ignore', output.fd, 'pipe'],
  });
  const [stderr, [status]] = await Promise.all([child.stderr && text(child.stderr), once(child, 'exit')]);
  const seconds = (performance.now() - start) / 1000;
  await output.close();
  if (status !== 0) throw new Error(`node ${args[0]} failed: ${stderr}`);
  return { seconds, stderr: stderr ?? '' };
}

export function peakIn(stderr: string): number {
  return Number(/^peak (\d+)$/m.exec(stderr)?.[1]) / 1024;
}
