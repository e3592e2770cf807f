import { fileURLToPath } from 'node:url';
import {
  type Logger,
  type LogLevel,
  type LogMetadata,
  NativeConnection,
  Runtime,
  Worker,
  type WorkerOptions,
} from '@temporalio/worker';
import type { WorkflowInfo } from '@temporalio/workflow';
import { type Clients, openClients } from '../../activities/clients.js';
import { createActivities } from '../../activities/index.js';
import { cancellationSignal, requestRank } from '../../activities/job/runtime.js';
import type { Done } from '../../activities/sessions/types.js';
import type { HttpOptions } from '../http/types.js';
import type { DueKind } from '../interview/bot.js';
import type { Finding, JobStatus } from '../job.js';
import { type Log, redactor } from '../log.js';
import type { ReadProgress } from '../ocs/asker.js';
import { allowedHosts, DEFAULT_CONSOLE_URL, requireOcs, type Settings } from '../settings/index.js';
import { Jobs } from './jobs.js';
import type { Temporal } from './temporal/index.js';

export interface RunningWorker {
  /** Settles when the worker has stopped, and rejects if it stopped by itself. */
  readonly stopped: Promise<void>;
  /** Takes no more work, and lets the steps in hand finish their writes. */
  stop(): Promise<void>;
}

export interface WorkerHooks extends Pick<HttpOptions, 'observe'>, Pick<WorkerOptions, 'interceptors'> {
  /** A workflow bundle to run in place of the package's own. */
  bundle?: string;
  /** The worker gets ready at once, and takes no work until this has settled. */
  after?: Promise<unknown>;
  /** Told how far a long read of a bot's Sessions has come. By default that is logged. */
  onRead?(progress: ReadProgress): void;
  /** Called when a job ends, and not when its history is replayed. */
  onJobEnd?(workflow: WorkflowInfo, status: JobStatus): void;
  /** Likewise when `reconcile` has tried a report or a reminder, and when a watch's run has its findings. */
  onDutyDone?(kind: DueKind, status: Done['status']): void;
  onWatched?(workflow: WorkflowInfo, findings: Finding['kind'][]): void;
}

let runtimeInstalled = false;

export async function startWorker(
  settings: Settings,
  temporal: Temporal,
  log: Log,
  hooks: WorkerHooks = {},
  clients: Clients = openClients(settings),
): Promise<RunningWorker> {
  const { baseUrl, team, apiToken } = requireOcs(settings);
  const { settleMs, patienceMs, retryMs, maxRequests, stepsPerSecond, requestTimeoutMs } = settings.tuning;
  installRuntime(log);
  clients.useHooks({ signal: cancellationSignal, rank: requestRank, observe: hooks.observe });
  const connection = await NativeConnection.connect(temporal.nativeOptions);
  const worker = await Worker.create({
    connection,
    namespace: temporal.namespace,
    taskQueue: settings.temporal.taskQueue,
    workflowBundle: { codePath: hooks.bundle ?? fileURLToPath(new URL('../../workflow-bundle.js', import.meta.url)) },
    interceptors: hooks.interceptors,
    sinks: {
      telemetry: {
        jobEnded: { fn: (workflow, status: JobStatus) => hooks.onJobEnd?.(workflow, status) },
        dutyDone: { fn: (_, kind: DueKind, status: Done['status']) => hooks.onDutyDone?.(kind, status) },
        watched: { fn: (workflow, findings: Finding['kind'][]) => hooks.onWatched?.(workflow, findings) },
      },
    },
    activities: createActivities({
      client: temporal.client,
      jobs: new Jobs(temporal, settings.temporal.taskQueue),
      clients: {
        ...clients.context,
        warn: (text) => log.warn(text),
        progress: hooks.onRead ?? ((progress) => log.info(progress, 'Reading Sessions')),
      },
      ocsBaseUrl: baseUrl,
      defaultTeam: team,
      ocsApiToken: apiToken,
      consoleUrl: settings.consoleUrl ?? DEFAULT_CONSOLE_URL,
      allowedHosts: (attended) => allowedHosts(settings, attended),
      webhookSecret: settings.webhook.secret,
      network: settings.network,
      // A publish may wait for an earlier version and then for its own.
      pace: { settleMs, patienceMs, retryMs, attemptMs: 2 * settings.tuning.publishTimeoutMs + 5 * requestTimeoutMs },
      searchAttributes: temporal.searchAttributes,
      settleMs,
      requestTimeoutMs,
      reportIntervalMs: settings.tuning.reportIntervalMs,
      redact: redactor(settings.secrets),
    }),
    // Steps also wait on OCS's background tasks, so it takes more of them than requests to keep OCS busy.
    maxConcurrentActivityTaskExecutions: maxRequests * 3,
    maxTaskQueueActivitiesPerSecond: stepsPerSecond,
    maxCachedWorkflows: 200,
    maxHeartbeatThrottleInterval: '1 second',
    // How long a job waits for a worker that has been killed, before another takes it.
    stickyQueueScheduleToStartTimeout: '2 seconds',
    shutdownGraceTime: requestTimeoutMs,
  });
  await hooks.after?.catch(() => undefined);
  const stopped = worker.run().finally(() => Promise.all([connection.close(), clients.close()]));
  stopped.catch((error: unknown) => log.error({ err: error }, 'The Temporal worker stopped'));
  return {
    stopped,
    async stop(): Promise<void> {
      if (worker.getState() === 'RUNNING') worker.shutdown();
      await stopped;
    },
  };
}

/** The SDK's runtime is one for the process. Front ends handle signals themselves. */
function installRuntime(log: Log): void {
  if (runtimeInstalled) return;
  runtimeInstalled = true;
  Runtime.install({
    logger: forwardingTo(log),
    shutdownSignals: [],
    telemetryOptions: { logging: { filter: { core: 'ERROR', other: 'ERROR' }, forward: {} } },
  });
}

function forwardingTo(log: Log): Logger {
  const write = (level: LogLevel, message: string, { taskToken: _, error, ...meta }: LogMetadata = {}): void => {
    // The lock waits for its holder by failing until that has ended.
    if (meta.activityType === 'awaitHolder') return;
    const fields = { ...meta, ...(meta.workflowId && { job: meta.workflowId }), ...(error && { err: error }) };
    // The SDK tells of each change of its own state, which would bury what `serve` prints as it starts.
    if (level === 'INFO' && meta.sdkComponent === 'worker') log.debug(fields, message);
    else log[level.toLowerCase() as Lowercase<LogLevel>](fields, message);
  };
  const at =
    (level: LogLevel) =>
    (message: string, meta?: LogMetadata): void =>
      write(level, message, meta);
  return { log: write, trace: at('TRACE'), debug: at('DEBUG'), info: at('INFO'), warn: at('WARN'), error: at('ERROR') };
}
