import { createReadStream } from 'node:fs';
import { buffer } from 'node:stream/consumers';
import { BotwrightError } from '../problem.js';
import { LIMITS } from '../spec/limits.js';
import { readSheet } from './read.js';
import type { Sheet } from './types.js';

/** `file` is the name that mistakes carry. */
export async function readSheetFile(path: string, file: string = path): Promise<Sheet> {
  return readSheet(await readBytes(path, file, 'The sheet'), file);
}

/** One byte past the limit is enough for the file to be refused. */
export function readBytes(path: string, file: string, subject: string): Promise<Buffer> {
  return buffer(createReadStream(path, { end: LIMITS.sheetBytes })).catch((cause: NodeJS.ErrnoException) => {
    const detail = cause.code === 'ENOENT' ? 'There is no such file.' : `It cannot be read (${cause.code}).`;
    const mistakes = [{ file, detail, remedy: 'Check the path.' }];
    throw new BotwrightError('invalid-input', `${subject} cannot be read.`, { mistakes, cause });
  });
}
