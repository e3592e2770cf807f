import { constants } from 'node:fs';
import { access, realpath, rename, rm, stat, writeFile } from 'node:fs/promises';
import { dirname, extname } from 'node:path';
import { BotwrightError } from '../problem.js';
import { type Chunks, type Format, fileOf, type Table } from '../sheet/write/index.js';
import { EXIT } from './exit.js';
import type { Output } from './output.js';

/** A file under one of these names would not open, or would replace a spec. */
const OTHER_KINDS = ['.xls', '.ods', '.yaml', '.yml', '.json'];

export function formatOf(file: string): Format {
  return extname(file).toLowerCase() === '.xlsx' ? 'xlsx' : 'csv';
}

/** Refuses, before anything is written, a file that could not be saved or would replace the sheet. */
export async function checkOutFile(file: string, sheet = ''): Promise<void> {
  const refuse = (detail: string, remedy: string): never => {
    throw new BotwrightError('invalid-input', 'The file cannot be written.', {
      mistakes: [{ file, detail, remedy }],
    });
  };
  const [found, input] = await Promise.all([file, sheet].map((each) => stat(each).catch(() => undefined)));
  if (found?.isFile() && found.ino === input?.ino && found.dev === input.dev)
    refuse('This is the sheet itself.', 'Give the file another name.');
  if (file === '' || file.endsWith('/') || found?.isDirectory())
    refuse('This is not a file.', 'Name one, such as results.csv.');
  if (OTHER_KINDS.includes(extname(file).toLowerCase()))
    refuse('The file must be CSV or xlsx.', 'End its name with .csv or .xlsx.');
  await access(found ? file : `${dirname(file)}/`, constants.W_OK).catch(({ code }: NodeJS.ErrnoException) =>
    refuse(code === 'ENOENT' ? 'There is no such folder.' : `It cannot be written (${code}).`, 'Check the path.'),
  );
}

/** The result has been printed by now, so a failure here must not hide it. */
export async function saveTable(out: Output, file: string, table: Table): Promise<void> {
  try {
    await saveFile(file, fileOf(formatOf(file), table));
    out.say(`The file is saved as ${file}.`);
  } catch (error) {
    out.say(`The file ${file} could not be written (${(error as NodeJS.ErrnoException).code}).`);
    if (out.status === EXIT.done) out.status = EXIT.failed;
  }
}

/** A file that was cut short would pass for a whole one, so it gets its name only once it is whole. */
export async function saveFile(file: string, chunks: Chunks): Promise<void> {
  const found = await stat(file).catch(() => undefined);
  if (found && !found.isFile()) return writeFile(file, chunks);
  const target = found ? await realpath(file) : file;
  const partial = `${target}.${process.pid}.partial`;
  try {
    await writeFile(partial, chunks, { mode: found?.mode });
    await rename(partial, target);
  } finally {
    await rm(partial, { force: true });
  }
}
