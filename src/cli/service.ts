import { isIP } from 'node:net';
import { setFlagsFromString } from 'node:v8';
import { InvalidArgumentError } from 'commander';
import type { App } from '../app/app.js';
import type { Engine } from '../engine/engine.js';
import { BotwrightError } from '../problem.js';
import { readBasePath } from '../requests/base-path.js';
import type { Secret } from '../secret.js';
import { checkExposure, type Service, type ServiceOptions, startService } from '../server/service.js';
import { allowedHosts, type Settings } from '../settings/index.js';
import { withEngine } from './open.js';
import { untilStopped } from './terminal/signals.js';

export const STOPPING = 'Stopping, once the changes under way have finished.';

/** Runs a service until a signal comes. Requests in hand are answered first, and then steps in hand are finished. */
export async function runService(
  app: App,
  options: ServiceOptions,
  announce: (engine: Engine, service: Service) => void | Promise<void>,
): Promise<void> {
  checkExposure(options.host, app.settings);
  // Where memory is plentiful, V8 lets garbage fill four times what is in use. A long read of Sessions would fill it.
  setFlagsFromString('--heap-growing-percent=50');
  const stopped = untilStopped();
  await withEngine(app, async (engine) => {
    const service = await startService(engine, app.log, options);
    try {
      const ended = Promise.race([stopped, service.failed]);
      await Promise.race([announce(engine, service), ended]);
      await ended;
      app.log.info(STOPPING);
    } finally {
      await service.close();
    }
  });
}

export function allowedHostsText(settings: Settings): string {
  const hosts = allowedHosts(settings, false) ?? [];
  const list = hosts.includes('*') ? 'any' : hosts.join(', ') || 'none';
  return `Hosts that specs and callbacks may name: ${list}${settings.allowedHosts ? '' : ' (BOTWRIGHT_ALLOWED_HOSTS sets them)'}`;
}

/** It comes last and stands alone, to be easy to find and to copy. */
export function tokenText(token: Secret): string {
  return `No user or token is set. Until Botwright stops, sign in with this token:\n\n  ${token.reveal()}\n`;
}

const PLAIN_PATH = 'Give a path of letters, digits and . _ ~ -, such as /botwright.';

/** A parser for `--base-path`. */
export function basePathOf(text: string): string {
  const path = readBasePath(text);
  if (path === undefined) throw new InvalidArgumentError(PLAIN_PATH);
  return path;
}

/** The path of the address at which people reach the console. */
export function basePathIn({ consoleUrl }: Settings): string {
  const path = readBasePath(consoleUrl ? new URL(consoleUrl).pathname : '');
  if (path !== undefined) return path;
  const detail = 'Botwright cannot be served under the path of BOTWRIGHT_CONSOLE_URL.';
  throw new BotwrightError('invalid-settings', detail, { mistakes: [{ detail, remedy: PLAIN_PATH }] });
}

/** A parser for `--trust-proxy`. */
export function addressList(text: string): string {
  const isRange = (each: string): boolean => {
    const [, address = '', bits = '1'] = /^([^/]+)(?:\/(\d+))?$/.exec(each.trim()) ?? [];
    return isIP(address) !== 0 && Number(bits) >= 1 && Number(bits) <= (isIP(address) === 6 ? 128 : 32);
  };
  if (text.split(',').every(isRange)) return text;
  throw new InvalidArgumentError('Give addresses or ranges between commas, such as 10.0.0.0/8,127.0.0.1.');
}
