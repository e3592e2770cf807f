import type { VNode } from 'preact';
import type { InterviewCounts } from '../../app/results.js';
import { Notice } from '../ui/parts.js';
import { count, number } from '../ui/words.js';

export function OwedNotice({ bot, counts }: { bot: string; counts: InterviewCounts[] }): VNode | null {
  const [owed = 0, paying = 0, held = 0] = (['owed', 'owed_pay', 'held'] as const).map((name) =>
    counts.reduce((sum, each) => sum + each[name], 0),
  );
  if (owed === 0) return null;
  return (
    <Notice tone="warn" title={`${count(owed, 'report has', 'reports have')} not reached HQ`}>
      {paying > 0
        ? `${count(paying, 'completed interview')} cannot be paid until HQ has the report.`
        : 'Nobody’s pay depends on that, but HQ needs to know which interviews have ended.'}{' '}
      {owed > held && <a href={`/results/${bot}/owed`}>See the list, and send them</a>}{' '}
      {held > 0 && <a href={`/results/${bot}/held`}>Decide on held reports ({number(held)})</a>}
    </Notice>
  );
}
