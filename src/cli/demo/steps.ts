import { isDeepStrictEqual } from 'node:util';
import { App } from '../../app/app.js';
import { Reader } from '../../app/reader.js';
import type { Engine } from '../../engine/engine.js';
import type { Job } from '../../job.js';
import { BotwrightError } from '../../problem.js';
import type { Sandbox, SandboxConnect, SandboxHq } from '../../sandbox/index.js';
import { checkSpec } from '../../spec/check.js';
import { count } from '../../spec/text/phrases.js';
import type { Spec } from '../../spec/types.js';
import { EXIT } from '../exit.js';
import { runBatch } from '../jobs/batch.js';
import { followJob } from '../jobs/follow-job.js';
import { jobText } from '../jobs/job-report.js';
import { indent, type Output } from '../output.js';
import { resultsText } from '../results-text.js';
import { readOnboarding } from '../sheet-input.js';
import { type Holdings, holdingsOf, holdingsText } from './holdings.js';
import { fallSilent, HOUR, moveBack, type SampleBot } from './participants.js';
import { payFour, SAMPLE_CONNECT } from './pay.js';
import { examplePath, sampleSpec } from './samples.js';
import { converse, STUDY_INTERVIEW, studyReplies } from './study.js';

interface Demo {
  engine: Engine;
  out: Output;
  ocs: Sandbox;
  hq: SandboxHq;
  connect: SandboxConnect;
}

/** A step's job, and whether the sandboxes hold what the step set out to show. */
interface Step {
  job: Job;
  ok: boolean;
}

type Published = Step & SampleBot & { spec: Spec };

const COHORT = '08TRS';

export async function perform(demo: Demo): Promise<void> {
  const { out } = demo;
  out.say('\n1. Set up a study that code conducts, examples/study.yaml.');
  const study = await publish(demo, 'study.yaml');
  out.say('\n2. Interview three participants. The first finishes, but HQ is down at that moment.');
  await interviewThree(demo, study);
  out.say('\n3. Find the reports that have not reached HQ, and send them.');
  const lost = await deliverLostReports(demo, study);
  out.say('4. Set up a bot whose model holds the interview and calls Custom Actions, examples/stories.yaml.');
  const stories = await interviewByModel(demo);
  out.say('\n5. Set up another, whose expiry URL OCS will refuse midway.');
  const refused = await undoRefused(demo, stories.spec);
  out.say('\n6. Onboard three bots and their cohorts from one sheet, examples/programme.csv.');
  const batch = await onboardSheet(demo);
  out.say("7. Follow four participants' interviews through HQ to their pay in CommCare Connect.");
  const pay = await followPay(demo);

  const steps = [study, refused, batch, lost, stories, pay];
  const ok = steps.every((step) => step.ok);
  out.result(
    { ok, sandbox: true, jobs: steps.map(({ job }) => job), holdings: refused.holdings },
    ok
      ? 'Two bots held their interviews, and two lost reports were delivered. Another bot was undone, and nothing of it was left. A sheet made three more. Connect showed whose pay had accrued, and why the rest had not.'
      : 'The demo did not go as it should.',
  );
  out.status = ok ? EXIT.done : EXIT.failed;
}

async function publish(demo: Demo, example: string): Promise<Published> {
  const { ocs, hq } = demo;
  const spec = await sampleSpec(example, hq.url);
  const job = await apply(demo, spec);
  const uuid = job.bots[0]?.public_id ?? '';
  return { job, ok: job.status === 'succeeded', ocs, hq: hq.state.domain(spec.key), uuid, spec };
}

async function interviewThree({ out, ocs }: Demo, study: Published): Promise<void> {
  const takePart = async (participant_id: string, replies: string[]): Promise<{ id: string; said: string }> => {
    const participant = ocs.participant(study.uuid);
    const id = await participant.start({ interview_id: STUDY_INTERVIEW, cohort_id: COHORT, participant_id });
    return { id, said: await converse(participant, replies) };
  };
  study.hq.refuseReport = () => ({ status: 503 });
  const first = await takePart('p1', studyReplies(0));
  study.hq.refuseReport = undefined;
  moveBack(study, [first.id], HOUR);
  out.say(indent(first.said));

  out.say('The second consents, and then only says "done". The third never replies. A day goes by for both.');
  const second = await takePart('p2', ['Hello', 'English', 'yes', 'done']);
  const third = await takePart('p3', []);
  await fallSilent(study, [second.id, third.id]);
  moveBack(study, [second.id, third.id], HOUR);
}

