/** Tried in this order for a class, such as `[A-Z]` or `\d`. */
const CHARACTERS = [
  ...'a1A bcdefghijklmnopqrstuvwxyzBCDEFGHIJKLMNOPQRSTUVWXYZ234567890-_.,:;/@+#%&*=!?()[]{}<>|~^$\'"\\`',
];
const TOKEN = /\[(?:\\.|[^\]\\])*\]|\\u[\da-f]{4}|\\x[\da-f]{2}|\\.|\(\?[:=!]|(?:[*+?]|\{\d+(?:,\d*)?\})\??|./gisu;
const REPEAT = /^(?:([*+?])|\{(\d+)(,(\d*))?\})/;
const MOST_CHARACTERS = 2000;

/** A few simple texts that may match a pattern which `portablePattern` has passed. The caller checks them. */
export function patternExamples(pattern: string): string[] {
  const examples = [1, 0, 4].flatMap((repeats) => [0, 1].map((branch) => exampleOf(pattern, repeats, branch)));
  return [...new Set(examples)].filter((text) => text !== '');
}

/** It repeats each part as near to `repeats` times as it may, and takes this `branch` of each choice that has one. */
function exampleOf(pattern: string, repeats: number, branch: number): string {
  const tokens = [...(pattern.match(TOKEN) ?? [])];

  function group(): string {
    const branches: string[][] = [[]];
    for (let token = tokens.shift(); token !== undefined && token !== ')'; token = tokens.shift()) {
      const parts = branches.at(-1) as string[];
      const times = timesOf(token, repeats);
      if (token === '|') branches.push([]);
      else if (times !== undefined) parts.push((parts.pop() ?? '').repeat(times).slice(0, MOST_CHARACTERS));
      else if (!token.startsWith('(')) parts.push(characterOf(token));
      else {
        const inner = group();
        parts.push(/[=!]/.test(token) ? '' : inner);
      }
    }
    return (branches[branch] ?? branches[0] ?? []).join('').slice(0, MOST_CHARACTERS);
  }
  return group();
}

function timesOf(token: string, wanted: number): number | undefined {
  const [whole, sign, least, comma, most] = REPEAT.exec(token) ?? [];
  if (!whole) return undefined;
  const from = sign ? Number(sign === '+') : Number(least);
  const to = sign === '?' ? 1 : sign || most === '' ? Number.POSITIVE_INFINITY : Number(comma ? most : least);
  return Math.min(Math.max(wanted, from), to, MOST_CHARACTERS);
}

function characterOf(token: string): string {
  if (/^(?:[$^]|\\[bB])$/.test(token)) return '';
  if (!/^[[\\.]/.test(token)) return token;
  const named = [...token.matchAll(/\\[ux]([\da-f]{4}|[\da-f]{2})/gi)].map(([, code = '']) =>
    String.fromCharCode(Number.parseInt(code, 16)),
  );
  try {
    const fits = new RegExp(`^${token}$`);
    return [...CHARACTERS, ...named, ...token, '\n', '\t'].find((character) => fits.test(character)) ?? '';
  } catch {
    return '';
  }
}
