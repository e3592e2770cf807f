import { onboardSpecs, readSheet, type SheetSpecs } from '../../src/sheet/index.js';
import { checkSpec } from '../../src/spec/check.js';
import { minimal } from './support.js';

export const bot = (change = {}) =>
  checkSpec({ ...minimal, hq_domain: 'kano', ...change }, { filledBySheet: true }).spec;

export const onboard = async (content: string | Uint8Array, source: SheetSpecs = { bots: [bot()] }) =>
  onboardSpecs(await readSheet(Buffer.from(content), 'sheet'), source);

export const SHORT = 'cohort_id,next_interview,frequency_days';
