// People paste keys into prompts, URLs and API documents. A spec goes into git, so it must hold none.
import { isObject } from '../../spec/plain-json.js';

const HIDDEN = '[secret]';
const NAME = 'api[_-]?key|secret|passw(?:or)?d|token|authorization|signature';
/** Long, and with a digit, so that a word or a prompt's variable is not taken for one. */
const VALUE = String.raw`(?=[\w.~+/=%@:-]*\d)[\w.~+/=%@:-]{8,}`;

/** Each has one group, for what stands before the secret. */
const PATTERNS = [
  String.raw`(://[^\s/:@]+:)[^\s/@]+(?=@)`,
  String.raw`([?&](?:[\w-]{0,40}(?:${NAME})|key|sig|code)=)[^\s&"'{#]{8,}`,
  String.raw`(\b(?:Bearer|ApiKey|Basic) )${VALUE}`,
  `((?:${NAME}|api key)["']?(?: ?[:=] ?| is )["']?)${VALUE}`,
  String.raw`(hooks\.slack\.com/services/)[\w/]+`,
  String.raw`()(?:\bsk-[\w-]{20,}|\d{8,10}:[\w-]{35})`,
].map((source) => new RegExp(source, 'gi'));

const IS_NAME = new RegExp(NAME, 'i');
/** Where an API document, or a report's field, gives the value of something that it names. */
const GIVING = ['default', 'example', 'examples', 'const', 'enum', 'value'];

function withoutKeys(text: string): string {
  return PATTERNS.reduce((rest, pattern) => rest.replace(pattern, `$1${HIDDEN}`), text);
}

/** A copy with each secret replaced, and the paths at which there were any. `redact` hides those that are known. */
export function hideSecrets<T>(value: T, redact: (text: string) => string): { hidden: T; paths: string[][] } {
  const paths: string[][] = [];
  const inText = (text: string, path: string[], isSecret = false): string => {
    const shown = isSecret ? HIDDEN : withoutKeys(redact(text));
    if (shown !== text) paths.push(path);
    return shown;
  };
  const walk = (part: unknown, path: string[], within: 'secret' | 'its value' | undefined): unknown => {
    if (typeof part === 'string') return inText(part, path, within === 'its value' && part.length >= 8);
    if (Array.isArray(part)) return part.map((item, index) => walk(item, [...path, String(index)], within));
    if (!isObject(part)) return part;
    const isNamed = within !== undefined || ('in' in part && IS_NAME.test(String(part.name)));
    const entries = Object.entries(part).map(([name, item]) => {
      const shown = name.startsWith('/') ? inText(name, path) : name;
      const isValue = within === 'its value' || (isNamed && GIVING.includes(name));
      const isSecret = isNamed || (IS_NAME.test(name) && !name.startsWith('/'));
      return [shown, walk(item, [...path, shown], isValue ? 'its value' : isSecret ? 'secret' : undefined)];
    });
    return Object.fromEntries(entries);
  };
  return { hidden: walk(value, [], undefined) as T, paths };
}
