import { randomUUID } from 'node:crypto';
import { checkSheet } from '../../app/onboard.js';
import type { Mistake } from '../../problem.js';
import { BotwrightError } from '../../problem.js';
import { readSheet, type Sheet } from '../../sheet/index.js';
import type { Spec } from '../../spec/types.js';
import type { Context } from '../context.js';
import { clip } from '../ui/words.js';

/** A mistake or a warning, with the row that it is about. */
export interface Finding {
  isMistake: boolean;
  /** Such as "Row 4". */
  place: string;
  /** The row's cells, each under its header. */
  cells: [header: string, text: string][];
  column?: string;
  detail: string;
  remedy?: string;
}

/** A sheet that has been checked. It is stored, so a later release may add only optional fields. */
export interface Upload {
  /** Makes the same sheet, uploaded again, another job. */
  nonce: string;
  file: string;
  /** Empty if the sheet has mistakes. */
  specs: Spec[];
  /** Its rows, from which the specs are made again for each review. Release 0.2.0 did not store them. */
  sheet?: Sheet;
  findings: Finding[];
  /** For a sheet with mistakes: how many. */
  refusal?: string;
}

export async function checkUpload({ app, bots }: Context, file: File): Promise<Upload> {
  const upload = { nonce: randomUUID(), file: clip(file.name, 120) };
  const specsNow = { bots: await bots.now() };
  let sheet: Sheet | undefined;
  try {
    sheet = await readSheet(new Uint8Array(await file.arrayBuffer()));
    const { specs, warnings } = await checkSheet(app, { sheet, specs: specsNow, brief: true });
    return { ...upload, specs, sheet, findings: findingsOf(sheet, [], warnings) };
  } catch (error) {
    if (!(error instanceof BotwrightError) || !['invalid-input', 'too-large'].includes(error.code)) throw error;
    const { mistakes = [{ detail: error.message }], warnings = sheet?.warnings ?? [] } = error.facts;
    const refusal = /^The sheet has .*mistake/.test(error.message) ? error.message : 'The sheet cannot be used.';
    return { ...upload, specs: [], findings: findingsOf(sheet, mistakes, warnings), refusal };
  }
}

/** In the order of the sheet. */
function findingsOf(sheet: Sheet | undefined, mistakes: Mistake[], warnings: Mistake[]): Finding[] {
  const rows = new Map(sheet?.rows.map((row) => [placeOf(row.place), row]));
  const all = [...mistakes.map((each) => ({ ...each, isMistake: true })), ...warnings];
  const position = ({ row, line }: Mistake): number => row ?? line ?? 0;
  all.sort((a, b) => (a.sheet ?? '').localeCompare(b.sheet ?? '') || position(a) - position(b));
  return all.map((each) => {
    const place = placeOf(each);
    const { headers = {}, cells = {} } = rows.get(place) ?? {};
    const named = Object.entries(headers) as [keyof typeof cells, string][];
    const shown = named.filter(([column, header]) => cells[column] || header === each.column);
    return {
      isMistake: 'isMistake' in each,
      place,
      cells: shown.map(([column, header]) => [clip(header, 60), clip(cells[column]?.text ?? '', 120)]),
      column: each.column && clip(each.column, 60),
      detail: clip(each.detail),
      remedy: each.remedy && clip(each.remedy),
    };
  });
}

function placeOf({ sheet, row, line }: Pick<Mistake, 'sheet' | 'row' | 'line'>): string {
  const tab = sheet && `the tab “${clip(sheet, 60)}”`;
  if (row !== undefined) return tab ? `Row ${row} of ${tab}` : `Row ${row}`;
  return line === undefined ? `All of ${tab ?? 'the file'}` : `Line ${line}`;
}
