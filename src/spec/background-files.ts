import { readFile, stat } from 'node:fs/promises';
import { dirname, isAbsolute, join } from 'node:path';
import type { Mistake } from '../problem.js';
import { BotwrightError } from '../problem.js';
import { decodeText } from './decode.js';
import { quote } from './findings.js';
import { LIMITS } from './limits.js';
import { isObject } from './plain-json.js';

/** No text within the limit takes more, in any encoding that is read. */
const MAX_BYTES = LIMITS.backgroundCharacters * 4;
const NOT_TEXT = /^(%PDF-|PK\p{Cc}{2}|\{\\rtf)/u;

/** Reads each `background: {file}` of a spec file into it. Gives the mistakes, and leaves those entries out. */
export async function inlineBackgrounds(file: string, spec: unknown): Promise<Mistake[]> {
  const mistakes: Mistake[] = [];
  const interviews = isObject(spec) && Array.isArray(spec.interviews) ? spec.interviews : [];
  for (const [index, interview] of interviews.slice(0, LIMITS.interviews).entries()) {
    if (!isObject(interview) || !isObject(interview.background)) continue;
    const { file: name, ...others } = interview.background;
    if (typeof name !== 'string' || Object.keys(others).length > 0) continue;
    const read = await textOf(isAbsolute(name) ? name : join(dirname(file), name), name);
    if (typeof read === 'string') interview.background = read;
    else {
      mistakes.push({ ...read, pointer: `/interviews/${index}/background` });
      delete interview.background;
    }
  }
  return mistakes;
}

async function textOf(path: string, name: string): Promise<string | Mistake> {
  const stats = await stat(path).catch(() => undefined);
  if (!stats?.isFile())
    return { detail: `There is no file ${quote(name)} beside the spec.`, remedy: 'Name a file, or put the text here.' };
  const asText = 'Save it as plain text or Markdown, in UTF-8.';
  if (stats.size > MAX_BYTES) {
    return {
      detail: `The file ${quote(name)} is too long for a background.`,
      remedy: `Keep it to ${LIMITS.backgroundCharacters} characters of plain text.`,
    };
  }
  try {
    const bytes = await readFile(path);
    if (NOT_TEXT.test(bytes.toString('latin1', 0, 8)))
      return { detail: `The file ${quote(name)} is a document, not plain text.`, remedy: asText };
    return decodeText(bytes);
  } catch (error) {
    const [cause] = error instanceof BotwrightError ? (error.facts.mistakes ?? []) : [];
    return {
      detail: `The file ${quote(name)} cannot be read. ${cause?.detail ?? (error as Error).message}`,
      remedy: cause?.remedy ?? asText,
    };
  }
}
