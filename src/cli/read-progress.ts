import { type ReadProgress, readText } from '../app/asking.js';
import type { Output } from './output.js';

type Show = (progress: ReadProgress) => void;

const EVERY_MS = 10_000;

/** Tells how far a long read has come: on a terminal in one line, which is gone at the end. */
export function readProgress(out: Output): Show {
  if (!out.live) return progressLines((text) => out.say(text));
  return (progress) => out.passing(progress.read < progress.total ? readText(progress) : '');
}

/** The same as a line now and then. */
export function progressLines(say: (text: string) => void): Show {
  let toldAt = Number.NEGATIVE_INFINITY;
  return (progress) => {
    if (progress.read >= progress.total || performance.now() < toldAt + EVERY_MS) return;
    toldAt = performance.now();
    say(readText(progress));
  };
}
