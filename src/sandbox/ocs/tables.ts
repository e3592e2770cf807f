import { type Content, html, type Markup } from '../web/markup.js';
import { htmlReply, type Reply } from '../web/messages.js';
import type { Visit } from './visit.js';

export interface Table<Row> {
  headers: string[];
  rows: Row[];
  attributes(row: Row): Markup;
  cells(row: Row): Content[];
  emptyText?: string;
}

/** What OCS draws in a cell that has no value. */
export const NO_VALUE = '—';

const collator = new Intl.Collator('en');

export function byName<Row extends { name: string }>(rows: Iterable<Row>, sort: string | null = 'name'): Row[] {
  const sorted = [...rows].sort((a, b) => collator.compare(a.name, b.name));
  return sort === '-name' ? sorted.reverse() : sorted;
}

export function recordAttributes(id: number | string, url = ''): Markup {
  return html`id="record-${id}" data-redirect-url="${url}"`;
}

export function drawTable<Row>({ headers, rows, attributes, cells, emptyText }: Table<Row>, footer?: Markup): Markup {
  const body = rows.map(
    (row) => html`<tr ${attributes(row)}>${cells(row).map((cell) => html`<td>${cell}</td>`)}</tr>\n`,
  );
  const empty = rows.length === 0 && emptyText && html`<tr><td colspan="${headers.length}">${emptyText}</td></tr>`;
  return html`<div class="table-container"><table>
<thead><tr>${headers.map((header) => html`<th scope="col"> ${header} </th>`)}</tr></thead>
<tbody>${body}${empty}</tbody></table>${footer}</div>`;
}

export function positiveInteger(text: string | null, fallback: number): number {
  return /^[1-9]\d*$/.test(text ?? '') ? Number(text) : fallback;
}

/** One page of a table. A page past the end repeats the last one. */
export function pagedTable<Row>({ request, query }: Visit, table: Table<Row>): Reply {
  const total = table.rows.length;
  const size = positiveInteger(query.get('per_page'), 25);
  const last = Math.max(1, Math.ceil(total / size));
  const current = Math.min(positiveInteger(query.get('page'), 1), last);
  const link = (to: number, arrow: string): Markup => {
    const target = new URLSearchParams(query);
    target.set('page', String(to));
    const action = to < 1 || to > last ? html`disabled` : html`hx-get="${request.path}?${String(target)}"`;
    return html`<a ${action}><span aria-hidden="true">${arrow}</span></a>`;
  };
  const position = html`<a>${Math.min(current * size, total)} of ${total}</a>`;
  const pager = html`<div class="join">${link(current - 1, '«')}${position}${link(current + 1, '»')}</div>`;
  const rows = table.rows.slice((current - 1) * size, current * size);
  return htmlReply(drawTable({ ...table, rows }, last > 1 ? pager : undefined));
}
