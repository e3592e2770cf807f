import { CancellationScope, CancelledFailure, sleep } from '@temporalio/workflow';
import type { ActivityName, InputOf, OutputOf, UndoName } from '../../activities/index.js';
import type { Attempted, Ledger, Pace } from '../../activities/types.js';
import type { Leftover, Resource, StepProgress } from '../../src/job.js';
import type { Undo } from '../shared.js';
import { call, DEFAULT_PACE, detailsOf } from './call.js';

/** Undos run in the order that OCS demands, which is not the reverse of the steps'. */
const UNDOS: Record<UndoName, { label: string; resource: Resource }> = {
  restoreSchedule: { label: 'Put the schedule back', resource: 'schedule' },
  awaitVersion: { label: 'Let OCS finish its version', resource: 'version' },
  unpublish: { label: 'Serve the earlier version', resource: 'version' },
  removeEvents: { label: 'Stop the timeout', resource: 'event' },
  restoreEvents: { label: 'Put the events back', resource: 'event' },
  restoreRouter: { label: 'Put the graph back', resource: 'pipeline' },
  removeRouter: { label: 'Take our nodes out', resource: 'pipeline' },
  restoreChatbot: { label: 'Put the name and description back', resource: 'chatbot' },
  releaseBot: { label: 'Publish without our parts', resource: 'version' },
  findChatbots: { label: 'Look for chatbots that this job made', resource: 'chatbot' },
  removeChatbots: { label: 'Archive the chatbot and its pipeline', resource: 'chatbot' },
  restoreExpiryPipeline: { label: 'Put the expiry pipeline back', resource: 'pipeline' },
  removeExpiryPipelines: { label: 'Delete the expiry pipeline', resource: 'pipeline' },
  removeCustomActions: { label: 'Delete the Custom Actions', resource: 'action' },
};

export function undosNamed(names: Iterable<UndoName>, labels: Partial<Record<UndoName, string>> = {}): Undo[] {
  const wanted = new Set(names);
  return (Object.keys(UNDOS) as UndoName[])
    .filter((name) => wanted.has(name))
    .map((name) => ({ name, label: labels[name] ?? UNDOS[name].label }));
}

/** Runs steps, and keeps what is needed to undo them. */
export class Saga {
  readonly steps: StepProgress[] = [];
  /** The undos that the steps begun so far call for. */
  readonly owed = new Set<UndoName>();
  /** The steps that may have a write still on its way, or a twin. */
  readonly uncertainWrites = new Set<ActivityName>();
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
    return sleep(this.pace.settleMs, { summary: 'Give unanswered writes time to land' });
  }

  /** Runs every undo, whichever fail and whether or not the job is cancelled. Gives what is left. */
  undo(ledger: Ledger, undos: Undo[], url: string, kind: StepProgress['kind'] = 'undo'): Promise<Leftover[]> {
    return CancellationScope.nonCancellable(async () => {
      const leftovers: Leftover[] = [];
      for (const { name, label } of undos) {
        const once = async (): Promise<Attempted<Leftover[]>> => {
          const { value, retried } = await this.#run(kind, label, name, ledger);
          Object.assign(ledger, value.learned);
          return { value: value.leftovers, retried };
        };
        try {
          let result = await once();
          // These two put things back by creating them, so a late write makes a twin here too.
          if (result.retried && (name === 'restoreSchedule' || name === 'restoreEvents'))
            result = await this.settle().then(once);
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
