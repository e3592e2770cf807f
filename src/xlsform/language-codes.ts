// A header names its language as `English (en)`, `Français`, `french` or `EN`. A spec needs its code.

const LETTERS = [...'abcdefghijklmnopqrstuvwxyz'];
const CODE = /^([a-z]{2,3})((?:[-_][a-z\d]{2,8})*)$/i;
const IN_BRACKETS = /^(.*)[(（]([^()（）]*)[)）]$/s;

const fold = (name: string): string =>
  name
    .normalize('NFD')
    .replace(/[\p{M}\s]/gu, '')
    .toLowerCase();
const namesIn = (language: string): Intl.DisplayNames =>
  new Intl.DisplayNames([language, 'en'], { type: 'language', fallback: 'none' });

let byName: Map<string, string> | undefined;

/** Each language that Intl knows, by its name in itself and in the languages that forms are most often written in. */
function codesByName(): Map<string, string> {
  const longer = (codes: string[]): string[] => codes.flatMap((code) => LETTERS.map((letter) => code + letter));
  const [english, ...others] = ['en', 'fr', 'es', 'pt'].map(namesIn);
  // An old code, such as `iw` for Hebrew, has a name too.
  const codes = [...longer(LETTERS), ...longer(longer(LETTERS))].filter(
    (code) => english?.of(code) && Intl.getCanonicalLocales(code)[0] === code,
  );
  const pairs = (names: (code: string) => Intl.DisplayNames | undefined): [string, string][] =>
    codes.map((code) => [fold(names(code)?.of(code) ?? ''), code]);
  const all = [...pairs(() => english), ...pairs(namesIn), ...others.flatMap((names) => pairs(() => names))];
  return new Map([...all, ['chichewa', 'ny'] as const, ['luganda', 'lg'] as const].reverse());
}

function asCode(text: string): string | undefined {
  const [, first, rest = ''] = CODE.exec(text.trim()) ?? [];
  return first && first.toLowerCase() + rest.replaceAll('_', '-');
}

export function isKnownLanguage(code: string): boolean {
  return namesIn('en').of(primaryOf(code)) !== undefined;
}

/** `pt` of `pt-BR`. */
export function primaryOf(code: string): string {
  return code.replace(/-.*/, '');
}

/** Undefined if the language cannot be told. */
export function codeOf(language: string): string | undefined {
  const [, name = '', bracketed = ''] = IN_BRACKETS.exec(language) ?? [];
  const given = asCode(bracketed);
  // `English (UK)` names a country, and is not Ukrainian.
  const named = /^[A-Z]{2}$/.test(bracketed) ? codeOf(name) : undefined;
  if (named && named !== given) return `${named}-${bracketed}`;
  if (given) return given;
  byName ??= codesByName();
  // Names come first: Ewe and Ga are not the languages that have those codes.
  const code = byName.get(fold(language)) ?? asCode(language);
  return code && isKnownLanguage(code) ? code : undefined;
}

/** `Hausa` of `Hausa (ha)`. */
export function nameIn(language: string): string {
  return IN_BRACKETS.exec(language)?.[1]?.trim() || language;
}
