import type { Engine } from '../engine/engine.js';
import type { Spec } from '../spec/types.js';
import { App } from './app.js';
import * as decisions from './decisions.js';

// The library's way to decide. A job that one of these starts needs a worker, such as `engine.startWorker()`.

/** Keeps a person's decision on an interview's pay in OCS. An approval starts the job that sends HQ its completion. */
export function review(
  engine: Engine,
  spec: Spec,
  request: decisions.ReviewRequest,
): Promise<decisions.WithJob<decisions.Reviewed>> {
  return withApp(engine, (app) => decisions.review(app, spec, request));
}

/** Starts the job that sends held reports once more, or marks them as received. */
export function resolveHeld(
  engine: Engine,
  spec: Spec,
  request: decisions.HeldRequest,
): Promise<decisions.WithJob<decisions.HeldList>> {
  return withApp(engine, (app) => decisions.resolveHeld(app, spec, request));
}

function withApp<T>(engine: Engine, use: (app: App) => Promise<T>): Promise<T> {
  const app = new App(engine.settings, { engine, attended: true });
  return use(app).finally(() => app.close());
}
