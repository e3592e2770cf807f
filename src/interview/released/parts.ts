// Frozen: see index.ts.
import type { Report, ReportField } from '../../spec/types.js';
import type { NodeContent } from '../content.js';

export type Release = '0.1.0' | '0.2.0';

export function sinceFirstRelease(release: Release, ...blocks: string[]): string[] {
  return release === '0.1.0' ? [] : blocks;
}

export type ReportKind = 'completion' | 'expiry';

/** Where a field's value comes from: the spec's three sources, and two that only default fields have. */
export type Source = ReportField | { computed: 'date' | 'validation' };
export type Field = [name: string, source: Source];

export const ID_KEYS = ['interview_id', 'cohort_id', 'participant_id'];
const IDS = ID_KEYS.map((key): Field => [key, { participant_data: key }]);

const DEFAULTS: Record<ReportKind, Field[]> = {
  completion: [
    ['session_completion', { value: 'session completed' }],
    ['last_bot_interaction_date', { computed: 'date' }],
    ['interaction_validation', { computed: 'validation' }],
    ...IDS,
  ],
  expiry: [
    ['session_completion', { value: 'session incomplete' }],
    ['last_bot_interaction_date', { computed: 'date' }],
    ...IDS,
  ],
};

/** The defaults, then the spec's own fields by name, so that reordering them in a spec changes nothing. */
export function reportFields(report: Report, kind: ReportKind): Field[] {
  const own = Object.entries(report.fields).sort(([a], [b]) => (a < b ? -1 : 1));
  const merged = new Map<string, Source | null>([...DEFAULTS[kind], ...own]);
  return [...merged].filter((field): field is Field => field[1] !== null);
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

/** A Python literal, on one line. */
export function python(value: string | number | boolean | string[]): string {
  if (Array.isArray(value)) return `[${value.map(python).join(', ')}]`;
  if (typeof value === 'boolean') return value ? 'True' : 'False';
  // JSON's escapes are all Python's too. OCS searches the source for this call, even inside a string.
  return JSON.stringify(value).replaceAll('set_session_state_key(', 'set_session_state_key\\x28');
}

/** A key that nothing sets, which OCS renders as no text. */
const BLANK = '{temp_state.botwright_blank}';

/** Text that OCS's prompt template renders unchanged. */
export function promptText(text: string): string {
  return (
    text
      .replace(/[{}]/g, '$&$&')
      // OCS counts `{name}` even between doubled braces, and refuses a variable that it counts twice.
      .replace(/\{(participant_data|session_state|temp_state|current_datetime)\}/g, `{$1${BLANK}}`)
  );
}

/** For prompt text in a node that has Source Material, whose variable OCS then counts as it does those above. */
export function besideSourceMaterial(text: string): string {
  return text.replaceAll('{source_material}', `{source_material${BLANK}}`);
}

/** Prompt text between tags that the text itself cannot close. */
export function tagged(name: string, text: string): string {
  let tag = name;
  while (text.includes(`</${tag}>`)) tag += '_';
  return `<${tag}>${promptText(text)}</${tag}>`;
}

/** `history` says whether the model is shown the conversation so far. */
export function llmNode(sections: string[], history: 'global' | 'none'): NodeContent {
  return { type: 'LLMResponseWithPrompt', params: { prompt: sections.join('\n\n'), history_type: history } };
}

/** OCS allows one top-level function, so every block, helpers included, goes inside `main`. */
export function codeNode(blocks: string[]): NodeContent {
  const body = blocks
    .map((block) => block.trim())
    .join('\n\n')
    .split('\n')
    .map((line) => (line === '' ? line : `    ${line}`));
  return { type: 'CodeNode', params: { code: ['def main(input, **kwargs):', ...body, ''].join('\n') } };
}

export const OPERATIONS = { completion: 'report_completion', expiry: 'report_expiry' } as const;

/** A line of a prompt that tells the model what to send in one field. `otherwise` covers what the spec leaves open. */
export function fieldLine(
  [name, source]: Field,
  otherwise: (source: Exclude<Source, { value: unknown } | { ask: string }>) => string,
): string {
  const label = `- ${quoted(name)}:`;
  if ('value' in source) return `${label} exactly ${quoted(source.value)}`;
  if (!('ask' in source)) return `${label} ${otherwise(source)}`;
  const among = source.enum ? `, one of ${quoted(source.enum)}` : '';
  return `${label} your own answer, from the conversation, to ${quoted(source.ask)}${among}`;
}

/** OCS shows a model the reply's body and not its status, and a 204 has no body. */
export function emptyResultLines(report: Report, release: Release): string[] {
  return isTaken(report, 204) ? [] : sinceFirstRelease(release, 'A call whose result is empty has failed.');
}

function quoted(value: string | number | boolean | string[]): string {
  return promptText(JSON.stringify(value));
}
