import type { Report, ReportField, Spec } from '../spec/types.js';
import type { Ids } from './data.js';

export type ReportKind = 'completion' | 'expiry';

/** Where a field's value comes from: the spec's three sources, and four that only default fields have. */
export type FieldSource = ReportField | { computed: 'date' | 'validation' | 'end_reason' | 'report_id' };
export type Field = [name: string, source: FieldSource];

/** The Custom Action Operation by which a model sends each report. */
export const OPERATIONS = { completion: 'report_completion', expiry: 'report_expiry' } as const;

export const ID_KEYS = ['interview_id', 'cohort_id', 'participant_id'];
const IDS = ID_KEYS.map((key): Field => [key, { participant_data: key }]);

const REPORT_ID: Field = ['report_id', { computed: 'report_id' }];

const DEFAULTS: Record<ReportKind, Field[]> = {
  completion: [
    ['session_completion', { value: 'session completed' }],
    ['last_bot_interaction_date', { computed: 'date' }],
    ['interaction_validation', { computed: 'validation' }],
    ...IDS,
    REPORT_ID,
  ],
  expiry: [
    ['session_completion', { value: 'session incomplete' }],
    ['last_bot_interaction_date', { computed: 'date' }],
    ...IDS,
    REPORT_ID,
  ],
};

/** Only a bot that has an interview conducted by code sends it. */
const END_REASON: Field = ['end_reason', { computed: 'end_reason' }];

/** The defaults, then the spec's own fields by name, so that reordering them in a spec changes nothing. */
export function reportFields(report: Report, kind: ReportKind, withReason = false): Field[] {
  const own = Object.entries(report.fields).sort(([a], [b]) => (a < b ? -1 : 1));
  const merged = new Map<string, FieldSource | null>([...DEFAULTS[kind], ...(withReason ? [END_REASON] : []), ...own]);
  return [...merged].filter((field): field is Field => field[1] !== null);
}

/** So that HQ, having stored a completion that earns nothing, does not drop a later one that earns pay. */
export const INVALID_SUFFIX = ':invalid';

/** As `report_id` in python/report.py. It is made of the ids alone, so every sender arrives at the same one. */
export function reportId(kind: ReportKind, { cohort_id, interview_id, participant_id }: Ids, valid = true): string {
  const parts = [kind, cohort_id.toUpperCase(), interview_id.toUpperCase(), participant_id];
  return parts.map((part) => part.replace(/[%: ]/g, encodeURIComponent)).join(':') + (valid ? '' : INVALID_SUFFIX);
}

/** The spec whose reports have the fields that they had up to release 0.2.0. */
export function withoutReportId(spec: Spec): Spec {
  const without = <R extends Report>(report?: R): R | undefined =>
    report && { ...report, fields: { report_id: null, ...report.fields } };
  return { ...spec, completion: without(spec.completion), expiry: without(spec.expiry) };
}

/** The keys of participant data that a session has to remember for its reports. */
export function rememberedKeys(spec: Partial<Record<ReportKind, Report>>): string[] {
  const keys = (['completion', 'expiry'] as const).flatMap((kind) => {
    const report = spec[kind];
    const fields = report ? reportFields(report, kind) : [];
    return fields.flatMap(([, source]) => ('participant_data' in source ? [source.participant_data] : []));
  });
  return [...new Set([...ID_KEYS, ...keys])];
}

/** A report's URL as it goes on the wire, the same whichever way it is sent. */
export function reportUrl(report: Report): { origin: string; target: string } {
  const { origin, pathname, search } = new URL(report.url);
  // Python's URL joining drops a semicolon that ends the path and is the only one in its segment.
  return { origin, target: pathname.replace(/(\/[^/;]*);$/, '$1%3B') + search };
}

/** An inbound API of HQ answers 204 when its filter has dropped the report, and nothing was stored. */
function isInboundApi({ url }: Report): boolean {
  return /\/a\/[^/]+\/api\/case\/custom\//.test(new URL(url).pathname);
}

/** Whether this status means that the report was taken. */
export function isTaken(report: Report, status: number): boolean {
  return (
    report.accept?.includes(status) ?? (status >= 200 && status < 300 && !(status === 204 && isInboundApi(report)))
  );
}
