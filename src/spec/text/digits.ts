const DIGIT = /\p{Nd}/u;

/** Writes any script's digits as 0 to 9, for where a number is meant. An id keeps its own. */
export function plainDigits(text: string): string {
  return text.replace(/(?![0-9])\p{Nd}/gu, (digit) => {
    // Unicode keeps each script's ten in order, and some scripts' side by side.
    const code = digit.codePointAt(0) ?? 0;
    let before = 0;
    while (DIGIT.test(String.fromCodePoint(code - before - 1))) before++;
    return String(before % 10);
  });
}
