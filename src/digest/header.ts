/** A challenge, or the answer to one: the grammar is the same (RFC 9110, section 11). */
export interface AuthHeader {
  /** In lower case, as are the parameters' names. */
  scheme: string;
  params: Map<string, string>;
  /** A parameter came twice, or a quote was left open. */
  malformed: boolean;
}

/** Written without quotes. */
export interface Token {
  token: string;
}

// Each pattern is sticky and its neighbouring classes share no character, which keeps the parser linear.
const SEPARATORS = /[ \t,]*/y;
const TOKEN = /[\w!#$%&'*+.^`|~-]+/y;
const EQUALS = /[ \t]*=[ \t]*/y;
const TOKEN68 = /[ \t]+[\w.~+/-]+=*[ \t]*(?=,|$)/y;
const QUOTE = /"/y;
const QUOTED_RUN = /[^"\\]+/y;
const ESCAPE = /\\./sy;
const ANY = /./sy;
/** Wider than a token, as servers leave the quotes off base64 nonces. */
const BARE_VALUE = /[^ \t,]*/y;
const MORE_QOP = /[ \t]*,[ \t]*auth(-int)?(?=[ \t,]|$)/y;

/** Reads the schemes in one header or many. It never throws: what it cannot read, it skips. */
export function parseAuthHeader(header: string | string[] | undefined): AuthHeader[] {
  return [header ?? []].flat().flatMap(parseLine);
}

/** Reads a header that has parameters and no scheme, as `Authentication-Info` does. */
export function parseParams(header: string | string[] | undefined): Map<string, string> {
  return parseLine(`none,${[header ?? []].flat().join(',')}`)[0]?.params ?? new Map();
}

export function formatAuthHeader(scheme: string, params: Record<string, string | Token | undefined>): string {
  const parts = Object.entries(params).flatMap(([name, value]) => {
    if (value === undefined) return [];
    return typeof value === 'string' ? `${name}="${value.replace(/["\\]/g, '\\$&')}"` : `${name}=${value.token}`;
  });
  return `${scheme} ${parts.join(', ')}`;
}

function parseLine(line: string): AuthHeader[] {
  const found: AuthHeader[] = [];
  let at = 0;
  const take = (pattern: RegExp): string | undefined => {
    pattern.lastIndex = at;
    const match = pattern.exec(line)?.[0];
    at += match?.length ?? 0;
    return match;
  };
  const quotedValue = (): string | undefined => {
    let value = '';
    for (;;) {
      const piece = take(QUOTED_RUN) ?? take(ESCAPE)?.slice(1);
      if (piece === undefined) return take(QUOTE) ? value : undefined;
      value += piece;
    }
  };
  const bareValue = (name: string): string => (take(BARE_VALUE) ?? '') + ((name === 'qop' && take(MORE_QOP)) || '');

  for (take(SEPARATORS); at < line.length; take(SEPARATORS)) {
    const name = take(TOKEN)?.toLowerCase();
    if (name === undefined) {
      take(ANY);
    } else if (take(EQUALS)) {
      const value = take(QUOTE) ? quotedValue() : bareValue(name);
      const current = found.at(-1);
      if (!current) continue;
      if (value === undefined || current.params.has(name)) current.malformed = true;
      else current.params.set(name, value);
    } else {
      found.push({ scheme: name, params: new Map(), malformed: false });
      take(TOKEN68);
    }
  }
  return found;
}
