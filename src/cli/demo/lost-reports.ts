import { Reader } from '../../app/reader.js';
import type { Engine } from '../../engine/engine.js';
import type { Job } from '../../job.js';
import { BotwrightError } from '../../problem.js';
import type { Sandbox, SandboxHq } from '../../sandbox/index.js';
import type { Spec } from '../../spec/types.js';
import { followJob } from '../jobs/follow-job.js';
import { jobText } from '../jobs/job-report.js';
import { count, type Output } from '../output.js';
import { resultsText } from '../results-text.js';
import { holdSampleInterviews, type SampleCohort } from './participants.js';

const COHORT: SampleCohort = { id: '08TRS', interviews: ['te001'], participants: 2, latest: ['silent', 'unreported'] };

/** The spec, with its reports going to the sandbox's HQ. */
export function reportingTo({ url }: SandboxHq, spec: Spec): Spec {
  const moved = <R extends { url: string }>(report?: R): R | undefined =>
    report && { ...report, url: url + new URL(report.url).pathname };
  return { ...spec, completion: moved(spec.completion), expiry: moved(spec.expiry) };
}

/** The demo's part in which two reports that a bot lost are found and delivered. */
export async function deliverLostReports(
  engine: Engine,
  out: Output,
  { ocs, hq }: { ocs: Sandbox; hq: SandboxHq },
  spec: Spec,
  uuid: string,
): Promise<{ ok: boolean; job: Job }> {
  const domain = hq.state.domain(spec.hq_domain ?? '');
  await holdSampleInterviews({ ocs, hq: domain, uuid, spec }, COHORT);
  const { reports } = domain;
  const show = async (): Promise<void> => {
    const reader = new Reader(engine.settings);
    out.say(resultsText(await reader.results(spec).finally(() => reader.close()), true));
    out.say(`HQ holds ${count(reports.length, 'report')}.\n`);
  };
  await show();
  out.say('`botwright reconcile` sends what HQ is owed.');
  const { job, stopped } = await followJob(engine, out, () => engine.jobs.reconcile(spec, {}, { attended: true }));
  if (stopped) throw new BotwrightError('cancelled', 'The demo was stopped, and keeps nothing.');
  out.say(jobText(job));
  await show();
  return { ok: job.status === 'succeeded' && reports.length === 2, job };
}
