import type { Scalar } from 'yaml';
import type { Path } from '../findings.js';
import { plainDigits } from '../text/digits.js';
import type { Json } from '../types.js';

const words = (list: string): Set<unknown> => new Set(list.split(' '));

const NUMBERS = words('accept chatbot_id times frequency repetitions frequency_days probe');
const NOT_TEXT = new Set([...NUMBERS, 'from_first_message', 'required']);
/** An id may be any word. A name or a question that is null comes from a program that had none. */
const NEVER_NULL = words('id next_interview next cohort_id enum keywords');
const OPENAPI_TEXT = words('openapi version title summary description operationId name pattern required');
const PARAMS_TEXT = words(
  'prompt code tag template_string route_key keywords subject body recipient_list input_equals history_name key_name data_schema',
);

/**
 * The value of a scalar at this place in a spec. YAML guesses types, and would turn the id `007` into 7 and `1E5` into
 * 100000, so wherever text is expected we take what was typed.
 */
export function scalarValue({ value, source = '', type }: Scalar, path: Path, expectText: boolean): Json {
  // XLSForm's own way to write it.
  if (path[0] === 'interviews' && path.at(-1) === 'required' && /^(yes|no)$/i.test(source)) return /^y/i.test(source);
  const inList = typeof path.at(-1) === 'number';
  const key = path.at(inList ? -2 : -1);
  // Where only a number can stand, neither quotes nor another script's digits change it.
  const isNumber = !expectText && NUMBERS.has(key) && path[0] !== 'actions' && path[0] !== 'nodes';
  if (isNumber && typeof value === 'string' && /^\p{Nd}+$/u.test(value)) return Number(plainDigits(value));
  if (typeof value === 'string' || type !== 'PLAIN') return typeof value === 'string' ? value : source;
  if (value === null) {
    const isWord = source === 'null' && NEVER_NULL.has(key) && !path.includes('schema') && path.at(-2) !== 'fields';
    return isWord || /^N/.test(source) ? source : null;
  }
  if (expectText || (typeof value !== 'number' && typeof value !== 'boolean')) return source;

  const [section, second, third, fourth] = path;
  const hasLeadingZero = /^0\d/.test(source);
  if (section === 'actions' && third === 'schema') {
    const isText = OPENAPI_TEXT.has(key) && (key !== 'required' || inList);
    return isText || hasLeadingZero ? source : value;
  }
  if (section === 'nodes' && third === 'params') return PARAMS_TEXT.has(fourth) || hasLeadingZero ? source : value;
  // A fixed field may be of any type, so it is a number only if it would be sent as it was typed.
  if (second === 'fields' && key === 'value') return String(value) === source ? value : source;
  return section === 'options' || NOT_TEXT.has(key) ? value : source;
}
