import type { Column } from './columns.js';
import type { Place } from './remarks.js';

export interface Value extends Column {
  text: string;
}

/** A row under a tab's header, with the cells that hold something. */
export class Row {
  constructor(
    readonly sheet: string,
    readonly number: number,
    readonly values: Value[],
  ) {}

  /** One for each language that it is given in. */
  all(field: string): Value[] {
    return this.values.filter((value) => value.field === field);
  }

  text(field: string): string | undefined {
    return this.all(field)[0]?.text;
  }

  /** Undefined if the cell is empty, or holds something else than a yes or a no. */
  flag(field: string): boolean | undefined {
    const text = this.text(field) ?? '';
    if (/^(yes|true|true\(\)|1)$/i.test(text)) return true;
    return /^(no|false|false\(\)|0)$/i.test(text) ? false : undefined;
  }

  place(field?: string): Place {
    const column = field && (this.all(field)[0]?.header ?? field);
    return { sheet: this.sheet, row: this.number, ...(column && { column }) };
  }
}
