import { type RollbackOptions, rollbackOptionsSchema } from '../../src/requests/history.js';
import { Findings, invalidInput } from '../../src/spec/findings.js';
import { isObject } from '../../src/spec/plain-json.js';
import { parseDraft } from '../../src/spec/shape.js';
import { type CheckedJob, checkJob } from '../job/check-job.js';
import type { Rollback } from '../types.js';

/** The spec only names the bot and its HQ domain, so it may leave its interviews to sheets. It needs no server. */
export function checkRollback(
  input: unknown,
  defaultTeam: string | undefined,
  allowedHosts: string[] | undefined,
): CheckedJob & { rollback: Rollback } {
  const findings = new Findings();
  const given = isObject(input) ? (input.options ?? {}) : {};
  const parsed = parseDraft(rollbackOptionsSchema, given, ['options'], findings);
  if (findings.mistakes.length > 0) throw invalidInput('The request', findings.mistakes);
  const { to, from, ...options } = parsed as RollbackOptions;
  const checked = checkJob(isObject(input) ? { ...input, options } : input, defaultTeam, undefined, {
    filledBySheet: true,
  });
  // Of all its URLs, only the callback's is written or called.
  const { key, name, team } = checked.spec;
  checkJob({ key, name, team, options }, defaultTeam, allowedHosts, { filledBySheet: true });
  return { ...checked, warnings: [], rollback: { to, from } };
}
