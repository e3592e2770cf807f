import { readdir, readFile, realpath, stat } from 'node:fs/promises';
import { dirname, isAbsolute, join } from 'node:path';
import type { Mistake } from '../problem.js';
import { inlineBackgrounds } from './background-files.js';
import { type CheckOptions, inspectSpec } from './check.js';
import { invalidInput, mistakesOf, type Path, pathOf, quote, refusal } from './findings.js';
import { LIMITS } from './limits.js';
import { isObject } from './plain-json.js';
import type { Json, Spec } from './types.js';
import { workbookMistake } from './workbooks.js';
import { parseYaml, tooLargeFile, type YamlDocument } from './yaml/parse.js';

export interface SpecFile {
  spec: Spec;
  file: string;
  warnings: Mistake[];
  /** Those of `warnings` that are about the YAML. A job sees only the spec, so it cannot repeat them. */
  textWarnings?: Mistake[];
  /** Gives a mistake that was found later, such as by a job, the file and line of its pointer. */
  locate(mistake: Mistake): Mistake[];
}

/** A document, and the file that it came from. */
interface Located {
  file: string;
  document: YamlDocument;
}

/** Hidden files and the lock files of editors are left out. */
const SPEC_NAME = /^[^.~#].*\.(ya?ml|json)$/i;

const NOT_A_SPEC = {
  detail: 'This is a cohort file, not a spec.',
  remedy: 'Give it as a sheet: `botwright validate --sheet FILE --bots SPECS`, and then `botwright onboard`.',
};

const CAUSES: Record<string, string> = {
  ENOENT: 'There is no such file or folder.',
  ENOTDIR: 'There is no such file or folder.',
  EACCES: 'You may not read it.',
};

/** Reads the specs in these files and folders. Throws the mistakes of all of them at once. */
export async function readSpecs(paths: string[], options: CheckOptions = {}): Promise<SpecFile[]> {
  const mistakes: Mistake[] = [];
  const specs: SpecFile[] = [];
  const keys = new Map<string, string>();
  for (const file of await listFiles(paths, mistakes)) {
    for (const document of await readDocuments(file, [], options, mistakes)) {
      const { value } = document;
      if (value === undefined || isCompanion(value) || mistakes.length > LIMITS.mistakes) continue;
      if (isCohortFile(value)) {
        // Beside the bots of a sheet, it may be that very sheet.
        if (!options.filledBySheet) mistakes.push({ file, line: document.lineOf([]), ...NOT_A_SPEC });
        continue;
      }
      const checked = await checkDocument({ file, document }, options, mistakes);
      if (checked) specs.push(checked);
      const key = isObject(value) ? value.key : undefined;
      if (typeof key !== 'string') continue;
      const line = document.lineOf(['key']);
      if (keys.has(key)) {
        const detail = `The key ${quote(key)} is already used at ${keys.get(key)}.`;
        mistakes.push({ file, line, pointer: '/key', detail, remedy: 'Give each bot its own key.' });
      } else keys.set(key, `${file}:${line}`);
    }
  }
  if (specs.length === 0 && mistakes.length === 0) {
    const remedy = 'Name a spec, or a folder that holds .yaml, .yml or .json specs. `botwright init` writes one.';
    mistakes.push({ file: paths.join(', '), detail: 'There is no spec here.', remedy });
  }
  if (mistakes.length > 0) throw invalidInput('The input', inReadingOrder(mistakes));
  return specs;
}

/** Parses one spec that arrived as YAML or JSON text, for `checkJobInput`. It reads no file. */
export function parseSpecText(input: Uint8Array | string): unknown {
  return readSpecText(input).value;
}

/** The same, with the warnings that only the text can give. */
export function readSpecText(input: Uint8Array | string): { value: unknown; warnings: Mistake[] } {
  const documents = parseYaml(input);
  const mistakes = documents.flatMap((document) => document.mistakes);
  if (documents.length !== 1) {
    const detail = documents.length === 0 ? 'The text is empty.' : `The text holds ${documents.length} documents.`;
    mistakes.push({ pointer: '', detail, remedy: 'Send one spec at a time.' });
  }
  if (mistakes.length > 0) throw invalidInput('The spec', mistakes);
  return { value: documents[0]?.value, warnings: documents[0]?.warnings ?? [] };
}

/** An OpenAPI document or a JSON Schema, which may sit among the specs. */
function isCompanion(value: Json): boolean {
  if (!isObject(value) || 'key' in value) return false;
  return 'openapi' in value || 'swagger' in value || ('$schema' in value && 'properties' in value);
}

/** One of ACE's files for a cohort, which is read as a sheet. */
function isCohortFile(value: Json): boolean {
  return isObject(value) && 'cohort_id' in value && !('key' in value);
}

function unreadable(error: unknown): Mistake[] {
  if (!(error instanceof Error && 'syscall' in error && 'code' in error)) return mistakesOf(error);
  return [{ detail: CAUSES[String(error.code)] ?? `It cannot be read (${error.code}).`, remedy: 'Check the path.' }];
}

/** Each file once, however many paths lead to it. Folders within folders are not read. */
async function listFiles(paths: string[], mistakes: Mistake[]): Promise<string[]> {
  const files = new Map<string, string>();
  for (const path of paths) {
    try {
      const entries = (await stat(path)).isDirectory() ? await readdir(path, { withFileTypes: true }) : undefined;
      const names = entries?.filter((entry) => !entry.isDirectory() && SPEC_NAME.test(entry.name));
      for (const file of names?.map(({ name }) => join(path, name)).sort() ?? [path]) {
        const real = await realpath(file).catch(() => file);
        if (!files.has(real)) files.set(real, file);
      }
    } catch (error) {
      mistakes.push(...unreadable(error).map((mistake) => ({ ...mistake, file: path })));
    }
  }
  return [...files.values()];
}

async function readDocuments(
  file: string,
  base: Path,
  { stored }: CheckOptions,
  mistakes: Mistake[],
): Promise<YamlDocument[]> {
  const report = (found: Mistake[]): void => {
    for (const mistake of found) mistakes.push({ ...mistake, file });
  };
  try {
    const stats = await stat(file);
    if (!stats.isFile() && !stats.isFIFO()) throw refusal({ detail: 'This is not a file.', remedy: 'Check the path.' });
    if (stats.size > LIMITS.fileBytes) throw refusal(tooLargeFile());
    const bytes = await readFile(file);
    const other = workbookMistake(file, bytes);
    if (other) throw refusal(other);
    const documents = parseYaml(bytes, base, stored);
    for (const document of documents) report(document.mistakes);
    return documents;
  } catch (error) {
    report(unreadable(error));
    return [];
  }
}

/** Reads each OpenAPI file that the spec names into it. Gives them by pointer, undefined for one that failed. */
async function inlineSchemas(
  { file, document }: Located,
  options: CheckOptions,
  mistakes: Mistake[],
): Promise<Map<string, Located | undefined>> {
  const schemas = new Map<string, Located | undefined>();
  const actions = isObject(document.value) && Array.isArray(document.value.actions) ? document.value.actions : [];
  for (const [index, action] of actions.slice(0, LIMITS.actions).entries()) {
    if (!isObject(action) || typeof action.schema !== 'string') continue;
    const pointer = `/actions/${index}/schema`;
    const refuse = (detail: string, remedy: string): void => {
      mistakes.push({ file, line: document.lineOf(pathOf(pointer)), pointer, detail, remedy });
    };
    const name = action.schema;
    const path = isAbsolute(name) ? name : join(dirname(file), name);
    schemas.set(pointer, undefined);
    if (!(await stat(path).catch(() => undefined))?.isFile()) {
      refuse(`There is no file ${quote(name)} beside the spec.`, 'Name a file, or put the document here as a mapping.');
      continue;
    }
    const before = mistakes.length;
    const [first, ...more] = await readDocuments(path, ['actions', index, 'schema'], options, mistakes);
    if (first && isObject(first.value) && more.length === 0) {
      action.schema = first.value;
      schemas.set(pointer, { file: path, document: first });
    } else if (mistakes.length === before) {
      refuse(`The file ${quote(name)} does not hold one OpenAPI document.`, 'Check the path.');
    }
  }
  return schemas;
}

async function checkDocument(
  source: Located,
  options: CheckOptions,
  mistakes: Mistake[],
): Promise<SpecFile | undefined> {
  const schemas = await inlineSchemas(source, options, mistakes);
  const locate = (mistake: Mistake): Mistake[] => {
    const path = pathOf(mistake.pointer ?? '');
    const owner = `/${path.slice(0, 3).join('/')}`;
    const schema = schemas.get(owner);
    if (schemas.has(owner) && !schema) return [];
    const { file, document } = schema ?? source;
    return [{ ...mistake, file, line: mistake.line ?? document.lineOf(schema ? path.slice(3) : path) }];
  };
  mistakes.push(...(await inlineBackgrounds(source.file, source.document.value)).flatMap(locate));
  const { spec, ...found } = inspectSpec(source.document.value, options);
  const parseWarnings = [source, ...schemas.values()].flatMap((each) => each?.document.warnings ?? []);
  mistakes.push(...found.mistakes.map((mistake) => withCause(mistake, parseWarnings)).flatMap(locate));
  const textWarnings = parseWarnings.flatMap(locate);
  return (
    spec && {
      spec,
      file: source.file,
      warnings: [...textWarnings, ...found.warnings.flatMap(locate)],
      textWarnings,
      locate,
    }
  );
}

/** Warnings are not shown beside mistakes, though a mistake in the YAML may be why a field is empty. */
function withCause(mistake: Mistake, parseWarnings: Mistake[]): Mistake {
  const cause = parseWarnings.find(({ pointer }) => pointer === mistake.pointer);
  return cause && /empty|missing/.test(mistake.detail)
    ? { ...mistake, detail: cause.detail, remedy: cause.remedy }
    : mistake;
}

/** By file and line. A broken OpenAPI file in a folder is met twice, and reported once. */
function inReadingOrder(mistakes: Mistake[]): Mistake[] {
  const order = new Map([...new Set(mistakes.map(({ file }) => file))].map((file, index) => [file, index]));
  const unique = new Map(mistakes.map((mistake) => [[mistake.file, mistake.line, mistake.detail].join('\n'), mistake]));
  const rank = ({ file }: Mistake): number => order.get(file) ?? 0;
  return [...unique.values()].sort((a, b) => rank(a) - rank(b) || (a.line ?? 0) - (b.line ?? 0));
}
