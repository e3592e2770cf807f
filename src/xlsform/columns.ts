// The columns of an XLSForm's tabs, under all the names that they have had.
import { nearest, quote } from '../spec/findings.js';

export type Tab = 'survey' | 'choices' | 'settings';

export interface Column {
  /** As the tab spells it. */
  header: string;
  /** Its name today, or undefined if XLSForm has no such column. */
  field?: string;
  /** As the header names it, such as `English (en)`. */
  language?: string;
}

/** Each column that is read, with its other names. */
const READ: Record<Tab, Record<string, string[]>> = {
  survey: {
    type: ['command'],
    name: ['tag', 'value'],
    label: ['caption'],
    hint: [],
    required: [],
    relevant: ['relevance'],
    constraint: [],
    constraint_message: ['constraining_message', 'constraintMsg'],
    calculation: ['calculate'],
    trigger: [],
    default: [],
    read_only: [],
    choice_filter: [],
    appearance: [],
    parameters: [],
    repeat_count: ['count'],
    disabled: [],
  },
  choices: { list_name: [], name: ['value'], label: ['caption'] },
  settings: {
    form_title: ['set_form_title'],
    title: [],
    form_id: ['set_form_id'],
    id_string: [],
    version: [],
    default_language: [],
    clean_text_values: [],
  },
};

export const MEDIA = ['image', 'big-image', 'audio', 'video'];
const TRANSLATED = ['label', 'hint', 'constraint_message', 'guidance_hint', 'required_message', ...MEDIA];

/** The columns that a chat has no use for, and why. */
const UNUSED: Record<string, string> = {
  ...Object.fromEntries(MEDIA.map((field) => [field, 'A chat sends only text'])),
  guidance_hint: 'A chat has no enumerator to guide',
  required_message: 'The bot has one sentence of its own for a missing answer',
  public_key: 'OCS does not encrypt answers with a key of yours',
};

const fold = (name: string): string => name.toLowerCase().replace(/[-_\s]/g, '');
/** XForm's own groups, as in `bind::relevant` and `media::image`. */
const PREFIX = /^(?:(?:bind|body|control|media)\s*::?\s*)?(?:jr\s*:)?/i;

export function columnOf(tab: Tab, header: string): Column {
  const bare = header.replace(PREFIX, '');
  const [, name = '', language] = /^([^:]*)(?:::?\s*(.*))?$/s.exec(bare) ?? [];
  const known = { ...READ[tab], ...Object.fromEntries(Object.keys(UNUSED).map((field) => [field, []])) };
  const [field] =
    Object.entries<string[]>(known).find(([each, others]) => [each, ...others].map(fold).includes(fold(name))) ?? [];
  // `bind::type` is not the question's type.
  const isOther = (bare !== header && field === 'type') || (language && !TRANSLATED.includes(field ?? ''));
  if (isOther || field === undefined) return { header };
  return { header, field, language: language && fold(language) !== 'default' ? language : undefined };
}

export function isRead(tab: Tab, { field }: Column): boolean {
  return field !== undefined && Object.hasOwn(READ[tab], field);
}

/** What to say of a column that holds something and is not read. */
export function whyUnread(tab: Tab, { header, field }: Column): [detail: string, remedy?: string] {
  if (field) return [`${UNUSED[field]}, so ${quote(header)} is not used.`];
  const near = nearest(header.replace(/:.*/s, ''), Object.keys(READ[tab]));
  const isTypo = near !== undefined && !header.toLowerCase().startsWith(`${near}:`);
  return [`The column ${quote(header)} is not used.`, isTypo ? `Did you mean ${quote(near)}?` : undefined];
}
