import type { Mistake } from '../../problem.js';
import { parseDuration } from '../duration.js';
import { quote, repeats } from '../findings.js';
import { LIMITS } from '../limits.js';
import { usesCode } from '../questions.js';
import { type Context, isGiven } from './context.js';
import { isUsableProperty } from './openapi/lint.js';

const KINDS = ['completion', 'expiry'] as const;
const SAY_VIA = 'Add "via: code", or "via: action" to keep it so.';
const SOURCES = ['value', 'participant_data', 'ask'];
const UNREPORTED = { completion: 'a finished interview', expiry: 'an abandoned interview' };

export function checkReports(context: Context): void {
  const isAllHandBuilt = context.draft.hand_built !== undefined && context.draft.interviews?.length === 0;
  for (const kind of KINDS) {
    if (isGiven(context.given, kind)) {
      if (usesCode(context.draft)) sendByCode(context, kind);
      checkFields(context, kind);
      checkAccept(context, kind);
    } else if (!isAllHandBuilt) {
      const detail = `The spec has no "${kind}", so ${UNREPORTED[kind]} is not reported.`;
      context.findings.warn([kind], detail, `Add "${kind}" with the URL that takes the report.`);
    }
  }
  context.findings.warnings.push(...leftOutVia(context.given));
  checkReminder(context);
}

/** A job gets its spec with the defaults filled in, so it cannot repeat these warnings, and a front end must show them. */
export function leftOutVia(given: unknown): Mistake[] {
  if (usesCode(given)) return [];
  return KINDS.filter((kind) => isGiven(given, kind, 'url') && !isGiven(given, kind, 'via')).map((kind) => ({
    pointer: `/${kind}`,
    detail: `"${kind}" has no "via", so a model sends the report, and nobody can confirm that it arrived.`,
    remedy: SAY_VIA,
  }));
}

export function isLeftOutVia({ remedy }: Mistake): boolean {
  return remedy === SAY_VIA;
}

function sendByCode({ draft, given, findings }: Context, kind: 'completion' | 'expiry'): void {
  const report = draft[kind];
  if (report?.via !== 'action') return;
  report.via = 'code';
  if (!isGiven(given, kind, 'via')) return;
  const detail = 'Code conducts an interview of this bot, so no model can send its reports.';
  findings.refuse([kind, 'via'], detail, 'Remove "via", or set it to code.');
}

function checkAccept({ draft, findings }: Context, kind: 'completion' | 'expiry'): void {
  const { via, accept = [] } = draft[kind] ?? {};
  if (via === 'action' && accept.some((status) => status !== undefined && status >= 300)) {
    const detail = 'With via: action, OCS tells the model that any status above 299 is a failure.';
    findings.refuse([kind, 'accept'], detail, 'List only 2xx statuses, or set via: code.');
  }
}

function checkReminder({ draft: { reminder, expiry }, findings }: Context): void {
  const [remindAfter, expireAfter] = [reminder?.after, expiry?.after].map((each) => parseDuration(each ?? ''));
  if (!remindAfter || !expireAfter || remindAfter < expireAfter) return;
  const detail = `A reminder after ${reminder?.after} would never be sent, as the interview expires after ${expiry?.after}.`;
  findings.refuse(['reminder', 'after'], detail, 'Make it shorter than expiry.after.');
}

function checkFields({ draft, given, findings }: Context, kind: 'completion' | 'expiry'): void {
  const { via, fields = {} } = draft[kind] ?? {};
  const entries = Object.entries(fields);
  if (entries.length > LIMITS.fields) {
    findings.refuse([kind, 'fields'], `There are ${entries.length} fields.`, `Keep to ${LIMITS.fields} at most.`);
  }
  for (const [name, field] of entries) {
    const path = [kind, 'fields', name];
    if (!/^[^\p{Cc}]{1,64}$/u.test(name) || (via === 'action' && !isUsableProperty(name))) {
      const remedy = 'Use 1 to 64 characters on one line. With via: action, do not start with _ or model_.';
      findings.refuse(path, `OCS cannot send a field named ${quote(name)}.`, remedy);
    }
    if (!field) continue;
    const sources = SOURCES.filter((source) => isGiven(given, ...path, source));
    if (sources.length !== 1) {
      const detail = `The field ${quote(name)} has ${sources.join(' and ') || 'no source'}.`;
      findings.refuse(path, detail, 'Give it exactly one of value, participant_data and ask.');
    }
    if (sources.includes('ask') && via === 'code') {
      const detail = `The field ${quote(name)} asks the model, but with via: code no model sends the report.`;
      findings.refuse([...path, 'ask'], detail, 'Use value or participant_data, or set via: action.');
    }
    if (field.enum && !sources.includes('ask')) {
      findings.refuse([...path, 'enum'], '"enum" belongs with "ask".', 'Remove it, or add "ask".');
    }
    for (const { index } of repeats(field.enum ?? [])) {
      findings.refuse([...path, 'enum', index], `${quote(field.enum?.[index])} is listed twice.`, 'Remove one.');
    }
  }
}
