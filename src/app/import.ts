import type { Mistake } from '../problem.js';
import { readBytes } from '../sheet/file.js';
import { isXlsForm } from '../sheet/other-formats.js';
import { readXlsx } from '../sheet/xlsx/read.js';
import type { Spec } from '../spec/types.js';
import { WORKBOOK } from '../spec/workbooks.js';
import { type FormOptions, readForm } from '../xlsform/index.js';
import { formYaml } from '../xlsform/yaml.js';

export { UnsupportedRowsError } from '../xlsform/index.js';
export type { FormOptions };

export interface Imported {
  /** Checked, with its defaults filled in. */
  spec: Spec;
  /** The same, to keep as a file. */
  yaml: string;
  /** All that was left out or changed, each with its row. */
  warnings: Mistake[];
}

/** The spec of a bot whose one interview is an XLSForm, given by its path or as its bytes. It needs no settings. */
export async function importForm(form: string | Uint8Array, options: FormOptions = {}): Promise<Imported> {
  const file = options.file ?? (typeof form === 'string' ? form : undefined);
  const bytes = typeof form === 'string' ? await readBytes(form, file ?? form, 'The form') : form;
  const read = readForm(bytes, { ...options, file });
  return { spec: read.spec, yaml: formYaml(read, file), warnings: read.warnings };
}

/** Reading a spec tells only that a file is a workbook. This looks inside. Any other mistake is given back as it is. */
export async function sayWhichWorkbook(mistake: Mistake): Promise<Mistake> {
  const { file, detail } = mistake;
  if (file === undefined || detail !== WORKBOOK.detail) return mistake;
  const isForm = await readBytes(file, file, 'The workbook')
    .then((bytes) => isXlsForm(readXlsx(bytes)))
    .catch(() => false);
  if (!isForm) return mistake;
  const remedy = `\`botwright import ${file}\` checks it, and prints a spec made from it.`;
  return { file, detail: 'This is an XLSForm, not a spec.', remedy };
}
