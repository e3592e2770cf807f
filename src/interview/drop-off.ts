import type { Form } from './answers.js';
import type { ReportingBot } from './bot.js';
import { isOpen, isUnbegun, type Judgement } from './outcome.js';

/** How many interviews came as far as one question, and how many of them went no further. */
export interface DropOff {
  interview_id: string;
  /** Null for all that comes before the first question: the first reply, the language and consent. */
  question: string | null;
  /** Those for which the question was not relevant count too. */
  reached: number;
  /** They ended here without being completed. */
  stopped: number;
  /** They are waiting here for a reply. */
  open: number;
}

/** The id by which the bot knows the interview. The reports may carry another. */
export function routeOf({ interview: { route, ids } }: Judgement): string {
  return route || ids.interview_id;
}

interface Tally {
  id: string;
  total: number;
  ends: Map<DropOff['question'], Pick<DropOff, 'stopped' | 'open'>>;
}

export class DropOffCounter {
  readonly #tallies = new Map<string, Tally>();

  constructor(
    private readonly bot: ReportingBot,
    forms: Form[],
  ) {
    for (const { interview_id: id, questions } of forms) {
      const places = [null, ...questions.map(({ name }) => name)];
      const ends = new Map(places.map((name) => [name, { stopped: 0, open: 0 }]));
      this.#tallies.set(id.toUpperCase(), { id, total: 0, ends });
    }
  }

  add(judgement: Judgement): void {
    const { outcome, standing } = judgement;
    const tally = this.#tallies.get(routeOf(judgement).toUpperCase());
    if (!tally || !(standing ?? isUnbegun(judgement, this.bot))) return;
    tally.total += 1;
    if (outcome === 'completed') return;
    const question = standing?.question ?? null;
    const end = tally.ends.get(question) ?? { stopped: 0, open: 0 };
    end[isOpen(judgement) ? 'open' : 'stopped'] += 1;
    tally.ends.set(question, end);
  }

  /** For each form that has interviews. A question that the bot no longer asks comes last. */
  rows(): DropOff[] {
    return [...this.#tallies.values()].flatMap(({ id, total, ends }) => {
      let left = total;
      return [...(total > 0 ? ends : [])].map(([question, end]) => {
        const reached = left;
        left -= end.stopped + end.open;
        return { interview_id: id, question, reached, ...end };
      });
    });
  }
}
