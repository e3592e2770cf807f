import * as z from 'zod';
import { isObject } from '../spec/plain-json.js';
import type { JsonObject } from '../spec/types.js';
import { lenient, stateSchema } from './state.js';

/** How far an interview that code conducts has come. It holds no answer, and no text that could show one. */
export interface Standing {
  language?: string;
  /** How many questions have an answer. */
  answered: number;
  /** What was left open. */
  step?: Asking['step'];
  question?: string;
  /** The model may be called on the next reply, so that turn can fail. */
  probe: boolean;
  askedAt?: number;
  complete: boolean;
}

const askingSchema = stateSchema.shape.progress.unwrap().unwrap().unwrap().shape.asking.unwrap();
export type Asking = z.infer<typeof askingSchema>;

/** Each part is read by itself, as the Python does, so a malformed one does not hide a completion. */
const progressSchema = z.object({
  language: lenient(z.string().nullable()),
  answers: z.unknown().optional(),
  not_relevant: lenient(z.array(z.string())),
  asking: lenient(askingSchema.nullable()),
  stopped_at: lenient(z.string().nullable()),
  complete: z.unknown().optional(),
});

/** Session state, without a check or a copy of any answer: a bot has tens of thousands of Sessions. */
const outlineSchema = stateSchema
  .omit({ earlier_interviews: true, earlier_reviews: true })
  .extend({ progress: lenient(progressSchema.nullable()) });

export type Outline = z.infer<typeof outlineSchema>;

export function readOutline(stored: JsonObject): Outline {
  return outlineSchema.parse(stored);
}

export function standingOf({ progress }: Outline): Standing | undefined {
  if (!progress) return undefined;
  const { language, answers, not_relevant: left, asking, stopped_at, complete } = progress;
  let answered = 0;
  if (isObject(answers)) for (const name in answers) if (answers[name] !== null && !left?.includes(name)) answered++;
  return {
    language: language ?? undefined,
    answered,
    step: asking?.step,
    question: (asking ? asking.name : stopped_at) ?? undefined,
    probe: asking?.probe === true,
    askedAt: timeOf(asking?.at),
    complete: complete === true,
  };
}

export function timeOf(text: string | null | undefined): number | undefined {
  return Date.parse(text ?? '') || undefined;
}
