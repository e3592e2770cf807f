import type { Reader } from '../app/reader.js';
import type { Engine } from '../engine/engine.js';
import { createLog, type Log, redactor } from '../log.js';
import type { PendingSetUp } from '../requests/batch.js';
import { type LogLevel, loadSettings, type Settings } from '../settings/index.js';
import type { Output } from './output.js';

export interface Setup {
  settings: Settings;
  log: Log;
}

/** Commands that show their own progress log errors only, unless BOTWRIGHT_LOG_LEVEL says otherwise. */
export function setUp(out: Output, logLevel: LogLevel = 'error', settings: Settings = loadSettings()): Setup {
  out.redact = redactor(settings.secrets);
  out.warn(settings.warnings ?? []);
  return { settings, log: createLog(settings, logLevel) };
}

export async function withEngine<T>(
  { settings, log }: Setup,
  use: (engine: Engine) => Promise<T>,
  pending?: PendingSetUp,
): Promise<T> {
  const { openEngine } = await import('../app/open-engine.js');
  const engine = await openEngine(settings, log, pending);
  return use(engine).finally(() => engine.close());
}

export async function withReader<T>({ settings }: Setup, use: (reader: Reader) => Promise<T>): Promise<T> {
  const { Reader } = await import('../app/reader.js');
  const reader = new Reader(settings);
  return use(reader).finally(() => reader.close());
}
