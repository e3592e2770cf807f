// Files of spreadsheet programs, which people give where a spec or a sheet is wanted.
import type { Fault } from './url.js';

export const WORKBOOK: Fault = {
  detail: 'This is a workbook, not a spec.',
  remedy:
    'If it is an XLSForm, `botwright import FILE` prints its spec. If it is a sheet of cohorts, use `validate --sheet`.',
};

const TABLE: Fault = {
  detail: 'This is a table, not a spec.',
  remedy: 'To check a sheet of cohorts, use `validate --sheet`.',
};

/** Its detail follows "The file". */
export const LOCK_FILE: Fault = {
  detail: 'is the lock file that Excel keeps beside an open workbook',
  remedy: 'Give the workbook itself, whose name has no ~$ in front.',
};

const startOf = (bytes: Uint8Array): string => Buffer.from(bytes.subarray(0, 4)).toString('hex');

export function isZip(bytes: Uint8Array): boolean {
  return startOf(bytes) === '504b0304';
}

/** It has 165 bytes, which hold a person's name twice, each time after its length. */
export function isLockFile(bytes: Uint8Array): boolean {
  return bytes.length === 165 && (bytes[0] ?? 0) < 55 && bytes[1] !== 0 && bytes[2] !== 0 && bytes.includes(0);
}

/** Why this file is no spec, if it comes from a spreadsheet program. */
export function workbookMistake(file: string, bytes: Uint8Array): Fault | undefined {
  if (isLockFile(bytes)) return { ...LOCK_FILE, detail: `The file ${LOCK_FILE.detail}.` };
  if (/\.[ct]sv$/i.test(file)) return TABLE;
  return isZip(bytes) || startOf(bytes) === 'd0cf11e0' ? WORKBOOK : undefined;
}
