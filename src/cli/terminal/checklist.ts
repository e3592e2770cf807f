import { indent } from '../output.js';

/** One line of `doctor` or `verify`, with what more there is to say under it. */
export function checkLine(status: string, text: string, more?: string): string {
  const width = 'warning '.length;
  return [status.padEnd(width) + indent(text, width).trimStart(), ...(more ? [indent(more, width + 2)] : [])].join(
    '\n',
  );
}
