function trigrams(text: string): Set<string> {
  const words = text.toLowerCase().match(/[\p{L}\p{N}]+/gu) ?? [];
  return new Set(words.flatMap((word) => Array.from(`${word} `, (_, at) => `  ${word} `.slice(at, at + 3))));
}

/** Scores texts against a phrase as PostgreSQL's pg_trgm does: shared trigrams over all trigrams. */
export function similarityTo(phrase: string): (text: string) => number {
  const wanted = trigrams(phrase);
  return (text) => {
    const present = trigrams(text);
    const shared = [...wanted].filter((trigram) => present.has(trigram)).length;
    return shared === 0 ? 0 : shared / (wanted.size + present.size - shared);
  };
}
