import type { Json } from '../../../src/spec/types.js';

/**
 * How `Now` fails to read what was stored as `Stored`, as a union of sentences: `never` if it reads it all.
 * Assignability alone would miss an optional field that was renamed or removed.
 */
export type Breaks<Stored, Now, At extends string> = unknown extends Stored
  ? Takes<Stored, Now, At>
  : [Json] extends [Stored]
    ? Takes<Stored, Now, At>
    : EachOf<Stored, Now, At>;

/** A type error here lists the breaks. */
export type None<_Breaks extends never> = never;

type Takes<Stored, Now, At extends string> = [Stored] extends [Now] ? never : `${At} no longer takes all that it took`;

type EachOf<Stored, Now, At extends string> = Stored extends readonly unknown[]
  ? Stored extends readonly [unknown, ...unknown[]]
    ? Takes<Stored, Now, At>
    : InList<Stored[number], Extract<Now, readonly unknown[]>, At>
  : Stored extends object
    ? InAnyOf<Stored, Exclude<Extract<Now, object>, readonly unknown[]>, At>
    : Takes<Stored, Now, At>;

type InList<Item, Now extends readonly unknown[], At extends string> = [Now] extends [never]
  ? `${At} is no longer a list`
  : Breaks<Item, Now[number], `${At}[]`>;

/** It is enough that one member of a union reads it. */
type InAnyOf<Stored, Now, At extends string> = [Now] extends [never]
  ? `${At} is no longer an object`
  : true extends (Now extends unknown ? ([InObject<Stored, Now, At>] extends [never] ? true : false) : never)
    ? never
    : Now extends unknown
      ? InObject<Stored, Now, At>
      : never;

type InObject<Stored, Now, At extends string> =
  | `${At}.${Exclude<Needed<Now>, Needed<Stored>>} is required, and may not have been stored`
  | InFields<Stored, Now, At, keyof Stored & string>;

type InFields<Stored, Now, At extends string, Field extends keyof Stored & string> = Field extends keyof Now
  ? Breaks<Required<Stored>[Field], Now[Field], `${At}.${string extends Field ? '*' : Field}`>
  : `${At}.${Field} is gone`;

type Needed<T> = { [Field in keyof T]-?: object extends Pick<T, Field> ? never : Field }[keyof T] & string;

/** For a table of payloads by name, which may gain names. */
export type BreaksIn<Stored, Now> = {
  [Name in keyof Stored & string]: Name extends keyof Now ? Breaks<Stored[Name], Now[Name], Name> : `${Name} is gone`;
}[keyof Stored & string];
