import { EventEmitter, once } from 'node:events';
import { Listr, ListrLogger, ProcessOutput } from 'listr2';
import type { Progress, StepProgress } from '../../job.js';
import { type Output, printable } from '../output.js';
import { type JobView, retryText, stepTitle } from './step-view.js';

/** Draws each step as it runs. A job finds its steps as it goes, and a list cannot grow, so each has a list of its own. */
export class LiveSteps implements JobView {
  readonly #out: Output;
  readonly #steps = new Map<string, StepProgress>();
  readonly #events = new EventEmitter();
  #drawn: Promise<unknown> = Promise.resolve();
  /** The notes under the step that is being drawn, if one is. */
  #notes?: string[];
  #closed = false;

  constructor(out: Output) {
    this.#out = out;
  }

  update({ steps }: Progress): void {
    if (this.#closed) return;
    for (const step of steps) {
      if (!this.#steps.has(step.id)) this.#drawn = this.#drawn.then(() => this.#draw(step));
      this.#steps.set(step.id, step);
    }
    this.#events.emit('change');
  }

  note(text: string): void {
    if (this.#notes) this.#notes.push(text);
    else this.#out.say(text);
    this.#events.emit('change');
  }

  async close(): Promise<void> {
    this.#closed = true;
    this.#events.emit('change');
    await this.#drawn;
  }

  async #draw(first: StepProgress): Promise<void> {
    const title = printable(stepTitle(first));
    const notes: string[] = [];
    const list = new Listr(
      {
        title,
        rendererOptions: { persistentOutput: true },
        task: async (_, task): Promise<void> => {
          this.#notes = notes;
          for (let retry: string | undefined; ; await once(this.#events, 'change')) {
            const step = this.#steps.get(first.id) ?? first;
            retry = retryText(step) ?? retry;
            const under = [...(retry ? [retry] : []), ...notes].join('\n');
            if (under) task.output = printable(under);
            if (step.state === 'running' && !this.#closed) continue;
            this.#notes = undefined;
            if (step.state === 'failed') throw new Error(title);
            return step.state === 'done' ? undefined : task.skip(title);
          }
        },
      },
      {
        exitOnError: false,
        registerSignalListeners: false,
        forceTTY: true,
        rendererOptions: {
          formatOutput: 'wrap',
          logger: new ListrLogger({
            useIcons: false,
            processOutput: new ProcessOutput(process.stderr, process.stderr),
          }),
        },
      },
    );
    await list.run();
  }
}
