import * as z from 'zod';
import { quote } from './findings.js';
import type { Fault } from './url.js';

// The kinds of text that the spec's schemas share.

/** A check on text whose message has a remedy. Empty text is left to `min`. */
export function rule(faultOf: (value: string) => Fault | false | undefined): z.core.CheckFn<string> {
  return ({ value, issues }) => {
    const fault = typeof value === 'string' && value !== '' && faultOf(value);
    if (fault) issues.push({ code: 'custom', input: value, message: fault.detail, params: { remedy: fault.remedy } });
  };
}

export function matching(pattern: RegExp, what: string, remedy: string): z.core.CheckFn<string> {
  return rule((value) => !pattern.test(value) && { detail: `is ${quote(value)}, which is not ${what}`, remedy });
}

export const oneLine = matching(
  /^[^\p{Cc}\u2028\u2029]*$/u,
  'one line',
  'Remove line ends, tabs and control characters.',
);

export const prose = z
  .string()
  .min(1)
  .check(matching(/\S/, 'visible text', 'Write some text.'));

/** The unions that `parseDraft` looks inside, so that a mistake names its own field. */
export const TEXT_OR = new WeakSet<z.core.$ZodType>();

/** Text, or a longer form of the same thing. */
export function textOr<T extends z.ZodType>(text: z.ZodString, longer: T): z.ZodUnion<[z.ZodString, T]> {
  TEXT_OR.add(longer);
  return z.union([text, longer]);
}

export const wording = (text = prose): z.ZodUnion<[z.ZodString, z.ZodRecord<z.ZodString, z.ZodString>]> =>
  textOr(text, z.record(z.string(), text));

export const label = (longest: number): z.ZodString =>
  z.string().trim().normalize('NFC').min(1).max(longest).check(oneLine);

/** The prefix keeps a spec from the network from naming any other setting, such as OCS_PASSWORD. */
export const SECRET_PREFIX = 'BOTWRIGHT_SECRET_';

// The message leaves the value out, since it may be the secret itself.
export const secretName = z
  .string()
  .trim()
  .min(1)
  .max(200)
  .check(
    rule(
      (value) =>
        !new RegExp(`^${SECRET_PREFIX}[A-Za-z0-9_]+$`).test(value) && {
          detail: `is not the name of a setting that starts with ${SECRET_PREFIX}`,
          remedy: `Keep the secret in a setting such as ${SECRET_PREFIX}KANO, and write that name here.`,
        },
    ),
  );

/** What to say of a value that a choice refuses, where the nearest of its values would be bad advice. */
export const REMEDIES: WeakMap<z.core.$ZodType, string> = new WeakMap();

export function withRemedy<T extends z.ZodType>(choice: T, remedy: string): T {
  REMEDIES.set(choice, remedy);
  return choice;
}
