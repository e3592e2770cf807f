// `npm run bench -- results`, or `results=5000` for another number of Sessions.
//
// One bot on the sandbox has that many Sessions over the last 29 days, five to a participant. One in a hundred is open
// or owed, in equal parts: waiting, in progress, completed and unsent, expired in silence, and expired after a reply.
// `results --json` is the built command in a new process, from start to exit. So is its baseline, which asks for the
// pages in turn and then for those Sessions, eight at a time, and parses each reply. Each is the median of three turns.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { openEngine } from '../src/engine/engine.js';
import { createLog } from '../src/log.js';
import {
  CONNECT,
  endSession,
  enrol,
  hear,
  openSession,
  type Sandbox,
  say,
  startSandbox,
  startSandboxHq,
} from '../src/sandbox/index.js';
import { loadSettings } from '../src/settings/index.js';
import { checkSpec } from '../src/spec/check.js';
import { MAIN } from '../test/support/command.js';
import { BUNDLE } from '../test/support/rig.js';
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

/** Gives the ids of the Sessions that are open or owed. */
function fill({ state: { team } }: Sandbox, size: number): Set<string> {
  const [chatbot] = team.chatbots.values();
  if (!chatbot) throw new Error('The bot was not set up.');
  const unsettled = new Set<string>();
  const now = Date.now();
  for (let n = 0; n < size; n++) {
    const [who, turn] = [Math.floor(n / 5), n % 5];
    const kind = turn === 4 && who % 20 === 0 ? UNSETTLED[(who / 20) % 5] : undefined;
    const isRecent = kind === 'waiting' || kind === 'in_progress';
    const at = now - (isRecent ? 1 : 29 * 24 - turn * 5 * 24) * HOUR + (n / size) * HOUR * (isRecent ? 0.5 : 100);
    const ids = { interview_id: INTERVIEWS[turn] ?? '', cohort_id: `c${who % 8}`, participant_id: `p${who}` };
    const participant = enrol(team, `connect-${who}`, CONNECT);
    const session = openSession(team, chatbot, participant, at);
    participant.data.set(chatbot.uuid, { ...ids, ...(!kind && { interview_id: '' }) });
    session.state = ids;
    say(session, 'Sannu!', at);
    if (kind) unsettled.add(session.id);
    if (kind === 'waiting' || kind === 'silent') continue;
    hear(session, 'Twelve households.', at + 1000);
    say(session, 'What made a visit hard?', at + 2000);
    session.state = {
      ...ids,
      interview_route: ids.interview_id,
      interview_status: kind ? 'in_progress' : 'completed',
      payment_eligibility: kind && kind !== 'unsent' ? 'pending' : 'eligible',
      report_data: ids,
      last_interaction_date: new Date(at).toISOString().slice(0, 10),
      unsent_completion: kind === 'unsent' ? { validation: 'valid', reply: 'Na gode!', error: 'HTTP 503' } : null,
      ...(!kind && { reported_by: 'code' }),
    };
    if (!kind) endSession(session, at + 3000);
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
  const [ocs, hq] = await Promise.all([startSandbox(), startSandboxHq()]);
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
    });
    await engine.startWorker({ bundle: BUNDLE });
    const [bot] = (await engine.jobs.wait((await engine.jobs.setUp(spec, {}, { attended: true })).id)).bots;
    const unsettled = fill(ocs, size);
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
