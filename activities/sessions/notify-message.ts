import { hashOf } from '../../src/blueprint/marker.js';
import type { Finding } from '../../src/job.js';
import { shortened } from '../../src/spec/text/phrases.js';

/** A finding as a chat was told of it. Runs hand these on in their memo, so a later release may only add fields. */
export interface Told {
  /** The same for as long as its cause lasts, whatever the count. */
  id: string;
  text: string;
}

/** Their details may quote a server, which may quote a participant. */
const UNQUOTED: Partial<Record<Finding['kind'], string>> = {
  error: 'The watch could not do all its checks.',
  connect: 'CommCare Connect cannot be read, or may not pay.',
};
/** Their details are about the bot alone. Each of the other kinds begins with a sentence that only counts. */
const OF_THE_BOT: Finding['kind'][] = ['verify', 'drift'];
const [MAX_LINES, MAX_CHARACTERS, MAX_KEPT] = [5, 160, 100];

/** What holds now. A run that could not do all its checks does not show that anything has cleared. */
export function standing(findings: Finding[], before: Told[] = []): Told[] {
  const kept = findings.some(({ kind }) => kind === 'error') ? before : [];
  const all = [...kept, ...findings.map(toldOf)];
  return [...new Map(all.map((each) => [each.id, each])).values()].slice(0, MAX_KEPT);
}

/** Undefined if there is no news. `before` is undefined if this chat has never been told of the bot. */
export function messageOf(name: string, link: string, now: Told[], before?: Told[]): string | undefined {
  const without = (some: Told[], others: Told[]): Told[] =>
    some.filter(({ id }) => !others.some((each) => each.id === id));
  const [appeared, cleared] = [without(now, before ?? []), without(before ?? [], now)];
  if (before && appeared.length + cleared.length === 0) return undefined;
  const well = before ? 'no longer needs attention' : 'is being watched, and all is well';
  const lasting = now.length - appeared.length;
  return [
    `Botwright: ${asText(name)} ${now.length > 0 ? 'needs attention' : well}.`,
    ...listed('New', appeared),
    ...listed('Cleared', cleared),
    ...(lasting > 0 ? [`Still open from before: ${lasting}.`] : []),
    link,
  ].join('\n');
}

function toldOf({ kind, detail }: Finding): Told {
  const isOfBot = OF_THE_BOT.includes(kind);
  const text = UNQUOTED[kind] ?? (isOfBot ? detail : (detail.split(/(?<=\.) /)[0] ?? ''));
  // Reports that are too old to send may stay for weeks, and must not hide those that are owed now.
  return { id: hashOf([kind, isOfBot ? detail : detail.includes('too old')]), text: shortened(text, MAX_CHARACTERS) };
}

function listed(lead: string, all: Told[]): string[] {
  const more = all.length > MAX_LINES ? [`${lead}: ${all.length - MAX_LINES} more.`] : [];
  return [...all.slice(0, MAX_LINES).map(({ text }) => `${lead}: ${asText(text)}`), ...more];
}

/** A name must not call a whole channel, or become a link: Slack reads `<…>`, and Mattermost `@` and Markdown. */
function asText(text: string): string {
  const escapes: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '@': '@\u200b', ']': ']\u200b' };
  return text.replace(/\s+/g, ' ').replace(/[&<>@\]]/g, (character) => escapes[character] ?? character);
}
