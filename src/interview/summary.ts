import { type Answers, type Form, type FormQuestion, type Status, statusesOf } from './answers.js';
import type { Answer } from './state.js';

/** What many participants answered to one question. */
export interface QuestionSummary {
  name: string;
  /** Undefined if the bot no longer asks it. */
  question?: FormQuestion;
  counts: Record<Status, number>;
  /** How often each choice was made, in the form's order. Those that it no longer offers come last. */
  choices?: Map<string, number>;
  numbers?: Record<'least' | 'median' | 'mean' | 'most', number>;
  dates?: Record<'earliest' | 'latest', string>;
  /** For any other answer: the newest few that differ, each with its interview. */
  examples: (Source & { text: string })[];
}

interface Source {
  session_id: string;
  started_at: string;
}

const EXAMPLES = 3;

/** It keeps no interview, and of the answers only how often each number was given, for their median. */
export class Summarizer {
  readonly #tallies: Map<string, Tally>;

  constructor(private readonly form: Form) {
    this.#tallies = new Map(form.questions.map((question) => [question.name, new Tally(question.name, question)]));
  }

  add(interview: Answers & Source): void {
    for (const [name, status] of statusesOf(this.form, interview)) {
      const tally = this.#tallies.get(name) ?? new Tally(name);
      this.#tallies.set(name, tally);
      tally.add(status, status === 'answered' ? (interview.answers[name] ?? null) : null, interview);
    }
  }

  questions(): QuestionSummary[] {
    return [...this.#tallies.values()].map((tally) => tally.summary());
  }
}

class Tally {
  readonly #summary: QuestionSummary;
  readonly #numbers = new Map<number, number>();

  constructor(name: string, question?: FormQuestion) {
    const offered = question?.type === 'yes_no' ? ['yes', 'no'] : question?.choices?.map((choice) => choice.name);
    const counts = { answered: 0, skipped: 0, not_relevant: 0, not_reached: 0, not_asked: 0 };
    const choices = offered && new Map(offered.map((choice) => [choice, 0]));
    this.#summary = { name, question, counts, choices, examples: [] };
  }

  add(status: Status, answer: Answer, { session_id, started_at }: Source): void {
    const summary = this.#summary;
    summary.counts[status] += 1;
    if (answer === null) return;
    if (typeof answer === 'number') this.#numbers.set(answer, (this.#numbers.get(answer) ?? 0) + 1);
    else if (summary.choices || Array.isArray(answer)) {
      summary.choices ??= new Map();
      for (const choice of [answer].flat()) summary.choices.set(choice, (summary.choices.get(choice) ?? 0) + 1);
    } else if (summary.question?.type === 'date') {
      const { earliest = answer, latest = answer } = summary.dates ?? {};
      summary.dates = { earliest: answer < earliest ? answer : earliest, latest: answer > latest ? answer : latest };
    } else {
      const rival = summary.examples.find(({ text }) => text === answer) ?? summary.examples[EXAMPLES - 1];
      if (rival && rival.started_at >= started_at) return;
      summary.examples = summary.examples.filter((each) => each !== rival);
      summary.examples.push({ session_id, started_at, text: answer });
      summary.examples.sort((a, b) => Date.parse(b.started_at) - Date.parse(a.started_at));
    }
  }

  summary(): QuestionSummary {
    const sorted = Float64Array.from(this.#numbers.keys()).sort();
    if (sorted.length === 0) return this.#summary;
    const times = (value: number): number => this.#numbers.get(value) ?? 0;
    const length = sorted.reduce((sum, value) => sum + times(value), 0);
    const at = (index: number): number => {
      let passed = 0;
      for (const value of sorted) {
        passed += times(value);
        if (passed > index) return value;
      }
      return 0;
    };
    const median = (at(Math.floor((length - 1) / 2)) + at(Math.floor(length / 2))) / 2;
    const mean = sorted.reduce((sum, value) => sum + value * times(value), 0) / length;
    return { ...this.#summary, numbers: { least: at(0), median, mean, most: at(length - 1) } };
  }
}
