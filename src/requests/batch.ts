import * as z from 'zod';
import { Findings, invalidInput } from '../spec/findings.js';
import { LIMITS } from '../spec/limits.js';
import { isObject, plainJson } from '../spec/plain-json.js';
import { jobOptionsSchema } from '../spec/schema.js';
import { parseDraft } from '../spec/shape.js';
import type { JobOptions, Spec } from '../spec/types.js';

export interface BatchOptions extends Omit<JobOptions, 'confirmed'> {
  /** How many bots are set up at once. */
  concurrency: number;
}

/** The bots that a command is about to set up. */
export interface PendingSetUp {
  specs: Spec[];
  options: Partial<JobOptions>;
}

export const MAX_CONCURRENCY = 100;
/** Four times the usual limit on requests, as a bot also waits for OCS's background tasks, for HQ and for Temporal. */
export const DEFAULT_CONCURRENCY = 32;

export const batchOptionsSchema = jobOptionsSchema.omit({ confirmed: true }).extend({
  concurrency: z.int().min(1).max(MAX_CONCURRENCY).default(DEFAULT_CONCURRENCY),
});

const frameSchema = z.strictObject({ specs: z.unknown().optional(), options: batchOptionsSchema.prefault({}) });

/** Checks what surrounds a batch's specs, `{specs, options?}`. The specs themselves are checked as jobs. */
export function checkBatch(input: unknown): { specs: unknown[]; options: BatchOptions } {
  const findings = new Findings();
  const { specs, ...rest }: Record<string, unknown> = isObject(input) ? input : {};
  const draft = parseDraft(frameSchema, plainJson(rest, findings) ?? {}, [], findings);
  if (!Array.isArray(specs) || specs.length === 0) {
    findings.refuse(['specs'], 'A batch needs "specs", a list of one spec or more.', 'Give {"specs": [...]}.');
  } else if (specs.length > LIMITS.sheetBots) {
    findings.refuse(['specs'], `A batch takes ${LIMITS.sheetBots} specs, and this has ${specs.length}.`, 'Split it.');
  } else if (findings.mistakes.length === 0) {
    return { specs, options: draft?.options as BatchOptions };
  }
  throw invalidInput('The batch', findings.mistakes);
}
