import { seconds } from '../spec/duration.js';
import { usesCode } from '../spec/questions.js';
import type { JsonObject, Spec } from '../spec/types.js';
import { NOT_DELIVERED } from './delivery.js';
import { conductSettings, translations } from './form.js';
import { REPORT_FAILED } from './prompts.js';
import {
  ID_KEYS,
  INVALID_SUFFIX,
  isTaken,
  type ReportKind,
  rememberedKeys,
  reportFields,
  reportUrl,
} from './report.js';
import { STOCK_APOLOGY } from './session.js';

export const DEFAULT_FALLBACK_MESSAGE =
  'Thank you for your message. There is no interview open for you right now. We will write to you when there is one.';

/** The statuses that a spec's `accept` may hold. */
const [FIRST_STATUS, LAST_STATUS] = [200, 499];

/** All that the Python knows of a bot, as its `settings`. */
export function settingsOf(spec: Spec, adopted = false): JsonObject {
  return {
    route_key: spec.router.route_key,
    route_source: spec.router.data_source,
    fallback_message: translations(spec, spec.fallback_message ?? DEFAULT_FALLBACK_MESSAGE),
    id_keys: ID_KEYS,
    remembered_keys: rememberedKeys(spec),
    completion: reportSettings(spec, 'completion'),
    expiry: reportSettings(spec, 'expiry'),
    expires: spec.expiry !== undefined,
    expiry_via: spec.expiry?.via ?? null,
    expiry_seconds: spec.expiry ? seconds(spec.expiry.after) : null,
    adopted,
    stock_apology: STOCK_APOLOGY,
    report_failed: REPORT_FAILED,
    invalid_suffix: INVALID_SUFFIX,
    not_delivered: NOT_DELIVERED.source,
    ...(usesCode(spec) && conductSettings(spec)),
  };
}

function reportSettings(spec: Spec, kind: ReportKind): JsonObject | null {
  const report = spec[kind];
  if (!report) return null;
  const fields = reportFields(report, kind, usesCode(spec));
  if (report.via === 'action') {
    // The model's prompt has the others. That of an interview knows today's date too.
    const handed = fields.filter(
      ([, source]) =>
        'participant_data' in source ||
        ('computed' in source && (kind === 'expiry' || source.computed === 'report_id')),
    );
    return { kind, via: report.via, fields: handed };
  }
  const { origin, target } = reportUrl(report);
  const accept: [from: number, to: number][] = [];
  for (let status = FIRST_STATUS; status <= LAST_STATUS; status++) {
    if (!isTaken(report, status)) continue;
    const range = accept.at(-1);
    if (range?.[1] === status - 1) range[1] = status;
    else accept.push([status, status]);
  }
  return { kind, via: report.via, url: origin + target, auth: report.auth ?? null, accept, fields };
}
