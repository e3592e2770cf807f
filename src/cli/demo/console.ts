import { randomBytes } from 'node:crypto';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { setHtdigestUser } from '../../digest/htdigest.js';
import type { Engine } from '../../engine/engine.js';
import { BotwrightError } from '../../problem.js';
import type { Sandbox, SandboxConnect, SandboxHq } from '../../sandbox/index.js';
import { Secret } from '../../secret.js';
import { type Environment, loadSettings } from '../../settings/index.js';
import { checkSpec } from '../../spec/check.js';
import type { Spec } from '../../spec/types.js';
import { withConsole } from '../console.js';
import { setUp } from '../open.js';
import type { Output } from '../output.js';
import { runService } from '../service.js';
import { holdSampleInterviews } from './participants.js';
import { paySamples, SAMPLE_CONNECT } from './pay.js';
import { sampleSpec } from './samples.js';
import { holdStudyInterviews } from './study.js';

interface Demo {
  ocs: Sandbox;
  hq: SandboxHq;
  connect: SandboxConnect;
  /** Settings that lead to the sandboxes, and to a home that is removed at the end. */
  env: Environment & { BOTWRIGHT_HOME: string };
  port: number;
}

const USER = 'demo';
const BANNER = 'This is a demo, on a stand-in for Open Chat Studio. The participants are made up, and nothing is kept.';

/** Each cohort's days between interviews, and its number of participants. */
type Cohorts = Record<string, { days: number[]; participants: number }>;

/** Sokoto is left for the visitor to onboard, and Yobe has no channel, so that something needs attention. */
const PROGRAMME: Record<string, Cohorts> = {
  Gombe: { '01GOM': { days: [3], participants: 21 }, '02GOM': { days: [], participants: 17 } },
  Kano: { '06KAN': { days: [3, 4], participants: 46 }, '07KAN': { days: [7], participants: 32 } },
  Sokoto: {},
  Yobe: { '01YOB': { days: [2], participants: 0 } },
};

const STUDY_COHORT = { id: '01HVS', participants: 40 };

/** Serves the console on the sandboxes, with sample bots and interviews, until a signal comes. */
export async function serveDemo(out: Output, { ocs, hq, connect, env, port }: Demo): Promise<void> {
  const users = join(env.BOTWRIGHT_HOME, 'users.htdigest');
  const password = randomBytes(6).toString('hex');
  await setHtdigestUser(users, USER, new Secret(password));
  const settings = loadSettings({ ...env, BOTWRIGHT_DIGEST_USERS: users }, env.BOTWRIGHT_HOME);
  const [study, sample] = await Promise.all([sampleSpec('study.yaml', hq.url), sampleSpec('kano.yaml', hq.url)]);
  const places = Object.keys(PROGRAMME).map((place) => botOf(sample, place, hq.url));
  const bots = [{ ...study, hq_domain: study.key }, ...places];
  const options = { host: '127.0.0.1', port, webhook: { bots }, mount: withConsole({ banner: BANNER }) };

  out.say('Setting up sample bots…');
  await runService(setUp(out, 'error', settings), options, async (engine, { url }) => {
    const cohorts = Object.entries(PROGRAMME).flatMap(([place, own]) =>
      Object.entries(own).map(([id, { days }]): [string, string, number] => [place.toLowerCase(), id, days.length + 1]),
    );
    const forwarding = paySamples(hq, connect, cohorts);
    await fill(engine, ocs, hq, bots);
    await forwarding.settled();
    const lines = [
      `\nThe console is at ${url}`,
      `Sign in as ${USER}, with the password ${password}`,
      `Its links to the sandbox need ${ocs.env.OCS_USERNAME}, with ${ocs.env.OCS_PASSWORD}. Ctrl-C ends the demo.`,
    ];
    out.result({ url, user: USER, password, sandbox: true }, lines.join('\n'));
  });
}

function botOf(sample: Spec, place: string, hq: string): Spec {
  const key = place.toLowerCase();
  const url = (kind: string): string => `${hq}/a/${key}/api/case/custom/${kind}-key/`;
  return checkSpec({
    ...sample,
    key,
    name: `${place} Interviews`,
    description: `Interviews with participants in ${place}.`,
    completion: { ...sample.completion, url: url('completion') },
    expiry: { ...sample.expiry, url: url('expiry') },
    channels: place === 'Yobe' ? [] : [{ platform: 'commcare_connect', bot_name: `${place} Interviews` }],
    hq_domain: key,
    connect: SAMPLE_CONNECT,
  }).spec;
}

async function fill({ jobs, watches }: Engine, ocs: Sandbox, hq: SandboxHq, bots: Spec[]): Promise<void> {
  const planned = [{ [STUDY_COHORT.id]: { ...STUDY_COHORT, days: [] } }, ...Object.values(PROGRAMME)];
  const specs = bots.flatMap((bot, index) => {
    const cohorts = Object.entries(planned[index] ?? {}).map(([id, { days }]) => ({
      id,
      schedule: [...days, 9999].map((frequency_days, at) => ({
        next_interview: bot.interviews[at]?.id,
        frequency_days,
      })),
    }));
    return cohorts.length > 0 ? checkSpec({ ...bot, cohorts }).spec : [];
  });
  const job = await jobs.wait((await jobs.onboard(specs)).id);
  if (job.status !== 'succeeded') throw new BotwrightError('internal', `The sample bots' job ended as ${job.status}.`);

  // Checked once, before there are interviews: a watch's run would send the reports that the visitor is to send.
  await Promise.all(specs.map((spec) => watches.start(spec, { every: '365d' })));
  for (const spec of specs) {
    while (!(await watches.get(spec))?.last_run) await sleep(100);
  }
  const sizes: Cohorts = Object.assign({}, ...planned);
  const interview = async (spec: Spec): Promise<void> => {
    const uuid = job.bots.find(({ key }) => key === spec.key)?.public_id ?? '';
    const bot = { ocs, hq: hq.state.domain(spec.key), uuid, spec };
    if (spec.conducted_by === 'code') return holdStudyInterviews(bot, STUDY_COHORT.id, STUDY_COHORT.participants);
    for (const { id, schedule } of spec.cohorts) {
      const interviews = schedule.map(({ next_interview }) => next_interview);
      await holdSampleInterviews(bot, { id, interviews, participants: sizes[id]?.participants ?? 0 });
    }
  };
  await Promise.all(specs.map(interview));
}
