import type { Fault } from './url.js';

const CLASS = /\\[dDwWsS]/;
/** What only some dialects have, or what they read differently. */
const UNSHARED = /^(\\[^dDwWsSbBnrtfvux\W_]|\\u\{|\(\?<|\(\?[a-z]|\[\^?\]|\[:\w+:\])/;

/** A regular expression as Python reads it, if ODK's evaluators and Python agree on what it means. */
export function portablePattern(source: string): { pattern: string; fault?: Fault } {
  const parts = source.match(/\\u\{|\\.|./gsu) ?? [];
  let [pattern, strict, inClass] = ['', '', false];
  for (const [index, part] of parts.entries()) {
    const unshared = UNSHARED.exec(parts.slice(index, index + 12).join(''))?.[0];
    if (unshared && (!inClass || /^(\\|\[:)/.test(unshared))) {
      const remedy = String.raw`Keep to characters, classes such as [a-z] and \d, groups, | and repeats.`;
      return { pattern, fault: { detail: `has ${unshared}, which a chat cannot use`, remedy } };
    }
    // In [\w-.] Python alone takes the dash for a range.
    const isLoneDash =
      inClass && part === '-' && [parts[index - 1], parts[index + 1]].some((each) => CLASS.test(each ?? ''));
    const written = isLoneDash || (inClass && part === '[') ? `\\${part}` : part;
    pattern += written;
    // JavaScript's strict syntax refuses a needless backslash, which all the others allow.
    strict += /^\\[\W_]/u.test(written) ? `\\u{${written.codePointAt(1)?.toString(16)}}` : written;
    if (part === '[' || part === ']') inClass = part === '[';
  }
  try {
    new RegExp(strict, 'u');
    return { pattern };
  } catch (error) {
    const why = (error as Error).message.split(': ').at(-1)?.toLowerCase();
    return { pattern, fault: { detail: `is not a regular expression (${why})`, remedy: 'Mend the pattern.' } };
  }
}
