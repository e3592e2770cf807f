import {
  ApplicationFailure,
  type Client,
  ScheduleAlreadyRunning,
  type ScheduleDescription,
  type ScheduleOptions,
  WorkflowFailedError,
} from '@temporalio/client';
import PQueue from 'p-queue';
import { checkSettingsOf } from '../../activities/clients.js';
import { checkReconcile } from '../../activities/sessions/admission.js';
import { storedTarget } from '../../activities/sessions/notify-target.js';
import { describeWatch, stopWatch, watchIdOf } from '../../activities/sessions/schedule.js';
import { refuseUnitDoubt } from '../../activities/sessions/timing.js';
import type { JobContext } from '../../workflows/shared.js';
import { hashOf } from '../blueprint/marker.js';
import type { Finding, Job, Reports } from '../job.js';
import { BotwrightError } from '../problem.js';
import type { WatchOptions } from '../requests/reconcile.js';
import { allowedHosts, requireOcs, type Settings } from '../settings/index.js';
import { DURATION_REMEDY, parseDuration } from '../spec/duration.js';
import { quote, refusal } from '../spec/findings.js';
import type { Spec } from '../spec/types.js';
import { describe } from './job-start.js';

export type { WatchOptions };

export interface WatchRun {
  /** The workflow's id in Temporal. */
  id: string;
  /** When it ended. */
  at: string;
  ok: boolean;
  findings: Finding[];
  reports?: Reports;
}

/** A bot's Temporal Schedule. */
export interface Watch {
  key: string;
  team: string;
  every_seconds: number;
  /** Null while it is paused in Temporal. */
  next_run_at: string | null;
  /** When a run began that has not ended, as one does that no worker takes. */
  running_since: string | null;
  /** The latest run that has ended. */
  last_run: WatchRun | null;
}

type BotName = Pick<Spec, 'key' | 'team'>;

export const NO_WORKER =
  'No Temporal worker is running, so nothing is being reconciled or verified. Keep `botwright worker` or `botwright serve` running with the same settings.';

/** A run that no worker finishes holds back the runs after it, so it is given up. */
const RUN_TIMEOUT = '6 hours';
const DESCRIBED_AT_ONCE = 8;

/** Keeps, removes and reads the Schedules that reconcile and verify bots. A worker does their work. */
export class Watches {
  readonly #client: Client;
  readonly #settings: Settings;

  constructor(client: Client, settings: Settings) {
    this.#client = client;
    this.#settings = settings;
  }

