import { quote, refusal } from '../spec/findings.js';
import { momentOf } from '../spec/moment.js';
import type { ReportingBot } from './bot.js';
import { endedAt, type Judgement } from './outcome.js';

export const PERIOD_BY = ['start', 'finish'] as const;

/** Which interviews to give, by their time. Each end is a duration, a date or a time. */
export interface PeriodQuery {
  /** Default: from the start. */
  since?: string;
  /** This moment itself is left out, so periods that meet share no interview. */
  before?: string;
  /** Whether the period holds the start of an interview's last Session, which is the default, or its finish. */
  by?: (typeof PERIOD_BY)[number];
}

export interface Period {
  /** No interview whose last Session began before this is in it. */
  begunSince: number;
  holds(judgement: Judgement, bot: ReportingBot): boolean;
}

export function periodOf({ since, before, by = 'start' }: PeriodQuery, now: number): Period {
  if (!PERIOD_BY.includes(by))
    throw refusal({ parameter: 'by', detail: `"by" is ${quote(by)}.`, remedy: 'Use start or finish.' });
  const from = since?.trim() ? momentOf('since', since, now) : 0;
  const to = before?.trim() ? momentOf('before', before, now) : Number.POSITIVE_INFINITY;
  if (to <= from) {
    const detail = `"before" is ${quote(before)}, which is not later than "since", so the period is empty.`;
    throw refusal({ parameter: 'before', detail, remedy: 'Give the first moment after the period.' });
  }
  return {
    begunSince: by === 'start' ? from : 0,
    holds(judgement, bot) {
      const time = by === 'start' ? judgement.interview.last.startedAt : endedAt(judgement, bot);
      return time !== undefined && time >= from && time < to;
    },
  };
}
