import { errorList } from '../web/idioms.js';
import { type Content, html, type Markup } from '../web/markup.js';
import type { Browsing } from './visit.js';

export interface Field {
  name: string;
  label: string;
  kind?:
    | 'text'
    | 'email'
    | 'password'
    | 'url'
    | 'hidden'
    | 'number'
    | 'textarea'
    | 'checkbox'
    | 'checkboxes'
    | 'select';
  required?: boolean;
  maxLength?: number;
  min?: number;
  choices?: [value: string, label: string][];
  /** Whether a select lacks the empty first choice. */
  noBlank?: boolean;
}

/** The key of errors that belong to no one field. */
export const WHOLE_FORM = '';

const MAX_INTEGER = 2_147_483_647;

function fieldError(
  { kind, required, maxLength, min = -MAX_INTEGER - 1, choices }: Field,
  value: string,
): string | undefined {
  if (!value) return required ? 'This field is required.' : undefined;
  if (value.includes('\0')) return 'Null characters are not allowed.';
  const { length } = [...value];
  if (maxLength && length > maxLength)
    return `Ensure this value has at most ${maxLength} characters (it has ${length}).`;
  if (choices && !choices.some(([choice]) => choice === value)) {
    return `Select a valid choice. ${value} is not one of the available choices.`;
  }
  if (kind !== 'number') return undefined;
  if (!/^[+-]?\d+(\.0*)?$/.test(value)) return 'Enter a whole number.';
  if (Number(value) < min) return `Ensure this value is greater than or equal to ${min}.`;
  return Number(value) > MAX_INTEGER ? `Ensure this value is less than or equal to ${MAX_INTEGER}.` : undefined;
}

/** A form that reads, checks and draws its fields as Django does. */
export class Form {
  readonly errors = new Map<string, string>();

  private constructor(
    readonly fields: Field[],
    private readonly values: URLSearchParams,
  ) {}

  static showing(fields: Field[], initial: Record<string, unknown> = {}): Form {
    const values = new URLSearchParams();
    for (const [name, value] of Object.entries(initial)) {
      for (const item of [value ?? []].flat()) values.append(name, String(item));
    }
    return new Form(fields, values);
  }

  static submitted(fields: Field[], values: URLSearchParams): Form {
    const form = new Form(fields, values);
    for (const field of fields) {
      const entries = field.kind === 'checkboxes' ? form.list(field.name) : [form.text(field.name)];
      const error = entries.map((entry) => fieldError(field, entry)).find(Boolean);
      if (error) form.errors.set(field.name, error);
    }
    return form;
  }

  get valid(): boolean {
    return this.errors.size === 0;
  }

  list(name: string): string[] {
    return this.values.getAll(name);
  }

  text(name: string): string {
    return this.list(name).at(-1)?.trim() ?? '';
  }

  checked(name: string): boolean {
    return !['', 'false'].includes(this.text(name).toLowerCase());
  }

  controls(): Markup {
    const errorsOf = (name: string): Markup => errorList([this.errors.get(name) ?? []].flat(), name);
    const fieldsets = this.fields.map(
      (field) => html`<div class="fieldset"><label for="id_${field.name}">${field.label}</label>
${this.control(field)}${errorsOf(field.name)}</div>\n`,
    );
    return html`${errorsOf(WHOLE_FORM)}${fieldsets}`;
  }

  render({ csrfToken }: Browsing, attributes: Content = html`method="post"`): Markup {
    return html`<form ${attributes}><input type="hidden" name="csrfmiddlewaretoken" value="${csrfToken}">
${this.controls()}<input type="submit" value="Save"></form>`;
  }

  private control({ name, kind = 'text', required, maxLength, min, choices = [], noBlank }: Field): Content {
    const value = this.list(name).at(-1) ?? '';
    const limits = [
      maxLength !== undefined && html` maxlength="${maxLength}"`,
      min !== undefined && html` min="${min}"`,
    ];
    const common = html`name="${name}"${limits}${required && html` required`} id="id_${name}"`;
    switch (kind) {
      case 'textarea':
        return html`<textarea ${common}>${value}</textarea>`;
      case 'checkbox':
        return html`<input type="checkbox" ${common}${this.checked(name) && html` checked`}>`;
      case 'checkboxes':
        return choices.map(
          ([choice, label], index) =>
            html`<label><input type="checkbox" name="${name}" value="${choice}" id="id_${name}_${index}"${this.list(name).includes(choice) && html` checked`}> ${label}</label>`,
        );
      case 'select': {
        const options = [...(noBlank ? [] : [['', '---------']]), ...choices].map(
          ([choice, label]) => html`<option value="${choice}"${choice === value && html` selected`}>${label}</option>`,
        );
        return html`<select ${common}>${options}</select>`;
      }
      default:
        return html`<input type="${kind}" ${common}${value !== '' && kind !== 'password' && html` value="${value}"`}>`;
    }
  }
}
