import type * as z from 'zod';
import type { Findings } from '../findings.js';
import { isCoded } from '../questions.js';
import type { jobInputSchema } from '../schema.js';
import type { Draft } from '../shape.js';
import type { JsonObject } from '../types.js';

export type SpecDraft = Draft<z.output<typeof jobInputSchema>>;

/** What each rule between fields works on. Rules skip what is undefined: it has been reported already. */
export interface Context {
  /** Rules put this in its final form as they check it. */
  draft: SpecDraft;
  /** The input, which tells a field that is left out from one that is faulty. */
  given: JsonObject;
  findings: Findings;
  /** The id of each interview, by its upper-case form, which is what the router compares. */
  interviews: Map<string, string>;
  /** False if a sheet will add interviews or some ids were faulty, so that an unknown id proves nothing. */
  interviewsKnown: boolean;
}

export const INTERVIEW_PREFIX = 'interview-';

/** Whether the input has a value at this path, valid or not. */
export function isGiven(given: unknown, ...path: (string | number)[]): boolean {
  return path.reduce((value, key) => (value as Record<string, unknown> | null | undefined)?.[key], given) !== undefined;
}

/** The valid items of a list, each with its index. */
export function validItems<T>(items: readonly (T | undefined)[] | undefined): [number, T][] {
  return (items ?? []).flatMap((item, index) => (item === undefined ? [] : [[index, item] as [number, T]]));
}

/** Whether a node of this name may exist though the spec does not show it. */
export function mayExist({ given, interviewsKnown }: Context, name: string): boolean {
  return isGiven(given, 'chatbot_id') || (!interviewsKnown && name.startsWith(INTERVIEW_PREFIX));
}

/** The names of the nodes of the interviews that code conducts. */
export function codedNodes({ draft }: Context): string[] {
  return validItems(draft.interviews).flatMap(([, interview]) =>
    isCoded(draft, interview) ? INTERVIEW_PREFIX + interview.id : [],
  );
}

export function interviewNodes({ interviews }: Context): string[] {
  return [...interviews.values()].map((id) => INTERVIEW_PREFIX + id);
}