  /** Makes the bot's Schedule, or replaces what it holds, and runs it at once. */
  async start(
    spec: Spec,
    { every = '15m', notify, ...options }: WatchOptions = {},
    { attended = false } = {},
  ): Promise<Watch> {
    const seconds = parseDuration(every);
    if (seconds === undefined) {
      const detail = `"every" is ${quote(every)}, which is not a duration.`;
      throw refusal({ parameter: 'every', detail, remedy: DURATION_REMEDY });
    }
    refuseUnitDoubt('every', every);
    const { team } = checkReconcile(checkSettingsOf(this.#settings), { input: { ...spec, options }, attended });
    const input = {
      ...spec,
      options: notify === undefined ? options : { ...options, notify: this.#target(notify, team, attended) },
    };
    const id = this.#idOf(spec);
    // By its id, so that many bots do not all run in the same second.
    const offset = (Number.parseInt(hashOf(id), 16) % seconds) * 1000;
    const wanted = {
      spec: { intervals: [{ every: seconds * 1000, offset }] },
      // Each run does all that is due, so one is enough after a gap.
      policies: { overlap: 'SKIP', catchupWindow: Math.max(seconds, 60) * 1000 },
      action: {
        type: 'startWorkflow',
        workflowType: 'watchBot',
        workflowId: `watch-${spec.key}-${hashOf(id).slice(0, 8)}`,
        taskQueue: this.#settings.temporal.taskQueue,
        args: [input, { attended } satisfies JobContext],
        workflowExecutionTimeout: RUN_TIMEOUT,
      },
    } satisfies Omit<ScheduleOptions, 'scheduleId'>;
    try {
      await this.#client.schedule.create({ ...wanted, scheduleId: id, state: { triggerImmediately: true } });
    } catch (error) {
      if (!(error instanceof ScheduleAlreadyRunning)) throw error;
      const handle = this.#client.schedule.getHandle(id);
      await handle.update(() => ({ ...wanted, state: { paused: false } }));
      await handle.trigger('BUFFER_ONE');
    }
    const watch = await this.get(spec);
    if (!watch) throw new BotwrightError('conflict', `Someone stopped the watch of "${spec.key}" as it was started.`);
    return watch;
  }

  /** Gives whether the bot was being watched. A run that has begun goes on to its end. */
  stop(bot: BotName): Promise<boolean> {
    return stopWatch(this.#client, this.#idOf(bot));
  }

  get(bot: BotName): Promise<Watch | undefined> {
    return this.#read(this.#idOf(bot));
  }

  /** Those of this OCS, by team and key. Temporal's list can lag a few seconds behind a start. */
  async list(): Promise<Watch[]> {
    const prefix = watchIdOf(requireOcs(this.#settings).baseUrl);
    const ids: string[] = [];
    for await (const { scheduleId } of this.#client.schedule.list())
      if (scheduleId.startsWith(prefix)) ids.push(scheduleId);
    const queue = new PQueue({ concurrency: DESCRIBED_AT_ONCE });
    const watches = await queue.addAll(ids.sort().map((id) => () => this.#read(id)));
    return watches.filter((watch): watch is Watch => watch !== undefined);
  }

  #target(notify: string, team: string, attended: boolean): string {
    const settings = this.#settings;
    const secrets = {
      apiToken: requireOcs(settings).apiToken(team),
      secret: (name: string) => settings.namedSecrets?.get(name),
    };
    return storedTarget(notify, secrets, allowedHosts(settings, attended));
  }

  #idOf({ key, team }: BotName): string {
    const ocs = requireOcs(this.#settings);
    const slug = team ?? ocs.team;
    if (!slug) throw new BotwrightError('invalid-input', 'No team is named. Set OCS_TEAM_SLUG, or name the team.');
    return watchIdOf(ocs.baseUrl, slug, key);
  }

  async #read(id: string): Promise<Watch | undefined> {
    const schedule = await describeWatch(this.#client, id);
    if (!schedule) return undefined;
    const [team = '', key = ''] = id.split('/').slice(-2);
    return {
      key,
      team,
      every_seconds: (schedule.spec.intervals?.[0]?.every ?? 0) / 1000,
      next_run_at: (!schedule.state.paused && schedule.info.nextActionTimes[0]?.toISOString()) || null,
      ...(await this.#runs(schedule)),
    };
  }

  async #runs({ info }: ScheduleDescription): Promise<Pick<Watch, 'running_since' | 'last_run'>> {
    let running: string | null = null;
    for (const { action } of info.recentActions.toReversed()) {
      const found = await describe(this.#client, action.workflow.workflowId);
      if (found?.closeTime)
        return { running_since: running, last_run: await this.#runOf(found.workflowId, found.closeTime) };
      running = found?.startTime.toISOString() ?? running;
    }
    return { running_since: running, last_run: null };
  }

  async #runOf(id: string, ended: Date): Promise<WatchRun> {
    const job = await this.#client.workflow
      .getHandle<() => Promise<Job>>(id)
      .result()
      .catch((error: unknown) => {
        if (!(error instanceof WorkflowFailedError)) throw error;
        return error.cause instanceof ApplicationFailure ? (error.cause.details?.[0] as Job | undefined) : undefined;
      });
    const [bot] = job?.bots ?? [];
    const unfinished = bot?.error?.detail ?? 'The run was stopped, or no Temporal worker finished it in time.';
    const findings = bot?.findings ?? [{ kind: 'error', detail: unfinished }];
    return {
      id,
      at: ended.toISOString(),
      ok: findings.length === 0,
      findings,
      ...(bot?.reports && { reports: bot.reports }),
    };
  }
}
