import { type HTMLElement, parse } from 'node-html-parser';
import type { HttpReply } from '../http/types.js';
import { BotwrightError, type Mistake } from '../problem.js';

export type Form = Record<string, string | string[] | undefined>;

export interface Row {
  id: number;
  /** By the column's heading, in lower case. */
  cells: Record<string, string>;
}

export function changedShape(what: string, expected: string): BotwrightError {
  return new BotwrightError(
    'unexpected-reply',
    `OCS's ${what} has changed shape: expected ${expected}. This Botwright may not support this release of OCS.`,
  );
}

export function html(text: string): HTMLElement {
  return parse(text, { blockTextElements: { script: true, style: true } });
}

export function header(reply: HttpReply, name: string): string | undefined {
  const value = reply.headers[name];
  return Array.isArray(value) ? value[0] : value;
}

/** The path that a redirect leads to. */
export function redirectOf(reply: HttpReply): string | undefined {
  const isRedirect = reply.status >= 300 && reply.status < 400;
  const location = header(reply, isRedirect ? 'location' : 'hx-redirect');
  return location === undefined ? undefined : new URL(location, 'http://ocs.invalid').pathname;
}

/** Name every field that will be read or set: one that OCS has renamed would read as empty, or be ignored. */
export function formWith(page: HTMLElement, fields: string[], what: string): HTMLElement {
  const form = page
    .querySelectorAll('form')
    .find((each) => fields.every((name) => each.querySelector(`[name="${name}"]`)));
  if (!form) throw changedShape(what, `a form with the fields ${fields.join(', ')}`);
  return form;
}

/** What a browser would send if nothing were touched. A field that OCS adds later thus keeps its default. */
export function valuesOf(form: HTMLElement): Form {
  const values: Record<string, string[]> = {};
  for (const control of form.querySelectorAll('input[name], textarea[name], select[name]')) {
    const name = control.getAttribute('name') ?? '';
    if (name === 'csrfmiddlewaretoken' || control.hasAttribute('disabled')) continue;
    values[name] = [...(values[name] ?? []), ...controlValues(control)];
  }
  return values;
}

export function single(form: Form, name: string): string {
  return [form[name] ?? []].flat()[0] ?? '';
}

export function encode(form: Form): string {
  const pairs = Object.entries(form).flatMap(([name, value]) => [value ?? []].flat().map((each) => [name, each]));
  return new URLSearchParams(pairs as [string, string][]).toString();
}

/** The errors of a redrawn form. A pointer names OCS's field. */
export function formErrors(page: HTMLElement): Mistake[] {
  return page.querySelectorAll('ul.errorlist').flatMap((list) => {
    const control = list.classList.contains('nonfield') ? null : list.closest('.fieldset')?.querySelector('[name]');
    const field = control?.getAttribute('name');
    return list
      .querySelectorAll('li')
      .map((item) => ({ detail: item.text.trim(), ...(field && { pointer: `/${field}` }) }));
  });
}

/** `idIn` names the attribute that holds a row's id. */
export function rowsOf(page: HTMLElement, what: string, columns: string[], idIn = 'id'): Row[] {
  const headings = page.querySelectorAll('th').map((heading) => heading.text.trim().toLowerCase());
  const missing = columns.find((column) => !headings.includes(column));
  if (missing) throw changedShape(what, `a table with the column "${missing}"`);
  const rows = page.querySelectorAll('tbody > tr').filter((row) => row.querySelectorAll('td').length > 1);
  return rows.map((row) => {
    const id = Number(row.getAttribute(idIn)?.replace(/^record-/, ''));
    if (!Number.isInteger(id) || id <= 0) throw changedShape(what, `rows with a number in their ${idIn}`);
    const cells = row.querySelectorAll('td');
    return { id, cells: Object.fromEntries(columns.map((name) => [name, cellText(cells[headings.indexOf(name)])])) };
  });
}

/** A long name is cut short on the page, and whole in the title. */
function cellText(cell: HTMLElement | undefined): string {
  return (cell?.querySelector('span[title]')?.getAttribute('title') ?? cell?.text ?? '').trim();
}

function controlValues(control: HTMLElement): string[] {
  if (control.tagName === 'TEXTAREA') return [control.text.replace(/^\r?\n/, '')];
  if (control.tagName === 'SELECT') {
    const options = control.querySelectorAll('option');
    const selected = options.filter((option) => option.hasAttribute('selected'));
    const chosen = selected.length > 0 || control.hasAttribute('multiple') ? selected : options.slice(0, 1);
    return chosen.map((option) => option.getAttribute('value') ?? (option.hasAttribute('value') ? '' : option.text));
  }
  const type = control.getAttribute('type') ?? 'text';
  if (['submit', 'button', 'file'].includes(type)) return [];
  if (type !== 'checkbox' && type !== 'radio') return [control.getAttribute('value') ?? ''];
  return control.hasAttribute('checked') ? [control.getAttribute('value') ?? 'on'] : [];
}
