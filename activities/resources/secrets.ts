import { BotwrightError } from '../../src/problem.js';
import type { Secret } from '../../src/secret.js';
import type { StepContext } from '../context.js';

/** The secret that a spec names at `pointer`. */
export function requireSecret(context: StepContext, name: string, pointer: string): Secret {
  const secret = context.secret(name);
  if (secret) return secret;
  const detail = `${name} is not set.`;
  const remedy = 'Set it in the environment or .env of the command, or of the Temporal worker that runs the job.';
  throw new BotwrightError('invalid-settings', detail, { mistakes: [{ pointer, detail, remedy }] });
}
