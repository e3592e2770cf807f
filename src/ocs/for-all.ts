import { AsyncLocalStorage } from 'node:async_hooks';

const shared = new AsyncLocalStorage<true>();

/** Runs requests whose result many jobs wait for, so that cancelling the job that began them aborts none. */
export function forAll<T>(work: () => Promise<T>): Promise<T> {
  return shared.run(true, work);
}

export function isForAll(): boolean {
  return shared.getStore() === true;
}
