import { isDeepStrictEqual } from 'node:util';
import { z } from 'zod';
import { plainText } from '../../interview/prompt-text.js';
import { type Field, isTaken, OPERATIONS, type ReportKind } from '../../interview/report.js';
import { isObject } from '../../spec/plain-json.js';
import { fieldSchema } from '../../spec/schema.js';
import type { Report, Spec } from '../../spec/types.js';
import type { GraphNode } from '../graph/graph.js';
import { markerFor } from '../marker.js';
import { fieldsSent } from '../report-action.js';
import type { GeneratedReport } from './generated.js';
import type { HeldBot } from './types.js';

const TEXT = String.raw`"(?:[^"\\]|\\.)*"`;
const FIELD_LINE = new RegExp(
  `^- (${TEXT}): (?:exactly (.*)|your own answer, from the conversation, to (${TEXT})(?:, one of (.*))?|.*)$`,
  's',
);
export const STATUSES = Array.from({ length: 300 }, (_, index) => 200 + index);

export interface ReportSource {
  kind: ReportKind;
  generated: GeneratedReport | undefined;
  /** A node whose model sends the report, if one does. */
  sender: GraphNode | undefined;
}

/** `spec` need only say who conducts, and which release built the bot. */
export function readReport(bot: HeldBot, spec: Spec, source: ReportSource): Report | undefined {
  const { kind, generated } = source;
  const sent = generated?.via === 'code' ? byCode(generated, spec) : byAction(bot, spec, source);
  if (!sent) return undefined;
  const { fields, ...report } = sent;
  const defaults = new Map(fieldsSent(spec, { ...report, fields: {} }, kind));
  const own = fields.filter(([name, from]) => !('computed' in from) && !isDeepStrictEqual(from, defaults.get(name)));
  const dropped = [...defaults.keys()].filter((name) => !fields.some(([each]) => each === name));
  return { ...report, fields: Object.fromEntries([...own, ...dropped.map((name) => [name, null])]) };
}

type Sent = Omit<Report, 'fields'> & { fields: Field[] };

function byCode({ url = '', auth, accept: ranges, fields }: GeneratedReport, { built_by }: Spec): Sent | undefined {
  if (!URL.canParse(url)) return undefined;
  const report = { url, auth: auth ?? undefined, via: 'code' } as const;
  const accept = ranges && STATUSES.filter((status) => ranges.some(([from, to]) => status >= from && status <= to));
  const byDefault = STATUSES.filter((status) => isTaken({ ...report, fields: {} }, status));
  return { ...report, accept: !built_by && isDeepStrictEqual(accept, byDefault) ? undefined : accept, fields };
}

function byAction(bot: HeldBot, spec: Spec, { kind, generated, sender }: ReportSource): Sent | undefined {
  const action = bot.actions.find(({ description }) => markerFor(spec.key, description)?.role === kind);
  const [path] = isObject(action?.schema.paths) ? Object.keys(action.schema.paths) : [];
  const prompt = plainText(String(sender?.params.prompt ?? '')).split('\n');
  const call = `all the tool ${OPERATIONS[kind]} once, with these fields:`;
  const start = prompt.findLastIndex((line) => line.endsWith(call) && !line.startsWith('- '));
  if (!action || !path || start < 0) return undefined;

  const url = action.serverUrl.replace(/\/$/, '') + path;
  const report = { url, auth: bot.auth.get(action.authId ?? 0), via: 'action' } as const;
  const lines = prompt.slice(start + 1);
  // A model is never shown a status, so all that `accept` leaves in the bot is whether an empty reply counts.
  const takesEmpty = !lines.includes('A call whose result is empty has failed.');
  const isDefault = spec.built_by === '0.1.0' || takesEmpty === isTaken({ ...report, fields: {} }, 204);
  const accept = isDefault ? undefined : [200, 201, 202, ...(takesEmpty ? [204] : [])];
  return { ...report, accept, fields: lines.flatMap((line) => fieldIn(line, new Map(generated?.fields))) };
}

function fieldIn(line: string, handed: Map<string, Field[1]>): Field[] {
  const [name, value, ask, among] = (FIELD_LINE.exec(line) ?? []).slice(1).map(jsonIn);
  if (typeof name !== 'string') return [];
  const { data } = fieldSchema.safeParse({ value, ask, enum: among });
  if (data?.value !== undefined) return [[name, { value: data.value }]];
  if (data?.ask !== undefined) return [[name, { ask: data.ask, ...(data.enum && { enum: data.enum }) }]];
  return [[name, handed.get(name) ?? { computed: 'date' }]];
}

function jsonIn(text: string | undefined): z.core.util.JSONType | undefined {
  try {
    return z.json().parse(JSON.parse(text ?? ''));
  } catch {
    return undefined;
  }
}
