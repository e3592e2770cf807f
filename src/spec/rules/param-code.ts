import { quote } from '../findings.js';
import type { Fault } from '../url.js';

// The commonest faults in a node's Python and Jinja. These parse neither language, so OCS may still find others.

const STRINGS_AND_COMMENTS = /"""[\s\S]*?"""|'''[\s\S]*?'''|"(?:[^"\\\n]|\\[\s\S])*"?|'(?:[^'\\\n]|\\[\s\S])*'?|#.*/g;
const RESERVED_STATE = /set_session_state_key\([\s*"']*(user_input|outputs|attachments|remote_context)[\s*"']/;

/** The names of the parameters that start at this place, each with its stars. */
function parametersAt(code: string, start: number): string[] {
  let depth = 0;
  let outermost = '';
  for (const character of code.slice(start, start + 2000)) {
    if (')]}'.includes(character) && depth-- === 0) break;
    if ('([{'.includes(character)) depth++;
    else if (depth === 0) outermost += character;
  }
  return outermost
    .split(',')
    .map((parameter) => parameter.replace(/[:=].*/s, '').replace(/[\s\\]/g, ''))
    .filter((name) => name !== '' && name !== '/');
}

export function pythonFault(source: string): Fault | undefined {
  const reserved = RESERVED_STATE.exec(source)?.[1];
  if (reserved) return { detail: `sets the read-only state key ${quote(reserved)}`, remedy: 'Choose another key.' };
  const code = source.replace(STRINGS_AND_COMMENTS, ' ');
  const functions = [...code.matchAll(/^def\s+(\w+)\s*\(/gm)];
  const main = functions.findLast(([, name]) => name === 'main');
  if (!main) return undefined;
  const other = functions.find(([, name]) => name !== 'main')?.[1];
  if (other) return { detail: `defines ${other} beside main`, remedy: 'Move it inside main.' };
  if (parametersAt(code, main.index + main[0].length).join() !== 'input,**kwargs')
    return { detail: 'gives main other parameters than OCS passes', remedy: 'Write def main(input, **kwargs).' };
  const hidden = /(?:\.|\bdef (?!__))(_\w+)|^[ \t]*(_\w+) *=(?!=)/m
    .exec(code)
    ?.find((name, group) => group > 0 && name);
  return hidden ? { detail: `uses the name ${quote(hidden)}`, remedy: 'Use no name that starts with _.' } : undefined;
}

const CLOSERS: Record<string, string> = { '{{': '}}', '{%': '%}', '{#': '#}' };
const BLOCKS = ['if', 'for', 'macro', 'call', 'filter', 'block', 'with', 'autoescape'];

export function jinjaFault(template: string): Fault | undefined {
  // Within `raw` anything goes, and a quoted tag is no tag.
  if (/\{%[-+]?\s*raw|["']\s*(\{[{%#]|[%}]\})\s*["']/.test(template)) return undefined;
  const open: string[] = [];
  const opener = /\{[{%#]/g;
  for (let found = opener.exec(template); found; found = opener.exec(template)) {
    const closer = CLOSERS[found[0]] ?? '';
    const end = template.indexOf(closer, opener.lastIndex);
    if (end < 0) return { detail: `opens ${found[0]} and never closes it`, remedy: `Add ${closer}.` };
    const inside = template.slice(opener.lastIndex, end);
    opener.lastIndex = end + 2;
    if (found[0] === '{{' && inside.trim() === '')
      return { detail: 'has an empty {{ }}', remedy: 'Name a variable in it.' };
    const tag = found[0] === '{%' ? (/\w+/.exec(inside)?.[0] ?? '') : '';
    if (BLOCKS.includes(tag)) open.push(tag);
    if (tag.startsWith('end') && tag !== 'endset' && `end${open.pop()}` !== tag)
      return {
        detail: `has {% ${tag} %} out of place`,
        remedy: 'Close each block in turn, as in {% if … %}…{% endif %}.',
      };
  }
  const last = open.at(-1);
  return last ? { detail: `never closes its {% ${last} %}`, remedy: `Add {% end${last} %}.` } : undefined;
}
