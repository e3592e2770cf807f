import { strToU8, zipSync } from 'fflate';

/** A cell as Excel stores it: its attributes and its content. */
export const raw = (attributes: string, content: string) => ({ attributes, content });
export const asDate = (serial: number) => raw('s="1"', `<v>${serial}</v>`);
export const asScientific = (value: number) => raw('s="2"', `<v>${value}</v>`);
export const asTwoDigits = (value: number) => raw('s="3"', `<v>${value}</v>`);

export const FORMATS = [
  '00"TRS"',
  '0000\\-00',
  '\\T\\E000',
  '"te"@',
  'General"A"',
  '0" days"',
  '0" weeks"',
  '#,##0',
  '[<10]0"A";0"B"',
];
export const inFormat = (format: string, value: string | number) =>
  raw(`s="${5 + FORMATS.indexOf(format)}"${typeof value === 'string' ? ' t="str"' : ''}`, `<v>${value}</v>`);
export const struck = (text: string) => raw('s="4" t="str"', `<v>${text}</v>`);
export const formula = (text: string, result: number | string) => raw('', `<f>${text}</f><v>${result}</v>`);

export type Value = string | number | ReturnType<typeof raw>;

export interface Tab {
  name: string;
  rows: Value[][];
  hidden?: boolean;
  merge?: string;
  hiddenRows?: number[];
  hiddenColumn?: number;
}

export function workbook(...tabs: Tab[]): Uint8Array {
  return pack(partsOf(...tabs));
}

export function pack(parts: Record<string, string>): Uint8Array {
  return zipSync(Object.fromEntries(Object.entries(parts).map(([name, xml]) => [name, strToU8(xml)])), { level: 1 });
}

export function partsOf(...tabs: Tab[]): Record<string, string> {
  const strings: string[] = [];
  const cell = (value: Value, address: string) => {
    if (value === '') return '';
    if (typeof value === 'number') return `<c r="${address}"><v>${value}</v></c>`;
    if (typeof value === 'object') return `<c r="${address}" ${value.attributes}>${value.content}</c>`;
    const escaped = value.replace(/[<&\P{ASCII}]/gu, (character) => `&#${character.codePointAt(0)};`);
    return `<c r="${address}" t="s"><v>${strings.push(`<si><t>${escaped}</t></si>`) - 1}</v></c>`;
  };
  const parts: Record<string, string> = {};
  for (const [index, { rows, merge, hiddenRows, hiddenColumn }] of tabs.entries()) {
    const data = rows.map(
      (row, y) =>
        `<row r="${y + 1}"${hiddenRows?.includes(y + 1) ? ' hidden="1"' : ''}>${row.map((value, x) => cell(value, `${String.fromCharCode(65 + x)}${y + 1}`)).join('')}</row>`,
    );
    const merges = merge ? `<mergeCells><mergeCell ref="${merge}"/></mergeCells>` : '';
    const columns = hiddenColumn ? `<cols><col min="${hiddenColumn}" max="${hiddenColumn}" hidden="true"/></cols>` : '';
    parts[`xl/worksheets/sheet${index}.xml`] =
      `<worksheet>${columns}<sheetData>${data.join('')}</sheetData>${merges}</worksheet>`;
  }
  const sheets = tabs.map(
    ({ name, hidden }, index) => `<sheet name="${name}" state="${hidden ? 'hidden' : 'visible'}" r:id="r${index}"/>`,
  );
  const links = tabs.map((_, index) => `<Relationship Id="r${index}" Target="worksheets/sheet${index}.xml"/>`);
  parts['xl/workbook.xml'] = `<workbook><sheets>${sheets.join('')}</sheets></workbook>`;
  parts['xl/_rels/workbook.xml.rels'] = `<Relationships>${links.join('')}</Relationships>`;
  parts['xl/sharedStrings.xml'] = `<sst>${strings.join('')}</sst>`;
  const formats = ['00', ...FORMATS].map(
    (code, index) =>
      `<numFmt numFmtId="${164 + index}" formatCode="${code.replaceAll('"', '&quot;').replace('<', '&lt;')}"/>`,
  );
  const styles = [0, 16, 11, 164, '0" fontId="1', ...FORMATS.map((_, index) => 165 + index)];
  parts['xl/styles.xml'] =
    `<styleSheet><numFmts>${formats.join('')}</numFmts><fonts><font><strike val="0"/></font><font><strike/></font></fonts>
    <cellStyleXfs><xf numFmtId="0"/></cellStyleXfs><cellXfs>${styles.map((id) => `<xf numFmtId="${id}"/>`).join('')}</cellXfs></styleSheet>`;
  return parts;
}
