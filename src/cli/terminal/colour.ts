import { styleText } from 'node:util';

type Style = Parameters<typeof styleText>[0];

/** Changes are indented by 2 and their diffs by 6. A diff's unchanged lines, which may begin with anything, by more. */
const STYLES: [line: RegExp, style: Style][] = [
  [/^( {2}| {6})\+.*/, 'green'],
  [/^( {2}| {6})-.*/, 'red'],
  [/^ {2}~.*/, 'yellow'],
  [/^ {6}@@.*/, 'cyan'],
  [/^( {2})?ok(?= {2})/, 'green'],
  [/^( {2})?(failed(?= {2})|Left over:)/, 'red'],
  [/^(warning(?= )|Warning:)/, 'yellow'],
  [/^skipped(?= )/, 'dim'],
];

/** Colours text that has already been made printable, so that the only escapes in it are ours. */
export function coloured(text: string, stream: NodeJS.WriteStream): string {
  if (!stream.isTTY || !stream.hasColors()) return text;
  return text.replace(/.+/g, (line) => {
    const [pattern, style] = STYLES.find(([each]) => each.test(line)) ?? [];
    return pattern && style ? line.replace(pattern, (part) => styleText(style, part, { stream })) : line;
  });
}
