import { isFinished, type Job } from '../job.js';
import { codeOf, type Problem, type ProblemCode } from '../problem.js';

/** The last two are the shell's own for SIGINT and SIGTERM, and mean that a job was left to be resumed. */
export const EXIT = { done: 0, failed: 1, badInput: 2, needsAttention: 3, interrupted: 130, terminated: 143 } as const;
export type ExitStatus = (typeof EXIT)[keyof typeof EXIT];

const TO_MEND: ProblemCode[] = [
  'invalid-input',
  'invalid-settings',
  'unknown-reference',
  'confirmation-needed',
  'too-large',
  'not-found',
  'authentication',
  'permission',
];
const STEPS_BEFORE_ANY_WRITE = [
  'Check the spec',
  'Read the team and the bot',
  'Find what Botwright made',
  'Plan the rollback',
  'Check the call',
  'Find the bot',
  'Plan the change',
  // The labels that jobs of earlier releases hold.
  'Survey the team and the bot',
  'Find what is ours',
];

export function cameBeforeAnyWrite({ step }: Problem): boolean {
  return step !== undefined && STEPS_BEFORE_ANY_WRITE.includes(step);
}

export function exitOfProblem(problem: Problem): ExitStatus {
  const wroteNothing = problem.step === undefined || cameBeforeAnyWrite(problem);
  return wroteNothing && TO_MEND.includes(codeOf(problem)) ? EXIT.badInput : EXIT.failed;
}

export function exitOfJob({ status, bots, error }: Job): ExitStatus {
  if (status === 'needs_attention') return EXIT.needsAttention;
  if (status === 'succeeded' || !isFinished(status)) return EXIT.done;
  if (status === 'cancelled' || bots.some((bot) => bot.status === 'succeeded' && bot.changes.length > 0))
    return EXIT.failed;
  const problems = [error, ...bots.map((bot) => bot.error)].filter((each) => each !== undefined);
  const isBadInput = problems.length > 0 && problems.every((each) => exitOfProblem(each) === EXIT.badInput);
  return isBadInput ? EXIT.badInput : EXIT.failed;
}

/** Ends the process once its output has been taken, whatever timers and sockets are still open. */
export async function exit(status: ExitStatus): Promise<never> {
  await Promise.all([process.stdout, process.stderr].map((stream) => new Promise((done) => stream.write('', done))));
  process.exit(status);
}
