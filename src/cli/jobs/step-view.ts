import type { Progress, StepProgress } from '../../job.js';
import type { Output } from '../output.js';

/** Shows a running job on standard error. */
export interface JobView {
  update(progress: Progress): void;
  /** Says something at once, without spoiling what is being drawn. */
  note(text: string): void;
  /** Resolves when all has been shown. */
  close(): Promise<void>;
}

export function stepTitle({ kind, label }: StepProgress): string {
  return kind === 'undo' ? `Undo: ${label}` : label;
}

export function retryText({ retry }: StepProgress): string | undefined {
  return retry && `attempt ${retry.attempt}, after: ${retry.reason}`;
}

export function stepLine(step: StepProgress): string {
  const retry = retryText(step);
  return `${(retry ? 'retry' : step.state).padEnd(7)} ${stepTitle(step)}${retry ? ` (${retry})` : ''}`;
}

/** A line for each retry, and one for each step as it ends. Every update holds all steps, so none can be missed. */
export function plainSteps(out: Output): JobView {
  const shown = new Map<string, string>();
  return {
    update({ steps }: Progress): void {
      for (const step of steps) {
        const line = stepLine(step);
        if ((step.state === 'running' && !step.retry) || shown.get(step.id) === line) continue;
        shown.set(step.id, line);
        out.say(line);
      }
    },
    note: (text) => out.say(text),
    close: () => Promise.resolve(),
  };
}
