import { type Path, quote, suggest } from '../findings.js';
import { isObject } from '../plain-json.js';
import { PLACEHOLDER } from '../questions.js';
import { type Context, isGiven } from './context.js';

export const TRANSLATE_IT = 'Give a text for each language.';

/** Undefined if the list is faulty, so that a missing language proves nothing. */
export function languagesIn({ draft, given }: Context): string[] | undefined {
  if (!isGiven(given, 'languages')) return ['en'];
  return draft.languages?.every((code) => code !== undefined) ? draft.languages : undefined;
}

/** Why a text or an expression cannot use the answer of this name, if it cannot. */
export type Lookup = (name: string) => [detail: string, remedy: string] | undefined;

/**
 * Checks a text that participants read. `answers` says which it may show, and is empty where it may show none.
 * Gives whether it is one text in a spec of several languages.
 */
export function checkWording(context: Context, wording: unknown, path: Path, answers: Lookup | []): boolean {
  const { findings } = context;
  const languages = languagesIn(context);
  const checkText = (text: unknown, at: Path): void => {
    if (typeof text !== 'string') return;
    for (const [whole, name = ''] of text.matchAll(PLACEHOLDER)) {
      const fault: ReturnType<Lookup> = Array.isArray(answers)
        ? [`This text cannot show an answer, such as ${whole}.`, 'Remove it.']
        : answers(name);
      if (fault) findings.refuse(at, fault[0], fault[1]);
    }
    const broken = /\$\{[^}]{0,40}\}?/.exec(text.replace(PLACEHOLDER, ''))?.[0];
    if (broken) findings.refuse(at, `${quote(broken)} names no answer.`, `Write \${name}, with no spaces.`);
  };
  if (!isObject(wording)) {
    checkText(wording, path);
    return wording !== undefined && (languages?.length ?? 1) > 1;
  }
  for (const [language, text] of Object.entries(wording)) {
    checkText(text, [...path, language]);
    if (!languages || languages.includes(language)) continue;
    const remedy = `Add it to "languages", or mend it. ${suggest(language, languages)}`;
    findings.refuse([...path, language], `${quote(language)} is not a language of this spec.`, remedy);
  }
  const missing = languages?.filter((language) => !Object.hasOwn(wording, language)) ?? [];
  if (missing.length > 0)
    findings.refuse(
      path,
      `${quote(path.at(-1))} has no translation into ${missing.join(', ')}.`,
      'Add one for each language.',
    );
  return false;
}
