import { App } from '../app/app.js';
import { waitText } from '../app/asking.js';
import type { Engine } from '../engine/engine.js';
import { createLog, redactor } from '../log.js';
import type { PendingSetUp } from '../requests/batch.js';
import { type LogLevel, loadSettings, type Settings } from '../settings/index.js';
import type { Output } from './output.js';
import { readProgress } from './read-progress.js';

/** Commands that show their own progress log errors only, unless BOTWRIGHT_LOG_LEVEL says otherwise. */
export function setUp(out: Output, logLevel: LogLevel = 'error', settings: Settings = loadSettings()): App {
  out.redact = redactor(settings.secrets);
  out.warn(settings.warnings ?? []);
  let toldUntil = 0;
  const onWait = (until: number): void => {
    if (Date.now() < toldUntil) return;
    toldUntil = until;
    out.say(waitText(until));
  };
  return new App(settings, {
    attended: true,
    log: createLog(settings, logLevel),
    onWait,
    onRead: readProgress(out),
    onWarning: (detail) => out.warn([{ detail }]),
  });
}

export async function withEngine<T>(app: App, use: (engine: Engine) => Promise<T>, pending?: PendingSetUp): Promise<T> {
  return use(await app.engine(pending)).finally(() => app.close());
}
