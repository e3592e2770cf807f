import { AsyncLocalStorage } from 'node:async_hooks';

/** What an API request is for. As the team's allowance runs out, the first of these stops first. */
export type Urgency = 'reading' | 'job' | 'report';

/** How many of a bot's Sessions have been read, of how many. */
export interface ReadProgress {
  key: string;
  read: number;
  total: number;
}

/** On whose behalf requests to OCS are made. */
export interface Asker {
  /** Default: `reading` for Sessions and participants, which can be many, and `job` for the rest. */
  urgency?: Urgency;
  /** Aborts their reads. */
  signal?: AbortSignal;
  /** With it, a request waits for the allowance, and this is told until when. Without it, the request fails. */
  onWait?(until: number): void;
  /** Told after each page of a read that takes several. */
  onRead?(progress: ReadProgress): void;
}

const current = new AsyncLocalStorage<Asker>();

/** Lays `asker` over the one whose work this is part of. */
export function asking<T>(asker: Asker, work: () => Promise<T>): Promise<T> {
  return current.run({ ...current.getStore(), ...asker }, work);
}

export function currentAsker(): Asker {
  return current.getStore() ?? {};
}
