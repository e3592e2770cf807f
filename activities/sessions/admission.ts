import { omit } from '../../src/blueprint/graph/node-record.js';
import type { Bounds, ReportingBot } from '../../src/interview/bot.js';
import { chatbotPath } from '../../src/ocs/chatbots.js';
import { type ReconcileJobOptions, reconcileJobSchema } from '../../src/requests/reconcile.js';
import { Findings, invalidInput } from '../../src/spec/findings.js';
import { isObject } from '../../src/spec/plain-json.js';
import { parseDraft } from '../../src/spec/shape.js';
import type { StepContext } from '../context.js';
import type { AdmissionSettings } from '../job/admission.js';
import { checkCallback } from '../job/callback.js';
import { type CheckedJob, checkJob } from '../job/check-job.js';
import type { Pace } from '../types.js';
import { findReportingBot } from './bot.js';
import { boundsOf, checkTiming, type Timing } from './timing.js';

export type CheckSettings = Pick<AdmissionSettings, 'defaultTeam' | 'allowedHosts' | 'webhookSecret'>;

export interface ReconcileInput {
  /** A spec, with `options`. */
  input: unknown;
  attended: boolean;
}

export interface ReconcileAdmission {
  bot: ReportingBot;
  bounds: Bounds;
  url: string;
  /** Temporal runs one workflow under an id, so a bot's passes take turns by sharing this one. */
  passId: string;
  pace: Pace;
  searchAttributes: boolean;
}

/**
 * The checks of a job that sends reports, whichever front end it came through. They need no server. A
 * worker checks it as `stored`, since an earlier release may have handed it in.
 */
export function checkReconcile(
  settings: CheckSettings,
  { input, attended }: ReconcileInput,
  { stored = false } = {},
): CheckedJob & { timing: Timing; chosen: Pick<Bounds, 'sessions' | 'receivedBy'> } {
  const findings = new Findings();
  const all = isObject(input) ? (input.options ?? {}) : {};
  // A watch checks its chat as it starts, and its runs read it for themselves.
  const given = stored && isObject(all) ? omit(all, ['notify']) : all;
  const options = parseDraft(reconcileJobSchema, given, ['options'], findings) as ReconcileJobOptions;
  if (options?.received_by !== undefined && !options.sessions)
    findings.refuse(['options', 'received_by'], '"received_by" names no report.', 'Give "sessions" with it.');
  if (findings.mistakes.length > 0) throw invalidInput('The request', findings.mistakes);
  const { callback_url, sessions, received_by: receivedBy, ...timing } = options;
  const job = isObject(input) ? { ...input, options: { callback_url } } : input;
  const checked = checkJob(job, settings.defaultTeam, settings.allowedHosts(attended), { filledBySheet: true });
  checkCallback(checked.options, settings.webhookSecret);
  return { ...checked, timing: checkTiming(timing, stored), chosen: { sessions, receivedBy } };
}

export async function admitReconcile(
  context: StepContext,
  settings: AdmissionSettings,
  request: ReconcileInput,
): Promise<ReconcileAdmission> {
  const checked = checkReconcile(settings, request, { stored: true });
  const bot = await findReportingBot(context, checked);
  return {
    bot,
    bounds: { ...boundsOf(checked.timing, Date.now()), ...checked.chosen },
    url: context.ocs.team(bot.team).link(chatbotPath(bot.id)),
    passId: passIdOf(settings.ocsBaseUrl, bot.team, bot.key),
    pace: settings.pace,
    searchAttributes: settings.searchAttributes,
  };
}

export function passIdOf(ocsBaseUrl: string, team: string, key: string): string {
  return `reconcile:${new URL(ocsBaseUrl).host}/${team}/${key}`;
}
