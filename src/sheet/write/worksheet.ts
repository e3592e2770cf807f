// The XML of one tab. Text is stored in its cell, and not in the workbook's shared list, which would grow with the rows.
import { columnLetter } from '../headers.js';
import type { Column, Value } from './table.js';

export const MAIN = 'http://schemas.openxmlformats.org/spreadsheetml/2006/main';

/** Positions in `cellXfs`. Number format 49 is Text, so that a spreadsheet leaves an id such as 08 alone when it is edited. */
const STYLE = { header: 1, text: 2, prose: 3, date: 4, time: 5 };
export const STYLES =
  `<styleSheet xmlns="${MAIN}"><numFmts count="2"><numFmt numFmtId="164" formatCode="yyyy\\-mm\\-dd"/>` +
  '<numFmt numFmtId="165" formatCode="yyyy\\-mm\\-dd\\ hh:mm:ss"/></numFmts>' +
  '<fonts count="2"><font><sz val="11"/><name val="Calibri"/></font><font><b/><sz val="11"/><name val="Calibri"/></font></fonts>' +
  '<fills count="2"><fill><patternFill patternType="none"/></fill><fill><patternFill patternType="gray125"/></fill></fills>' +
  '<borders count="1"><border/></borders><cellStyleXfs count="1"><xf/></cellStyleXfs><cellXfs count="6"><xf/>' +
  '<xf numFmtId="49" fontId="1" applyNumberFormat="1" applyFont="1"/><xf numFmtId="49" applyNumberFormat="1"/>' +
  '<xf numFmtId="49" applyNumberFormat="1" applyAlignment="1"><alignment vertical="top" wrapText="1"/></xf>' +
  '<xf numFmtId="164" applyNumberFormat="1"/><xf numFmtId="165" applyNumberFormat="1"/></cellXfs>' +
  '<cellStyles count="1"><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles></styleSheet>';

const CELL_CHARACTERS = 32_767;
const CUT = '… [cut to fit a cell]';
const DAY_MS = 86_400_000;
/** Days from Excel's day zero to 1970. */
const UNIX_EPOCH = 25_569;
/** Excel has no earlier date that other programs read alike. */
const FIRST_DAY = 61;
const ISO_DATE = /^\d{4}-\d\d-\d\d(T[\d:.]+(Z|[+-]\d\d:\d\d))?$/;
/** What XML cannot hold as it is, and an underscore that would be read as the start of `_x0007_`. */
const SPECIAL = /[&<>"\r\ufffe\uffff]|[^\P{Cc}\t\n\x7f-\x9f]|\p{Cs}|_(?=x[\dA-Fa-f]{4}_)/gu;

export function escaped(text: string): string {
  return text.replace(SPECIAL, (character) => {
    const code = character.charCodeAt(0);
    return '&<>"\r'.includes(character) ? `&#${code};` : `_x${code.toString(16).toUpperCase().padStart(4, '0')}_`;
  });
}

/** No more than so many characters, and no half of one. */
export function cutTo(text: string, most: number): string {
  return text.slice(0, most).replace(/[\ud800-\udbff]$/, '');
}

export class Worksheet {
  readonly #letters: string[];

  constructor(private readonly columns: Column[]) {
    this.#letters = columns.map((_, index) => columnLetter(index));
  }

  /** With the header, which stays in view. */
  start(): string {
    const widths = this.columns.map(({ name, type, width }, index) => {
      const shown = width ?? Math.min(Math.max(name.length + 2, type === 'time' ? 20 : 12), 40);
      const style = type === 'prose' ? ` style="${STYLE.prose}"` : '';
      return `<col min="${index + 1}" max="${index + 1}" width="${shown}" customWidth="1"${style}/>`;
    });
    const names = this.columns.map(({ name }, index) => textCell(`${this.#letters[index]}1`, name, STYLE.header));
    return (
      `<worksheet xmlns="${MAIN}"><sheetViews><sheetView workbookViewId="0">` +
      '<pane ySplit="1" topLeftCell="A2" activePane="bottomLeft" state="frozen"/></sheetView></sheetViews>' +
      `<cols>${widths.join('')}</cols><sheetData><row r="1">${names.join('')}</row>`
    );
  }

  row(values: Value[], number: number): string {
    let cells = '';
    for (let index = 0; index < values.length; index++) {
      const value = values[index] ?? '';
      if (value !== '') cells += cell(`${this.#letters[index]}${number}`, value, this.columns[index]?.type);
    }
    return `<row r="${number}">${cells}</row>`;
  }

  /** Excel would otherwise mark each id that looks like a number, and offer to convert it. */
  end(rows: number): string {
    const all = `A1:${this.#letters.at(-1)}${rows}`;
    return `</sheetData><ignoredErrors><ignoredError sqref="${all}" numberStoredAsText="1"/></ignoredErrors></worksheet>`;
  }
}

function cell(place: string, value: NonNullable<Value>, type: Column['type']): string {
  if (typeof value === 'number') return `<c r="${place}"><v>${value}</v></c>`;
  if (typeof value === 'boolean') return `<c r="${place}" t="b"><v>${Number(value)}</v></c>`;
  if ((type === 'date' || type === 'time') && ISO_DATE.test(value)) {
    const day = Date.parse(value) / DAY_MS + UNIX_EPOCH;
    if (day >= FIRST_DAY) return `<c r="${place}" s="${STYLE[type]}"><v>${day}</v></c>`;
  }
  return textCell(place, value, type === 'prose' ? STYLE.prose : STYLE.text);
}

function textCell(place: string, text: string, style: number): string {
  const fitting = text.length > CELL_CHARACTERS ? cutTo(text, CELL_CHARACTERS - CUT.length) + CUT : text;
  const space = /^\s|\s$|[\t\n\r]/.test(fitting) ? ' xml:space="preserve"' : '';
  return `<c r="${place}" s="${style}" t="inlineStr"><is><t${space}>${escaped(fitting)}</t></is></c>`;
}
