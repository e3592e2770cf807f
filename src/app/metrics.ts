import type { Context } from '@temporalio/activity';
import type { ActivityInboundCallsInterceptor } from '@temporalio/worker';
import { Counter, collectDefaultMetrics, Histogram, Registry } from 'prom-client';
import { isUndo } from '../../activities/index.js';
import { JOB_WORKFLOWS } from '../engine/jobs.js';
import type { WorkerHooks } from '../engine/worker.js';
import { FINDING_KINDS, isFinished, JOB_STATUSES } from '../job.js';
import type { Log } from '../log.js';

export interface Metrics {
  readonly registry: Registry;
  /** For `engine.startWorker`. They also log each step, and the end of each job. */
  readonly hooks: WorkerHooks;
}

export const REQUEST_BUCKETS = [0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30, 60];
const JOB_BUCKETS = [1, 2.5, 5, 10, 30, 60, 300, 900, 3600, 21_600];

/** What this process does. Every label takes its values from our code, never from a spec, so series stay few. */
export function createMetrics(log: Log): Metrics {
  const registry = new Registry();
  collectDefaultMetrics({ register: registry });
  const counter = (name: string, help: string, ...labelNames: string[]): Counter =>
    new Counter({ name: `botwright_${name}_total`, help, labelNames, registers: [registry] });
  const timer = (name: string, help: string, buckets: number[], ...labelNames: string[]): Histogram =>
    new Histogram({ name: `botwright_${name}_duration_seconds`, help, buckets, labelNames, registers: [registry] });

  const jobs = counter('jobs', 'Jobs that have ended.', 'workflow', 'status');
  // Prometheus sees no increase in a series that begins at one, so an alert would miss the first such job.
  for (const workflow of JOB_WORKFLOWS)
    for (const status of JOB_STATUSES.filter(isFinished)) jobs.inc({ workflow, status }, 0);
  const steps = counter('steps', 'Attempts at steps.', 'step', 'outcome');
  const undos = counter('undos', 'Attempts at undos.', 'step', 'outcome');
  const retries = counter('retries', 'Attempts after the first, at steps and undos.', 'step');
  const sent = counter('reconciled', 'Reports and reminders that reconcile has tried.', 'kind', 'outcome');
  const findings = counter('watch_findings', 'Runs of a watch that found something of this kind.', 'kind');
  for (const kind of FINDING_KINDS) findings.inc({ kind }, 0);
  const jobTimes = timer('job', 'From the start of a job to its end, waits included.', JOB_BUCKETS, 'workflow');
  const stepTimes = timer('step', 'One attempt at a step or an undo.', REQUEST_BUCKETS, 'step');
  const upstream = timer(
    'upstream_request',
    'Requests to OCS, HQ and Connect.',
    REQUEST_BUCKETS,
    'service',
    'method',
    'status',
  );

  function watch({ info }: Context): ActivityInboundCallsInterceptor {
    const { activityType: step, attempt, workflowType, workflowExecution } = info;
    // Waiting for a job to end is done by failing until it has, which is neither a failure nor a retry.
    if (step === 'awaitHolder') return {};
    // `removeBot` runs undos as its steps.
    const undo = isUndo(step) && workflowType !== 'removeBot';
    return {
      async execute(input, next): Promise<unknown> {
        if (attempt > 1) retries.inc({ step });
        const stop = stepTimes.startTimer({ step });
        let outcome = 'failed';
        try {
          const result = await next(input);
          outcome = 'done';
          return result;
        } finally {
          (undo ? undos : steps).inc({ step, outcome });
          const fields = { job: workflowExecution?.workflowId, step, attempt, ms: Math.round(stop() * 1000) };
          log.info(fields, `${undo ? 'Undo' : 'Step'} ${outcome}`);
        }
      },
    };
  }

  return {
    registry,
    hooks: {
      interceptors: { activity: [(context) => ({ inbound: watch(context) })] },
      observe({ service, method, status, seconds }): void {
        upstream.observe({ service, method, status: status ? `${Math.floor(status / 100)}xx` : 'none' }, seconds);
      },
      onDutyDone: (kind, outcome) => sent.inc({ kind, outcome }),
      onWatched({ workflowId: job }, found): void {
        const kinds = [...new Set(found)];
        for (const kind of kinds) findings.inc({ kind });
        if (kinds.length > 0) log.warn({ job, kinds }, 'A watched bot needs attention');
      },
      onJobEnd({ workflowId: job, workflowType: workflow, startTime }, status): void {
        const ms = Math.max(0, Date.now() - startTime.getTime());
        jobs.inc({ workflow, status });
        jobTimes.observe({ workflow }, ms / 1000);
        log[status === 'needs_attention' ? 'warn' : 'info']({ job, workflow, status, ms }, 'Job ended');
      },
    },
  };
}
