import { InvalidArgumentError } from 'commander';
import type { ConsoleOptions } from '../console/index.js';
import { DEFAULT_LIMITS } from '../server/limits.js';
import type { ServiceOptions } from '../server/service.js';

/** Joins the two front ends, neither of which may import the other. */
export function withConsole(options: Pick<ConsoleOptions, 'temporalUi' | 'banner'>): ServiceOptions['mount'] {
  return async (server, shared) => {
    const { mountConsole } = await import('../console/index.js');
    await mountConsole(server, { ...options, ...shared, sheetBytes: DEFAULT_LIMITS.sheetBytes });
  };
}

/** A parser for `--temporal-ui`. */
export function webAddress(text: string): string {
  if (/^https?:\/\/[^?#]+$/.test(text) && URL.canParse(text)) return text;
  throw new InvalidArgumentError('Give an address such as https://temporal.example.org.');
}
