import { checkSettingsOf } from '../../activities/clients.js';
import { checkReconcile as check, passIdOf } from '../../activities/sessions/admission.js';
import { describeWatch, isWatched, watchIdOf } from '../../activities/sessions/schedule.js';
import type { Engine } from '../engine/engine.js';
import type { Started } from '../engine/job-start.js';
import type { Watch } from '../engine/watches.js';
import type { ReconcileJobOptions, WatchOptions } from '../requests/reconcile.js';
import { requireOcsApi } from '../settings/index.js';
import { isObject } from '../spec/plain-json.js';
import type { JsonObject, Spec } from '../spec/types.js';
import type { App } from './app.js';
import type { Repeat } from './apply.js';

/** Without a worker, nothing is reconciled or verified. */
export interface Watched {
  worker: boolean;
  watches: Watch[];
}

export function checkReconcile({ settings, attended }: App, spec: Spec, options: ReconcileJobOptions): void {
  check(checkSettingsOf(settings), { input: { ...spec, options }, attended });
}

/** Sends what `due` lists. With that list's `as_of`, it sends nothing that fell due later. */
export async function reconcile(
  app: App,
  spec: Spec,
  options: ReconcileJobOptions,
  repeat: Repeat = {},
): Promise<Started> {
  checkReconcile(app, spec, options);
  return app.temporal(({ jobs }) => jobs.reconcile(spec, options, { ...repeat, attended: app.attended }));
}

/** When a job or a watch last worked on the bot's reports, and whether one still does. It covers this Temporal alone. */
export async function lastPass(app: App, spec: Spec): Promise<{ at: number; running: boolean } | undefined> {
  const { baseUrl, team } = requireOcsApi(app.settings);
  const id = passIdOf(baseUrl, spec.team ?? team ?? '', spec.key);
  const { factsOfJob } = await import('../engine/job-facts.js');
  const pass = await app.temporal(({ temporal }) => factsOfJob(temporal, id), { few: true });
  return pass && { at: pass.endedAt ?? pass.startedAt, running: pass.endedAt === undefined };
}

export function startWatch(app: App, spec: Spec, options: WatchOptions): Promise<Watch> {
  return app.temporal(({ watches }) => watches.start(spec, options, { attended: app.attended }));
}

/** Gives whether the bot was being watched. */
export function stopWatch(app: App, bot: Pick<Spec, 'key' | 'team'>): Promise<boolean> {
  return app.temporal(({ watches }) => watches.stop(bot));
}

export function watchOf(app: App, bot: Pick<Spec, 'key' | 'team'>): Promise<Watch | undefined> {
  return app.temporal(({ watches }) => watches.get(bot));
}

/** The spec that the bot's watch goes by, if it has one. */
export function watchedSpec(app: App, spec: Spec): Promise<JsonObject | undefined> {
  const { baseUrl, team } = requireOcsApi(app.settings);
  const id = watchIdOf(baseUrl, spec.team ?? team ?? '', spec.key);
  const read = async ({ temporal: { client } }: Engine): Promise<JsonObject | undefined> => {
    const input = (await isWatched(client, id)) && (await describeWatch(client, id))?.action.args?.[0];
    return isObject(input) ? input : undefined;
  };
  return app.temporal(read, { few: true });
}

export function listWatches(app: App): Promise<Watched> {
  return app.temporal(async ({ jobs, watches }) => ({ worker: await jobs.hasWorker(), watches: await watches.list() }));
}
