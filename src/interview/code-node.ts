import { readdirSync, readFileSync } from 'node:fs';
import { z } from 'zod';
import type { Json, JsonObject } from '../spec/types.js';
import type { NodeContent } from './content.js';

/** A function or a constant at the top level of a file in python/. */
interface Definition {
  text: string;
  /** The words of its code, among which are the names that it uses. */
  words: Set<string>;
}

const FOLDER = new URL('python/', import.meta.url);
/** It only declares what is there already when a node runs. */
const PROVIDED = 'ocs.py';
const LINE_WIDTH = 110;

let definitions: Map<string, Definition> | undefined;

/**
 * The Code Node that runs the Python function `entry`. OCS has no imports, allows one top-level function, and compiles
 * every node for every message. So `main` holds just the definitions and the settings that `entry` needs.
 * `unreached` names functions that this bot never calls.
 */
export function codeNode(entry: string, settings: JsonObject, unreached: string[] = []): NodeContent {
  definitions ??= readDefinitions();
  const needed = new Set([entry]);
  for (const name of needed)
    for (const word of definitions.get(name)?.words ?? []) if (!unreached.includes(word)) needed.add(word);
  const code = [...definitions].flatMap(([name, { text }]) => (needed.has(name) ? text : [])).join('\n\n');
  const used = Object.entries(settings).filter(([key]) => code.includes(`settings["${key}"]`));
  const body = `settings = ${literal(Object.fromEntries(used))}\n\n${code}\n\nreturn ${entry}(input)`;
  return { type: 'CodeNode', params: { code: `def main(input, **kwargs):\n${body.replace(/^(?=.)/gm, '    ')}\n` } };
}

/** The two parts of such a node's code. That of a node which release 0.2.0 or a person wrote is all `program`. */
export function partsOf(code: string): { settings: JsonObject; program: string } {
  const [whole = '', json = '{}'] = /^ {4}settings = json\.loads\(r'''(.*?)'''\)$/ms.exec(code) ?? [];
  try {
    return { settings: z.record(z.string(), z.json()).parse(JSON.parse(json)), program: code.replace(whole, '') };
  } catch {
    return { settings: {}, program: code };
  }
}

function readDefinitions(): Map<string, Definition> {
  const files = readdirSync(FOLDER).filter((name) => name.endsWith('.py') && name !== PROVIDED);
  const found = new Map<string, Definition>();
  for (const file of files.sort()) {
    const source = readFileSync(new URL(file, FOLDER), 'utf8').replaceAll('\r\n', '\n');
    // Comments, a first line, and all that is indented under it.
    for (const [text, name = ''] of source.matchAll(
      /^(?:#.*\n)*(?:def )?(\w+)(?:\(| = ).*(?:\n+(?: .*|[)\]}].*))*/gm,
    )) {
      if (found.has(name)) throw new Error(`${file} defines ${name} again, and all files share one namespace.`);
      const bare = text.replace(/"""[\s\S]*?"""|"(?:\\.|[^"\\])*"|#.*/g, '');
      found.set(name, { text, words: new Set(bare.match(/(?<![.\w])\w+/g)) });
    }
  }
  return found;
}

/** The only way by which a spec's text enters Python. As one string, it costs OCS nothing to compile. */
function literal(value: JsonObject): string {
  const json = inLines(value, '')
    .replace(/'(?=')|[\u2028\u2029]/g, (each) => `\\u${each.charCodeAt(0).toString(16).padStart(4, '0')}`)
    // OCS searches the source for this call, even inside a string.
    .replaceAll('set_session_state_key(', 'set_session_state_key\\u0028');
  return `json.loads(r'''${json}''')`;
}

/** JSON in which what fits on a line has one, so that a plan's diff shows what has changed and little else. */
function inLines(value: Json, indent: string): string {
  const whole = JSON.stringify(value);
  if (value === null || typeof value !== 'object' || (indent !== '' && whole.length <= LINE_WIDTH)) return whole;
  const inner = `${indent}  `;
  const items = Object.entries(value)
    .filter(([, item]) => item !== undefined)
    .map(([key, item]) => `${inner}${Array.isArray(value) ? '' : `${JSON.stringify(key)}: `}${inLines(item, inner)}`);
  return `${whole[0]}\n${items.join(',\n')}\n${indent}${whole.at(-1)}`;
}
