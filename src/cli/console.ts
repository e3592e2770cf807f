import { InvalidArgumentError } from 'commander';
import type { ConsoleOptions } from '../console/index.js';
import { DEFAULT_LIMITS } from '../server/limits.js';
import type { ServiceOptions } from '../server/service.js';

/** Joins the two front ends, neither of which may import the other. */
export function withConsole(options: Omit<ConsoleOptions, 'token' | 'sheetBytes'>): ServiceOptions['mount'] {
  return async (app, engine, token) => {
    const { mountConsole } = await import('../console/index.js');
    await mountConsole(app, engine, { ...options, token, sheetBytes: DEFAULT_LIMITS.sheetBytes });
  };
}

/** A parser for `--temporal-ui`. */
export function webAddress(text: string): string {
  if (/^https?:\/\/[^?#]+$/.test(text) && URL.canParse(text)) return text;
  throw new InvalidArgumentError('Give an address such as https://temporal.example.org.');
}
