// `npm run bench -- results`, or `results=5000` for another number of Sessions.
//
// One bot on the sandbox has that many Sessions over the last 29 days, five to a participant. One in a hundred is open
// or owed, in equal parts: waiting, in progress, completed and unsent, expired in silence, and expired after a reply.
// One conversation of each kind is really held, and the Sessions are copies of those.
// `results --json` is the built command in a new process, from start to exit. So is its baseline, which asks for the
// pages in turn and then for those Sessions, eight at a time, and parses each reply. Each is the median of three turns.
import { spawn } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { openEngine } from '../src/engine/engine.js';
import { createLog } from '../src/log.js';
import {
  age,
  type ChatSession,
  CONNECT,
  type Sandbox,
  type SandboxHq,
  startSandbox,
  startSandboxHq,
} from '../src/sandbox/index.js';
import { enrol } from '../src/sandbox/ocs/sessions.js';
import { loadSettings } from '../src/settings/index.js';
import { checkSpec } from '../src/spec/check.js';
import { MAIN } from '../test/support/command.js';
import { BUNDLE, UNHINDERED } from '../test/support/rig.js';
import { Figures, median } from './figures.js';

const HOUR = 3_600_000;
const INTERVIEWS = ['te001', 'te002', 'te003', 'te004', 'te005'];
const UNSETTLED = ['waiting', 'in_progress', 'unsent', 'silent', 'idle'] as const;
/** The delay that the other benchmarks add, and none. With none, the command's own start and output stand out. */
const LATENCIES_MS = [150, 0];
const TURNS = 3;
const REPORT_PEAK = 'data:text/javascript,process.on("exit",()=>console.error("peak",process.resourceUsage().maxRSS))';
const BARE = `
const { OCS_BASE_URL: ocs, OCS_API_TOKEN: key, BOT, IDS } = process.env;
const get = async (url) => (await fetch(url, { headers: { 'x-api-key': key } })).json();
for (let next = ocs + '/api/sessions/?page_size=1500&experiment=' + BOT; next; ) ({ next } = await get(next));
const ids = (await import('node:fs')).readFileSync(IDS, 'utf8').split(' ').values();
await Promise.all(Array.from({ length: 8 }, async () => { for (const id of ids) await get(ocs + '/api/sessions/' + id + '/'); }));
`;

const PLACEHOLDERS = { interview_id: 'te001', cohort_id: '<cohort>', participant_id: '<participant>' };
/** How many messages the participant sends. Two finish the interview. */
const MESSAGES = { waiting: 0, silent: 0, in_progress: 1, idle: 1, unsent: 2, completed: 2 };

/** Holds one conversation of each kind, and takes it out of the sandbox. Its ids are the placeholders. */
async function originals(ocs: Sandbox, hq: SandboxHq, uuid: string): Promise<Map<string, ChatSession | undefined>> {
  const { sessions } = ocs.state.team;
  const held = new Map<string, ChatSession | undefined>();
  for (const [kind, messages] of Object.entries(MESSAGES)) {
    hq.state.domain('kano').refuseReport = kind === 'unsent' ? () => ({ status: 503 }) : undefined;
    const participant = ocs.participant(uuid);
    held.set(kind, sessions.get(await participant.start(PLACEHOLDERS)));
    for (let sent = 0; sent < messages; sent++) await participant.say('Twelve households.');
  }
  sessions.clear();
  hq.state.domains.clear();
  return held;
}

/** Gives the ids of the Sessions that are open or owed. */
async function fill(ocs: Sandbox, hq: SandboxHq, size: number): Promise<Set<string>> {
  const { team } = ocs.state;
  const [chatbot] = team.chatbots.values();
  if (!chatbot) throw new Error('The bot was not set up.');
  const held = await originals(ocs, hq, chatbot.uuid);
  const unsettled = new Set<string>();
  const now = Date.now();
  for (let n = 0; n < size; n++) {
    const [who, turn] = [Math.floor(n / 5), n % 5];
    const kind = turn === 4 && who % 20 === 0 ? UNSETTLED[(who / 20) % 5] : undefined;
    const isRecent = kind === 'waiting' || kind === 'in_progress';
    const at = now - (isRecent ? 1 : 29 * 24 - turn * 5 * 24) * HOUR + (n / size) * HOUR * (isRecent ? 0.5 : 100);
    const ids = { interview_id: INTERVIEWS[turn] ?? '', cohort_id: `c${who % 8}`, participant_id: `p${who}` };
    const original = held.get(kind ?? 'completed');
    if (!original) throw new Error('A conversation left no Session.');
    const withIds = (value: object) =>
      JSON.parse(
        JSON.stringify(value)
          .replaceAll(PLACEHOLDERS.interview_id, ids.interview_id)
          .replaceAll(PLACEHOLDERS.cohort_id, ids.cohort_id)
          .replaceAll(PLACEHOLDERS.participant_id, ids.participant_id),
      );
    const participant = enrol(team, `connect-${who}`, CONNECT);
    participant.data.set(chatbot.uuid, withIds(original.participant.data.get(chatbot.uuid) ?? {}));
    const messages = original.messages.map((message) => ({ ...message }));
    const session = { ...original, id: randomUUID(), participant, state: withIds(original.state), messages };
    age([session], original.createdAt - at);
    team.sessions.set(session.id, session);
    if (kind) unsettled.add(session.id);
  }
  return unsettled;
}

