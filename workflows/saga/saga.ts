import { CancellationScope, CancelledFailure, sleep } from '@temporalio/workflow';
import type { ActivityName, InputOf, OutputOf, UndoName } from '../../activities/index.js';
import type { Attempted, Ledger, Pace } from '../../activities/types.js';
import type { Leftover, StepProgress } from '../../src/job.js';
import type { Undo } from '../shared.js';
import { call, DEFAULT_PACE, detailsOf } from './call.js';
import { UNDOS } from './undos.js';

/** Runs steps, and keeps what is needed to undo them. */
export class Saga {
  readonly steps: StepProgress[] = [];
  /** The undos that the steps begun so far call for. */
  readonly owed = new Set<UndoName>();
  /** The steps that may have a write still on its way, or a twin. */
  readonly uncertainWrites = new Set<ActivityName>();
  /** What the undos have left on purpose. */
  readonly notes = new Set<string>();
  pace: Pace = DEFAULT_PACE;
  readonly #onChange: () => void;

  constructor(onChange: () => void) {
    this.#onChange = onChange;
  }

  /** A step that only reads. */
  async read<N extends ActivityName>(
    label: string,
    name: N,
    input: InputOf<N>,
    maximumAttempts?: number,
  ): Promise<OutputOf<N>> {
    this.stopIfCancelled();
    return (await this.#run('step', label, name, input, maximumAttempts)).value;
  }

  /** A step that writes. Its undos are owed from before it starts, since a failure may follow a committed write. */
  async write<N extends ActivityName>(
    label: string,
    name: N,
    input: InputOf<N>,
    undos: UndoName[] = [],
  ): Promise<OutputOf<N>> {
    this.stopIfCancelled();
    for (const undo of undos) this.owed.add(undo);
    try {
      const { value, retried } = await this.#run('step', label, name, input);
      if (retried) this.uncertainWrites.add(name);
      return value;
    } catch (error) {
      if (detailsOf(error).unsure) this.uncertainWrites.add(name);
      throw error;
    }
  }

  /** A step runs to its end even if the job is cancelled meanwhile, so the last one must be followed by this. */
  stopIfCancelled(): void {
    if (CancellationScope.current().consideredCancelled) throw new CancelledFailure('The job was cancelled.');
  }

  settle(): Promise<void> {
    return sleep(this.pace.settleMs, { summary: 'Wait for changes that got no answer' });
  }

  /** Runs every undo, whichever fail and whether or not the job is cancelled. Gives what is left. */
  undo(ledger: Ledger, undos: Undo[], url: string, kind: StepProgress['kind'] = 'undo'): Promise<Leftover[]> {
    return CancellationScope.nonCancellable(async () => {
      const leftovers: Leftover[] = [];
      for (const { name, label } of undos) {
        const once = async (): Promise<Attempted<Leftover[]>> => {
          const { value, retried } = await this.#run(kind, label, name, ledger);
          Object.assign(ledger, value.learned);
          for (const note of value.notes ?? []) this.notes.add(note);
          return { value: value.leftovers, retried };
        };
        try {
          let result = await once();
          if (result.retried && UNDOS[name].creates) result = await this.settle().then(once);
          leftovers.push(...result.value);
          if (result.value.length > 0) this.#end(this.steps.at(-1), 'failed');
        } catch (error) {
          const reason = `"${label}" could not finish, so this may be left. ${detailsOf(error).problem.detail}`;
          leftovers.push({ resource: UNDOS[name].resource, name: ledger.name, url, reason });
        }
      }
      return leftovers;
    });
  }

  async #run<N extends ActivityName>(
    kind: StepProgress['kind'],
    label: string,
    name: N,
    input: InputOf<N>,
    maximumAttempts?: number,
  ): Promise<Attempted<OutputOf<N>>> {
    const step: StepProgress = { id: `${this.steps.length + 1}-${name}`, label, kind, state: 'running' };
    this.steps.push(step);
    this.#onChange();
    try {
      const summary = kind === 'undo' ? `Undo: ${label}` : label;
      const result = await call(name, input, { pace: this.pace, id: step.id, label: summary, maximumAttempts });
      this.#end(step, 'done');
      return result;
    } catch (error) {
      this.#end(step, 'failed');
      throw error;
    }
  }

  #end(step: StepProgress | undefined, state: StepProgress['state']): void {
    if (step) step.state = state;
    this.#onChange();
  }
}
