import { distance } from 'fastest-levenshtein';

/** Each replaces a field of the template. */
export const BOT_COLUMNS = [
  'bot_name',
  'hq_domain',
  'completion_url',
  'expiry_url',
  'auth',
  'auth_username',
  'auth_secret_from',
  'connect_bot_name',
  'whatsapp_number',
  'telegram_token_from',
] as const;
export const NEEDED_COLUMNS = ['cohort_id', 'next_interview', 'frequency_days'] as const;
const COLUMNS = [
  ...NEEDED_COLUMNS,
  'previous_interview',
  'bot',
  'title',
  'questions',
  'background',
  ...BOT_COLUMNS,
] as const;

/** `delete` is the `Delete(Y/N)` of a workbook from HQ. */
export type Column = (typeof COLUMNS)[number] | 'delete';

/** HQ writes `field: cohort_id`. */
function fold(header: string): string {
  const plain = header.slice(0, 100).normalize('NFKC').toLowerCase();
  return plain.replace(/^\s*field\s*:/, '').replace(/[^\p{L}\p{N}]/gu, '');
}

const BY_HEADER = new Map<string, Column>([
  ...COLUMNS.map((column) => [fold(column), column] as const),
  ['interviewid', 'next_interview'],
  ['previous', 'previous_interview'],
  ['next', 'next_interview'],
  ['question', 'questions'],
  ['deleteyn', 'delete'],
]);

export function columnOf(header: string): Column | undefined {
  return BY_HEADER.get(fold(header));
}

/** The column that an unknown header is a slip of the finger away from. Short names are too close to other words. */
export function misspeltColumn(header: string): Column | undefined {
  return COLUMNS.find((column) => column.length > 8 && distance(fold(header), fold(column)) <= 2);
}
