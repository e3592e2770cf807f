import type { BreaksIn } from '../replay/payloads/breaks.js';

export type { None } from '../replay/payloads/breaks.js';

/** How types that a program gives to the library fail to take what they took. */
export type GivenBreaks<Then, Now> = BreaksIn<Pick<Then, keyof Now & keyof Then>, Now>;

/** The same for types that it only gets back, which may gain fields that are always there. */
export type ReturnedBreaks<Then, Now> = Exclude<GivenBreaks<Then, Now>, `${string} is required, ${string}`>;
