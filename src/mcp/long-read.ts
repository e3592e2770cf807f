import { setMaxListeners } from 'node:events';
import { asking, readText, waitText } from '../app/asking.js';
import { hashOf } from '../blueprint/marker.js';
import { BotwrightError } from '../problem.js';
import type { Call } from './backend.js';
import { ToolError } from './errors.js';

/** How long a reading, or what it found, is kept for a call that does not come. It outlasts a wait for the allowance. */
const KEPT_MS = 6 * 60_000;
/** A server that is set not to wait for its jobs still answers a reading in one call. */
const LEAST_WAIT_SECONDS = 40;

interface Reading {
  value: Promise<unknown>;
  calls: Set<Call>;
  news: string;
  stop(): void;
  forgetting?: NodeJS.Timeout;
}

const readings = new Map<string, Reading>();

/**
 * For a reading that may take minutes. Past the call's deadline it carries on, and the next call with the same
 * `request` takes it up. If the client cancels, it stops.
 */
export async function longRead<T>(
  call: Call,
  {
    request,
    news,
    waitSeconds = Math.max(call.waitSeconds, LEAST_WAIT_SECONDS),
  }: { request: unknown; news: string; waitSeconds?: number },
  read: () => Promise<T>,
): Promise<T> {
  const key = hashOf(request);
  const reading = readings.get(key) ?? begin(key, news, read);
  clearTimeout(reading.forgetting);
  reading.calls.add(call);
  call.report(reading.news);
  let timer: NodeJS.Timeout | undefined;
  let isLate = false;
  try {
    return await new Promise<T>((resolve, reject) => {
      const cancel = (): void => reject(new BotwrightError('cancelled', 'The call was cancelled.'));
      const giveUp = (): void => {
        isLate = true;
        reject(new ToolError(`${reading.news} The reading carries on. Call again with the same arguments.`));
      };
      timer = setTimeout(giveUp, call.startedAt + waitSeconds * 1000 - Date.now());
      if (call.signal.aborted) cancel();
      call.signal.addEventListener('abort', cancel, { once: true });
      (reading.value as Promise<T>).then(resolve, reject);
    });
  } finally {
    clearTimeout(timer);
    reading.calls.delete(call);
    if (reading.calls.size === 0 && isLate) reading.forgetting = setTimeout(reading.stop, KEPT_MS).unref();
    else if (reading.calls.size === 0) reading.stop();
  }
}

function begin(key: string, news: string, read: () => Promise<unknown>): Reading {
  const stopping = new AbortController();
  // Each request that waits its turn listens.
  setMaxListeners(0, stopping.signal);
  const tell = (text: string): void => {
    reading.news = text;
    for (const call of reading.calls) call.report(text);
  };
  const reading: Reading = {
    value: asking(
      {
        signal: stopping.signal,
        onWait: (until) => tell(waitText(until)),
        onRead: (progress) => tell(readText(progress)),
      },
      read,
    ),
    calls: new Set(),
    news,
    stop(): void {
      readings.delete(key);
      stopping.abort();
    },
  };
  readings.set(key, reading);
  return reading;
}
