import type { ComponentChildren, VNode } from 'preact';
import type { InterviewCounts } from '../../app/results.js';
import { idFilter } from '../../spec/text/search.js';
import { Hidden } from '../ui/parts.js';
import { clip, number } from '../ui/words.js';
import { useVisit } from '../web/visit.js';

/** More would make the page heavy. The chart has a link to each. */
const MOST_OPTIONS = 200;

interface Props {
  counts: InterviewCounts[];
  /** The parameters of this page that a choice keeps. */
  keep: string[];
  anchor?: string;
  /** More fields. */
  children?: ComponentChildren;
}

/** Chooses a cohort and an interview. */
export function Filters({ counts, keep, anchor, children }: Props): VNode {
  const { path, query } = useVisit();
  const totalsBy = (field: 'cohort_id' | 'interview_id'): [string, string][] => {
    const totals = new Map<string, [string, number]>();
    for (const { [field]: id, total } of counts)
      if (id) totals.set(id.toUpperCase(), [id, total + (totals.get(id.toUpperCase())?.[1] ?? 0)]);
    return [...totals.values()].map(([id, total]) => [id.slice(0, 300), `${clip(id, 40)} (${number(total)})`]);
  };
  return (
    <form method="get" action={anchor ? `${path}#${anchor}` : path} class="card filters">
      <Hidden fields={Object.fromEntries(keep.map((each) => [each, query.get(each) ?? undefined]))} />
      <Select name="cohort" label="Cohort" options={totalsBy('cohort_id')} />
      <Select name="interview" label="Interview" options={totalsBy('interview_id')} />
      {children}
      <button type="submit">Show</button>
    </form>
  );
}

export function Select(props: { name: string; label: string; options: [value: string, text: string][] }): VNode {
  const { name, label, options } = props;
  const asked = useVisit().query.get(name);
  // The list must show what the page is filtered by, even if nothing matches it.
  const chosen = asked ? (options.find(([value]) => idFilter(asked)(value)) ?? [asked, clip(asked, 40)]) : undefined;
  return (
    <div>
      <label for={`${name}-filter`}>{label}</label>
      <select id={`${name}-filter`} name={name}>
        <option value="">All</option>
        {[...new Set([...options.slice(0, MOST_OPTIONS), ...(chosen ? [chosen] : [])])].map((option) => (
          <option value={option[0]} selected={option === chosen}>
            {option[1]}
          </option>
        ))}
      </select>
    </div>
  );
}
