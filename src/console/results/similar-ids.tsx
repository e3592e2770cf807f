import type { VNode } from 'preact';
import { similarIds } from '../../spec/text/search.js';
import { clip } from '../ui/words.js';
import { useVisit, withQuery } from '../web/visit.js';

/** For a search that found nobody. Only the ids are shown, so that nobody takes another's pay for the answer. */
export function SimilarIds({ typed, ids }: { typed: string; ids: Iterable<string | null> }): VNode | null {
  const visit = useVisit();
  const similar = similarIds(typed, ids);
  if (similar.length === 0) return null;
  return (
    <p>
      Other participants have similar ids:{' '}
      {similar.map((id, index) => (
        <>
          {index > 0 && ', '}
          <a href={withQuery(visit, { participant: id, page: undefined })} dir="auto">
            {clip(id, 80)}
          </a>
        </>
      ))}
    </p>
  );
}
