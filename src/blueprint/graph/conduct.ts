import { z } from 'zod';
import { partsOf } from '../../interview/code-node.js';
import { wordingIn } from '../../spec/questions.js';
import type { Graph } from './graph.js';
import { CONDUCT_ID } from './routing.js';

/** What holds for all the interviews that code conducts in a graph. */
export interface Conduct {
  /** The first is the default. */
  languages: { code: string; name: string }[];
  /** By language. */
  consent?: Record<string, string>;
  stopWords: string[];
}

const settingsSchema = z.object({
  languages: z.array(z.object({ name: z.string(), in_english: z.string() })),
  consent: z.union([z.string(), z.record(z.string(), z.string())]).nullable(),
  stop_words: z.array(z.string()),
});

/** Undefined if code conducts none, or if someone has rewritten the node that does. */
export function conductIn({ nodes }: Graph): Conduct | undefined {
  const code = nodes.find(({ id }) => id === CONDUCT_ID)?.params.code;
  const { data } = settingsSchema.safeParse(partsOf(String(code ?? '')).settings);
  if (!data) return undefined;
  const { languages, consent, stop_words } = data;
  return {
    languages: languages.map(({ name, in_english }) => ({ code: name, name: in_english })),
    consent: consent ? Object.fromEntries(languages.map(({ name }) => [name, wordingIn(consent, name)])) : undefined,
    stopWords: stop_words,
  };
}
