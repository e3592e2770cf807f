import { strToU8, zipSync } from 'fflate';

/** A cell as Excel stores it: its attributes and its content. */
export const raw = (attributes: string, content: string) => ({ attributes, content });
export const asDate = (serial: number) => raw('s="1"', `<v>${serial}</v>`);
export const asScientific = (value: number) => raw('s="2"', `<v>${value}</v>`);
export const asTwoDigits = (value: number) => raw('s="3"', `<v>${value}</v>`);

export type Value = string | number | ReturnType<typeof raw>;

export interface Tab {
  name: string;
  rows: Value[][];
  hidden?: boolean;
  merge?: string;
}

export function workbook(...tabs: Tab[]): Uint8Array {
  const strings: string[] = [];
  const cell = (value: Value, address: string) => {
    if (value === '') return '';
    if (typeof value === 'number') return `<c r="${address}"><v>${value}</v></c>`;
    if (typeof value === 'object') return `<c r="${address}" ${value.attributes}>${value.content}</c>`;
    const escaped = value.replace(/[<&\P{ASCII}]/gu, (character) => `&#${character.codePointAt(0)};`);
    return `<c r="${address}" t="s"><v>${strings.push(`<si><t>${escaped}</t></si>`) - 1}</v></c>`;
  };
  const parts: Record<string, string> = {};
  for (const [index, { rows, merge }] of tabs.entries()) {
    const data = rows.map(
      (row, y) =>
        `<row r="${y + 1}">${row.map((value, x) => cell(value, `${'ABCDEFGHIJ'[x]}${y + 1}`)).join('')}</row>`,
    );
    const merges = merge ? `<mergeCells><mergeCell ref="${merge}"/></mergeCells>` : '';
    parts[`xl/worksheets/sheet${index}.xml`] =
      `<worksheet><sheetData>${data.join('')}</sheetData>${merges}</worksheet>`;
  }
  const sheets = tabs.map(
    ({ name, hidden }, index) => `<sheet name="${name}" state="${hidden ? 'hidden' : 'visible'}" r:id="r${index}"/>`,
  );
  const links = tabs.map((_, index) => `<Relationship Id="r${index}" Target="worksheets/sheet${index}.xml"/>`);
  parts['xl/workbook.xml'] = `<workbook><sheets>${sheets.join('')}</sheets></workbook>`;
  parts['xl/_rels/workbook.xml.rels'] = `<Relationships>${links.join('')}</Relationships>`;
  parts['xl/sharedStrings.xml'] = `<sst>${strings.join('')}</sst>`;
  parts['xl/styles.xml'] =
    `<styleSheet><numFmts><numFmt numFmtId="164" formatCode="00"/></numFmts><cellStyleXfs><xf numFmtId="0"/></cellStyleXfs>
    <cellXfs>${[0, 16, 11, 164].map((id) => `<xf numFmtId="${id}"/>`).join('')}</cellXfs></styleSheet>`;
  return zipSync(Object.fromEntries(Object.entries(parts).map(([name, xml]) => [name, strToU8(xml)])), { level: 1 });
}
