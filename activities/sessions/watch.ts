import type { Finding } from '../../src/job.js';
import { BotwrightError } from '../../src/problem.js';
import { KeptReadings, type Readings } from '../bot/read-ahead.js';
import { readAndPlan } from '../bot/survey.js';
import { verify } from '../bot/verify.js';
import { payFindings } from '../connect/findings.js';
import type { StepContext } from '../context.js';
import type { SurveyInput } from '../types.js';
import { type CheckSettings, checkReconcile, type ReconcileInput } from './admission.js';
import { boundsOf } from './timing.js';

/** What `verify` fails, what `plan` calls drift, and what is amiss in Connect. It reads, and writes nothing. */
export async function checkBot(
  context: StepContext,
  settings: CheckSettings & { redact(text: string): string },
  request: ReconcileInput,
): Promise<Finding[]> {
  const input = { ...checkReconcile(settings, request, { stored: true }), job: 'watch' };
  const began = Date.now() - 1;
  const readings = new KeptReadings();
  const { points, version } = await verify(context, input, false, readings);
  const findings: Finding[] = [
    ...points.flatMap(({ ok, name, detail }) => (ok ? [] : { kind: 'verify' as const, detail: `${name}: ${detail}` })),
    ...(version === null ? [] : await driftOf(context, input, readings).catch(asFinding)),
    ...(version === null
      ? []
      : await payFindings(context, input, boundsOf(input.timing, began), began).catch(asFinding)),
  ];
  return findings.map(({ kind, detail }) => ({ kind, detail: settings.redact(detail) }));
}

async function driftOf(context: StepContext, input: SurveyInput, readings: Readings): Promise<Finding[]> {
  return (await readAndPlan(context, input, readings)).drift.map(({ detail }) => ({ kind: 'drift', detail }));
}

/** What stops one check must not hide what the others have found. */
function asFinding(error: unknown): Finding[] {
  if (!(error instanceof BotwrightError) || error.retryable) throw error;
  return [{ kind: 'error', detail: error.message }];
}