async function timed(
  args: string[],
  env: Record<string, string>,
  cwd: string,
): Promise<{ seconds: number; mb: number }> {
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
  return { seconds, mb: Number(/^peak (\d+)$/m.exec(stderr ?? '')?.[1]) / 1024 };
}

export async function run(size = 50_000): Promise<boolean> {
  const figures = new Figures();
  const home = mkdtempSync(join(tmpdir(), 'botwright-results-'));
  const [ocs, hq] = await Promise.all([startSandbox(UNHINDERED), startSandboxHq()]);
  // The pace is a fixed wait, and says nothing of scale.
  const env = { ...ocs.env, ...hq.env, BOTWRIGHT_HOME: home, BOTWRIGHT_REPORT_INTERVAL: '1ms' };
  const settings = loadSettings({ ...process.env, ...env }, home);
  const engine = await openEngine(settings, createLog(settings, 'error'));
  try {
    const report = (key: string): object => ({
      url: `${hq.url}/a/kano/api/case/custom/${key}/`,
      auth: 'HQ key',
      via: 'code',
    });
    const interviews = INTERVIEWS.map((id) => ({ id, questions: ['How many?'] }));
    const { spec } = checkSpec({
      key: 'kano',
      name: 'Kano',
      interviews,
      completion: report('done'),
      expiry: report('over'),
      channels: [{ platform: CONNECT, bot_name: 'Kano' }],
    });
    await engine.startWorker({ bundle: BUNDLE });
    const [bot] = (await engine.jobs.wait((await engine.jobs.setUp(spec, {}, { attended: true })).id)).bots;
    const unsettled = await fill(ocs, hq, size);
    writeFileSync(join(home, 'bot.json'), JSON.stringify(spec));
    writeFileSync(join(home, 'ids'), [...unsettled].join(' '));
    figures.show('Sessions', size);
    figures.show('of them open or owed', unsettled.size);

    const forSettled = (): number => {
      const owners = new Set([...unsettled].map((id) => ocs.state.team.sessions.get(id)?.participant.identifier));
      return ocs.requests.splice(0).filter(({ path, search }) => {
        const [session, owner] = [
          /^\/api\/sessions\/([^/]+)/.exec(path)?.[1],
          new URLSearchParams(search).get('identifier'),
        ];
        return (session && !unsettled.has(session)) || (owner && !owners.has(owner));
      }).length;
    };

    let peak = 0;
    for (const latencyMs of LATENCIES_MS) {
      ocs.state.options.latencyMs = latencyMs;
      const turns = [];
      for (let turn = 0; turn < TURNS; turn++) {
        const bare = await timed(
          ['--input-type=module', '-e', BARE],
          { ...env, BOT: bot?.public_id ?? '', IDS: 'ids' },
          home,
        );
        turns.push({ bare, results: await timed([MAIN, 'results', 'bot.json', '--json'], env, home) });
      }
      peak = Math.max(peak, ...turns.map(({ results }) => results.mb));
      const at = `at ${latencyMs} ms a request`;
      figures.show(`${at}: the bare requests`, median(turns.map(({ bare }) => bare.seconds)), 's');
      figures.show(`${at}: results`, median(turns.map(({ results }) => results.seconds)), 's');
      const ratio = median(turns.map(({ bare, results }) => results.seconds / bare.seconds));
      figures.atMost(`${at}: as a ratio`, ratio, 1.5, '×');
    }
    figures.atMost('results: memory', peak, 300, 'MB');
    figures.exactly(
      'results: interviews',
      JSON.parse(readFileSync(join(home, 'output'), 'utf8')).bots[0].interviews.length,
      size,
    );
    figures.exactly('results: requests for a settled Session', forSettled(), 0);

    const { id } = await engine.jobs.reconcile(spec, {}, { attended: true });
    await engine.jobs.wait(id);
    const owed = [...unsettled].filter((_, index) => index % 5 >= 2).length;
    figures.exactly('reconcile: reports that HQ took', hq.state.domain('kano').reports.length, owed);
    figures.show('reconcile: OCS requests a report', ocs.requests.length / owed);
    figures.exactly('reconcile: requests for a settled Session', forSettled(), 0);
    const runs = [];
    for await (const each of engine.temporal.client.workflow.list({
      query: `WorkflowType = 'reconcileBot' OR WorkflowType = 'reconcilePass'`,
    }))
      runs.push(await engine.temporal.client.workflow.getHandle(each.workflowId, each.runId).describe());
    figures.atMost(
      'reconcile: events in its longest history',
      Math.max(...runs.map((each) => each.historyLength)),
      3100,
    );
    figures.show('reconcile: its largest history', Math.max(...runs.map((each) => each.historySize ?? 0)) / 1e6, 'MB');
  } finally {
    await Promise.all([engine.close(), ocs.close(), hq.close()]);
    rmSync(home, { recursive: true, force: true, maxRetries: 5 });
  }
  return figures.allMet;
}
