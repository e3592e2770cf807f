import type { VNode } from 'preact';
import type { Status } from '../../interview/answers.js';
import type { QuestionSummary } from '../../interview/summary.js';
import { interviewPath } from '../results/words.js';
import { Bar } from '../ui/chart.js';
import { clip, count, number } from '../ui/words.js';
import { useVisit } from '../web/visit.js';
import { answerText, labelOf, NO_LONGER_ASKED, STATUS_NAMES } from './words.js';

const MOST_CHOICES = 12;
const FIGURE = new Intl.NumberFormat('en-GB', {
  maximumFractionDigits: 2,
  maximumSignificantDigits: 3,
  roundingPriority: 'morePrecision',
});

export function QuestionCard({ bot, summary }: { bot: string; summary: QuestionSummary }): VNode {
  const { name, question, counts, numbers, dates, examples } = summary;
  const withdrawn = useVisit().query.has('withdrawn') ? '?withdrawn=yes' : '';
  const statuses = Object.entries(STATUS_NAMES).flatMap(([status, text]) => {
    const times = counts[status as Status];
    return times > 0 || status === 'answered' ? `${number(times)} ${text.toLowerCase()}` : [];
  });
  const figures = {
    ...(numbers && {
      Least: FIGURE.format(numbers.least),
      Median: FIGURE.format(numbers.median),
      Mean: FIGURE.format(numbers.mean),
      Most: FIGURE.format(numbers.most),
    }),
    ...(dates && { Earliest: dates.earliest, Latest: dates.latest }),
  };
  return (
    <section class="card">
      <h3 dir="auto">{question ? clip(labelOf(question), 200) : NO_LONGER_ASKED}</h3>
      <p class="muted small">
        <bdi>{name}</bdi>: {statuses.join(', ')}
      </p>
      {(numbers ?? dates) && (
        <dl class="facts">
          {Object.entries(figures).map(([what, value]) => (
            <div>
              <dt>{what}</dt>
              <dd>{value}</dd>
            </div>
          ))}
        </dl>
      )}
      {counts.answered > 0 && <Choices summary={summary} />}
      {examples.length > 0 && (
        <ul class="examples" aria-label="The newest answers">
          {examples.map(({ session_id, text }) => (
            <li dir="auto">
              <a href={interviewPath(bot, session_id) + withdrawn}>{clip(text, 160)}</a>
            </li>
          ))}
        </ul>
      )}
    </section>
  );
}

/** In the form's order, or the commonest first if they are too many to show. */
function Choices({ summary: { question, counts, choices } }: { summary: QuestionSummary }): VNode | null {
  if (!choices) return null;
  const all = [...choices];
  const shown = all.length > MOST_CHOICES ? all.sort((a, b) => b[1] - a[1]).slice(0, MOST_CHOICES) : all;
  return (
    <ul class="chosen">
      {shown.map(([choice, value]) => (
        <li>
          <bdi>{clip(answerText(question, choice), 60)}</bdi>
          <Bar segments={[{ kind: 'completed', name: 'Chosen', value }]} outOf={counts.answered} />
          <span class="figure">
            {number(value)} ({Math.round((100 * value) / counts.answered)}%)
          </span>
        </li>
      ))}
      {all.length > shown.length && <li class="muted">And {count(all.length - shown.length, 'rarer choice')}.</li>}
    </ul>
  );
}