async function deliverLostReports(demo: Demo, { spec, hq }: Published): Promise<Step> {
  const { engine, out } = demo;
  const show = async (): Promise<void> => {
    const reader = new Reader(engine.settings);
    out.say(resultsText(await reader.results(spec).finally(() => reader.close()), true));
    out.say(`HQ holds ${count(hq.reports.length, 'report')}.\n`);
  };
  await show();
  out.say('`botwright reconcile` sends them.');
  const job = shown(out, await followJob(engine, out, () => engine.jobs.reconcile(spec, {}, { attended: true })));
  await show();
  return { job, ok: job.status === 'succeeded' && hq.reports.length === 3 };
}

async function interviewByModel(demo: Demo): Promise<Published> {
  const bot = await publish(demo, 'stories.yaml');
  const participant = demo.ocs.participant(bot.uuid);
  await participant.start({ interview_id: bot.spec.interviews[0]?.id, cohort_id: COHORT, participant_id: 'p4' });
  demo.out.say(indent(await converse(participant, ['Hello', 'A child with a fever got to the clinic in time.'])));
  demo.out.say(`HQ holds ${count(bot.hq.reports.length, 'report')} from the model, which is a scripted one here.`);
  return { ...bot, ok: bot.ok && bot.hq.reports.length === 1 };
}

async function undoRefused(demo: Demo, like: Spec): Promise<Step & { holdings: Record<'before' | 'after', Holdings> }> {
  const before = holdingsOf(demo.ocs);
  const expiry = { ...like.expiry, url: 'https://hq.invalid/expiry/' };
  const { spec } = checkSpec({ ...like, key: 'jigawa', name: 'Jigawa Interviews', expiry, channels: [] });
  const job = await apply(demo, spec);
  const after = holdingsOf(demo.ocs);
  const nothingLeft = isDeepStrictEqual(after, before);
  const verdict = nothingLeft ? 'the same ones as before' : 'not what it held';
  demo.out.say(`The sandbox holds ${holdingsText(after)}: ${verdict}.`);
  return { job, ok: job.status === 'failed' && nothingLeft, holdings: { before, after } };
}

async function onboardSheet({ engine, out, ocs }: Demo): Promise<Step> {
  const { specs } = await readOnboarding(examplePath('programme.csv'), { template: examplePath('kano.yaml') });
  const job = shown(out, await runBatch(new App(engine.settings, { attended: true, engine }), out, specs, {}));
  out.say(`The sandbox holds ${holdingsText(holdingsOf(ocs))}.\n`);
  return { job, ok: job.status === 'succeeded' };
}

async function followPay(demo: Demo): Promise<Step> {
  const { engine, out, ocs, hq, connect } = demo;
  const sample = await sampleSpec('kano.yaml', hq.url);
  const own = {
    key: 'borno',
    name: 'Borno Interviews',
    channels: [{ platform: 'commcare_connect', bot_name: 'Borno' }],
  };
  const { spec } = checkSpec({ ...sample, ...own, cohorts: [], connect: SAMPLE_CONNECT });
  const job = await apply(demo, spec);
  const bot = { ocs, hq: hq.state.domain(sample.key), uuid: job.bots[0]?.public_id ?? '', spec };
  await payFour(bot, hq, connect, sample.key);
  const reader = new Reader(engine.settings);
  const found = await reader.results(spec).finally(() => reader.close());
  out.say(`${resultsText(found, true)}\n`);
  const statuses = found.interviews.map(({ payment }) => payment?.status).sort();
  return { job, ok: isDeepStrictEqual(statuses, ['accrued', 'accrued', 'missing', 'over_limit', 'twice']) };
}

async function apply({ engine, out }: Demo, spec: Spec): Promise<Job> {
  return shown(out, await followJob(engine, out, () => engine.jobs.setUp(spec, {}, { attended: true })));
}

function shown(out: Output, { job, stopped }: { job: Job; stopped: boolean }): Job {
  if (stopped) throw new BotwrightError('cancelled', 'The demo was stopped, and keeps nothing.');
  out.say(jobText(job));
  return job;
}
