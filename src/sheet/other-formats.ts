import type { Fault } from '../spec/url.js';
import { isLockFile, LOCK_FILE } from '../spec/workbooks.js';
import type { Grid } from './types.js';

const SAVE = 'Open it in a spreadsheet program, and save it as xlsx or "CSV UTF-8".';
const EXPORT = 'Put the table in a spreadsheet, and save that as xlsx or "CSV UTF-8".';

const BY_START: [RegExp, Fault][] = [
  [
    /^\xd0\xcf.\xe0\xa1\xb1/,
    {
      detail: 'is an old .xls workbook, or is protected by a password',
      remedy: 'Save it as xlsx or CSV, without a password.',
    },
  ],
  [
    /^<.*(<\?mso-application|<(\w+:)?Workbook\b|<office:document)/s,
    { detail: 'is a spreadsheet saved as XML', remedy: SAVE },
  ],
  [
    /^(<.*)?<(!doctype html|html|head|body|table|meta|style|div)[\s>]|^MIME-Version:/is,
    {
      detail: 'is a web page (HTML), whatever its name says',
      remedy: `${SAVE} If it is a sign-in page, download the sheet again.`,
    },
  ],
  [/^<\?xml/, { detail: 'is XML', remedy: SAVE }],
  [/^%PDF-/, { detail: 'is a PDF document', remedy: EXPORT }],
  [/^\{\\rtf/, { detail: 'is a rich text document (RTF)', remedy: EXPORT }],
  [/^(\x89PNG|\xff\xd8\xff|GIF8[79]a)/, { detail: 'is a picture', remedy: EXPORT }],
  [/^ID;P.*[\r\n][PFBO];/, { detail: 'is in the SYLK format', remedy: SAVE }],
  [
    /^\{.*"doc_id"\s*:/s,
    { detail: 'is a link to a Google Sheet', remedy: 'Open the sheet, and download it as xlsx or CSV.' },
  ],
];

/** What a file is, if it starts as something that people mistake for a sheet. The detail follows "The file". */
export function otherFormat(bytes: Uint8Array): Fault | undefined {
  if (isLockFile(bytes)) return LOCK_FILE;
  // Without its zeros and its mark, UTF-16 starts as any text does.
  const start = Buffer.from(bytes.subarray(0, 4000)).toString('latin1').replaceAll('\0', '');
  const text = start.replace(/^(\xef\xbb\xbf|\xff\xfe|\xfe\xff)?\s*/, '');
  return BY_START.find(([pattern]) => pattern.test(text))?.[1];
}

const BY_PART: [RegExp, Fault][] = [
  [/^xl\/_rels\/workbook\.bin\.rels$/, { detail: 'is a binary workbook (.xlsb)', remedy: SAVE }],
  [/^meta-inf\/manifest\.xml$/, { detail: 'is an OpenDocument file, such as .ods', remedy: SAVE }],
  [/^(word\/document|ppt\/presentation)\.xml$/, { detail: 'is a Word or PowerPoint document', remedy: EXPORT }],
];

/** The same for a zip archive, by the names of its XML parts. */
export function otherArchive(parts: string[]): Fault | undefined {
  return BY_PART.find(([pattern]) => parts.some((name) => pattern.test(name)))?.[1];
}

export function isXlsForm(grids: Grid[]): boolean {
  return grids.some(({ name = '' }) => name.trim().toLowerCase() === 'survey');
}
