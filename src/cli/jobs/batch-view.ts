import { type Counts, isFinished, type Progress, totalOf } from '../../job.js';
import type { Output } from '../output.js';
import { type JobView, retryText, stepLine } from './step-view.js';

const WIDEST_BAR = 30;
const NARROWEST_BAR = 5;
/** In a log, a line this often is enough. */
const LINE_EVERY_MS = 2000;
const CLEAR_LINE = '\r\u001b[2K';

/** Shows a batch: a bar on a terminal and plain lines elsewhere, with a line for each failure and each pause. */
export class BatchView implements JobView {
  readonly #out: Output;
  readonly #pace = new Pace();
  readonly #told = new Set<string>();
  #paused = false;
  #bar = '';
  #last = { tally: '', at: Number.NEGATIVE_INFINITY };

  constructor(out: Output) {
    this.#out = out;
  }

  update({ job: { status, counts, bots }, steps, paused }: Progress): void {
    const over = isFinished(status);
    for (const step of steps) if (retryText(step)) this.#tellOnce(stepLine(step));
    // At the end, the result tells of them all.
    for (const { key, status, error } of over ? [] : bots)
      if (error && status !== 'cancelled') this.#tellOnce(`failed  ${key}: ${error.detail}`);
    if (this.#paused !== (paused !== undefined) && !over)
      this.note(paused === undefined ? 'Going on.' : `Paused, and trying again: ${paused}`);
    this.#paused = paused !== undefined && !over;
    if (!counts || totalOf(counts) === 0) return;

    const tally = tallyText(counts);
    const leftMs = this.#pace.leftMs(counts, this.#paused, performance.now());
    const outlook = this.#paused ? ['paused'] : over || leftMs === undefined ? [] : [leftText(leftMs)];
    const text = [tally, ...outlook].join(', ');
    if (this.#out.live) this.#draw(barLine(endedOf(counts) / totalOf(counts), text, process.stderr.columns));
    else if (tally !== this.#last.tally && (over || performance.now() - this.#last.at >= LINE_EVERY_MS)) {
      this.#last = { tally, at: performance.now() };
      this.#out.say(text);
    }
  }

  note(text: string): void {
    if (this.#bar) process.stderr.write(CLEAR_LINE);
    this.#out.say(text);
    if (this.#bar) this.#draw(this.#bar);
  }

  close(): Promise<void> {
    if (this.#bar) process.stderr.write(`${CLEAR_LINE}${this.#bar}\n`);
    this.#bar = '';
    return Promise.resolve();
  }

  #draw(bar: string): void {
    this.#bar = bar;
    process.stderr.write(CLEAR_LINE + bar);
  }

  #tellOnce(text: string): void {
    if (!this.#told.has(text)) this.note(text);
    this.#told.add(text);
  }
}

/** Works out the time left from the pace so far, pauses apart. */
export class Pace {
  #first?: { ended: number; progress: number };
  #lastAt = 0;
  #workedMs = 0;

  /** Undefined until a bot has ended in our sight, and once all have. */
  leftMs(counts: Counts, paused: boolean, now: number): number | undefined {
    // Bots begin together, so by the ended ones alone the first estimate would be many times too long.
    const progress = endedOf(counts) + counts.running / 2;
    if (this.#first && !paused) this.#workedMs += now - this.#lastAt;
    this.#lastAt = now;
    const ended = endedOf(counts);
    this.#first ??= { ended, progress: ended === 0 ? 0 : progress };
    const gained = progress - this.#first.progress;
    if (ended === this.#first.ended || gained <= 0 || counts.queued + counts.running === 0) return undefined;
    return ((counts.queued + counts.running / 2) * this.#workedMs) / gained;
  }
}

function endedOf(counts: Counts): number {
  return counts.succeeded + counts.failed + counts.needs_attention;
}

function tallyText(counts: Counts): string {
  const { succeeded, running, failed, needs_attention, cancelled } = counts;
  const tally = `${succeeded}/${totalOf(counts)} done, ${running} running, ${failed + needs_attention} failed`;
  return cancelled > 0 ? `${tally}, ${cancelled} cancelled` : tally;
}

export function leftText(ms: number): string {
  const seconds = Math.max(1, Math.round(ms / 1000));
  if (seconds < 100) return `about ${seconds} s left`;
  const minutes = Math.round(seconds / 60);
  return `about ${minutes < 100 ? `${minutes} min` : `${Math.floor(minutes / 60)} h ${minutes % 60} min`} left`;
}

/** It must never wrap, as only the last line of the screen is drawn again. */
export function barLine(share: number, text: string, columns: number): string {
  const width = Math.min(WIDEST_BAR, Math.floor(columns / 4), columns - text.length - 2);
  if (width < NARROWEST_BAR) return text.slice(0, columns - 1);
  const filled = Math.floor(share * width);
  return `${'█'.repeat(filled)}${'░'.repeat(width - filled)} ${text}`;
}
