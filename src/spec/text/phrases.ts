// How every message counts, lists, shortens and dates things.

export function count(number: number, noun: string, plural = `${noun}s`): string {
  return `${number} ${number === 1 ? noun : plural}`;
}

/** Such as "a, b and 3 more". */
export function listOf(items: string[], most = items.length): string {
  const more = items.length > most ? [`${items.length - most} more`] : [];
  return new Intl.ListFormat('en-GB').format([...items.slice(0, most), ...more]);
}

/** Its first characters, none of them cut in two. */
export function shortened(text: string, most: number): string {
  const characters = [...text.slice(0, 2 * most + 1)];
  return characters.length > most ? `${characters.slice(0, most).join('')}…` : text;
}

/** In UTC, such as 2026-05-22. */
export function dayOf(time: number): string {
  return new Date(time).toISOString().slice(0, 10);
}

/** In UTC, such as 2026-05-22 08:00. */
export function minuteOf(time: number | string): string {
  return new Date(time).toISOString().slice(0, 16).replace('T', ' ');
}
