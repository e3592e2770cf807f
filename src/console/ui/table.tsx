import type { ComponentChildren, VNode } from 'preact';
import type { Page } from '../web/paging.js';
import { useVisit, withQuery } from '../web/visit.js';
import { number } from './words.js';

interface TableProps<T> {
  /** What the rows are, in the plural. */
  of: string;
  page: Page<T>;
  /** By their headers. The first names the row. */
  columns: Record<string, (item: T) => ComponentChildren>;
  /** The id of the heading that another page of it opens at. */
  anchor?: string;
  class?: string;
}

/** On a phone each row is drawn as a card, with the column's header beside each value. */
export function Table<T>({ of, page, columns, anchor, class: kind = '' }: TableProps<T>): VNode {
  return (
    <>
      <table class={`rows ${kind}`}>
        <caption class="unseen">{of}</caption>
        <thead>
          <tr>
            {Object.keys(columns).map((name) => (
              <th scope="col">{name}</th>
            ))}
          </tr>
        </thead>
        <tbody>
          {page.items.map((item) => (
            <tr>
              {Object.entries(columns).map(([name, cell], index) => {
                const content = cell(item);
                if (index === 0) return <th scope="row">{content}</th>;
                return <td data-label={name}>{content ? <div>{content}</div> : null}</td>;
              })}
            </tr>
          ))}
        </tbody>
      </table>
      <Pager of={of} page={page} anchor={anchor} />
    </>
  );
}

export function Pager({ of, page, anchor }: { of: string; page: Page<unknown>; anchor?: string }): VNode | null {
  const visit = useVisit();
  const { parameter, number: current, isLast, skipped, items, total } = page;
  if (current === 1 && isLast) return null;
  const link = (to: number, rel: string, text: string): VNode => (
    <a class="button" rel={rel} href={`${withQuery(visit, { [parameter]: to })}${anchor ? `#${anchor}` : ''}`}>
      {text}
    </a>
  );
  return (
    <nav class="pager" aria-label={`Pages of ${of}`}>
      <span class="muted">
        {number(skipped + 1)} to {number(skipped + items.length)}
        {total !== undefined && ` of ${number(total)}`} {of}
      </span>
      {current > 1 && link(current - 1, 'prev', 'Previous')}
      {!isLast && link(current + 1, 'next', 'Next')}
    </nav>
  );
}
