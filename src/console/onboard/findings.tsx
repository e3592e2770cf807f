import type { VNode } from 'preact';
import { Badge } from '../ui/parts.js';
import { Pager } from '../ui/table.js';
import { lightPageOf, runsOf } from '../web/paging.js';
import { useVisit } from '../web/visit.js';
import type { Finding } from './upload.js';

/** Each row that has a mistake or a warning, with the cell marked and the words beside it. */
export function Findings({ findings, of }: { findings: Finding[]; of: string }): VNode {
  const page = lightPageOf(useVisit(), findings, 25, 'rows');
  return (
    <>
      {runsOf(page.items, ({ place }) => place).map((run) => (
        <section class="card finding">
          <div>
            <h3>{run[0].place}</h3>
            <Cells run={run} />
          </div>
          <ul>
            {run.map(({ isMistake, column, detail, remedy }) => (
              <li>
                <Badge label={isMistake ? ['Mistake', 'bad'] : ['Warning', 'warn']} /> {column && <code>{column}</code>}
                <p>
                  {detail} {remedy && <strong>{remedy}</strong>}
                </p>
              </li>
            ))}
          </ul>
        </section>
      ))}
      {page.items.some(({ detail, remedy }) => /\bspec\b/.test(`${detail} ${remedy}`)) && (
        <p class="muted small">A bot’s spec is your engineer’s description of it.</p>
      )}
      <Pager of={of} page={page} anchor="findings" />
    </>
  );
}

function Cells({ run }: { run: Finding[] }): VNode | null {
  const cells = new Map(run.flatMap((finding) => finding.cells));
  if (cells.size === 0) return null;
  const toneOf = (header: string): string | undefined => {
    const about = run.filter(({ column }) => column === header);
    return about.length === 0 ? undefined : about.some(({ isMistake }) => isMistake) ? 'bad' : 'warn';
  };
  return (
    <dl class="cells">
      {[...cells].map(([header, text]) => (
        <div class={toneOf(header)}>
          <dt>{header}</dt>
          <dd dir="auto">{text || <em>empty</em>}</dd>
        </div>
      ))}
    </dl>
  );
}
