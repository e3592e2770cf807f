import { EXIT } from '../exit.js';

/** npm passes on the Ctrl-C that the terminal has already sent us. */
const ECHO_MS = 250;

export interface SignalHandlers {
  /** Ctrl-C, and how many there have been. */
  interrupt(times: number): void;
  /** SIGTERM, or the terminal has closed. */
  terminate(): void;
}

/** Handles the signals until the function that it gives is called. */
export function onSignals(handlers: SignalHandlers): () => void {
  let times = 0;
  let echoing = false;
  const listen = (): void => {
    echoing = false;
  };
  const interrupt = (): void => {
    if (echoing) return;
    echoing = true;
    // Not by the clock: a busy process hears the echo late. An immediate runs after the signals that are waiting.
    setTimeout(() => setImmediate(listen), ECHO_MS);
    handlers.interrupt(++times);
  };
  const terminate = (): void => handlers.terminate();
  process.on('SIGINT', interrupt).on('SIGTERM', terminate).on('SIGHUP', terminate);
  return () => void process.off('SIGINT', interrupt).off('SIGTERM', terminate).off('SIGHUP', terminate);
}

/** For a command that stays up: resolves when it is told to stop. A second Ctrl-C does not wait for the shutdown. */
export function untilStopped(): Promise<void> {
  return new Promise((resolve) => {
    // Signal handlers alone do not keep a process alive.
    setInterval(() => undefined, 2 ** 30);
    onSignals({ interrupt: (times) => (times > 1 ? process.exit(EXIT.interrupted) : resolve()), terminate: resolve });
  });
}
