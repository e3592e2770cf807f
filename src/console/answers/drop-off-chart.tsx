import type { VNode } from 'preact';
import type { DropOff, Form } from '../../app/answers/index.js';
import { Bar, Legend, type Segment } from '../ui/chart.js';
import { Pager } from '../ui/table.js';
import { clip, number } from '../ui/words.js';
import { pageOf } from '../web/paging.js';
import { useVisit } from '../web/visit.js';
import { labelOf, NO_LONGER_ASKED, questionNamed } from './words.js';

const BARS_A_PAGE = 40;

function segmentsOf({ reached, stopped, open }: DropOff): Segment[] {
  return [
    { kind: 'completed', name: 'Went on', value: reached - stopped - open },
    { kind: 'in_progress', name: 'Still open here', value: open },
    { kind: 'expired', name: 'Stopped here', value: stopped },
  ];
}

/** A bar for each question, as long as the share of the interviews that came to it. */
export function DropOffChart({ form, rows }: { form: Form; rows: DropOff[] }): VNode | null {
  const page = pageOf(useVisit(), rows, BARS_A_PAGE, 'chart');
  const [first] = rows;
  if (!first) return null;
  const asked = (name: string | null): string => {
    if (name === null) return 'The first reply, the language and consent';
    const question = questionNamed(form, name);
    return question ? labelOf(question) : NO_LONGER_ASKED;
  };
  return (
    <>
      <div class="card drop-off">
        <Legend segments={segmentsOf(first)} />
        <ol>
          {page.items.map((row) => (
            <li>
              <p>
                <bdi>{row.question ?? 'Before the questions'}</bdi>
                <bdi class="sub">{clip(asked(row.question), 70)}</bdi>
              </p>
              <Bar segments={segmentsOf(row)} outOf={first.reached} />
              <span class="figure">
                {row.stopped > 0 ? <strong>{number(row.stopped)}</strong> : 'None'} of {number(row.reached)} stopped
              </span>
            </li>
          ))}
        </ol>
      </div>
      <Pager of={`steps of ${clip(form.interview_id, 80)}`} page={page} />
    </>
  );
}
