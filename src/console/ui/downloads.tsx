import type { VNode } from 'preact';
import type { Format } from '../../sheet/write/index.js';

interface Props {
  name: string;
  href(format: Format): string;
  primary?: boolean;
}

/** The button gives a workbook, because a spreadsheet that opens a CSV file changes ids such as 0071234. */
export function Download({ name, href, primary }: Props): VNode {
  return (
    <span class="download">
      <a class={primary ? 'button primary' : 'button'} href={href('xlsx')}>
        {name}
      </a>
      <a href={href('csv')} aria-label={`${name} as CSV`}>
        as CSV
      </a>
    </span>
  );
}
