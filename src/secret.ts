const HIDDEN = '[secret]';

/** Text that must be unwrapped on purpose: printed, logged or serialised, it shows as `[secret]`. */
export class Secret {
  readonly #value: string;
  readonly #hint: string;

  constructor(value: string, hint = '') {
    this.#value = value;
    this.#hint = hint;
  }

  /** For the end of a message that a server has refused this secret: why it may not be what was typed, or nothing. */
  get hint(): string {
    return this.#hint && ` ${this.#hint}`;
  }

  reveal(): string {
    return this.#value;
  }

  toString(): string {
    return HIDDEN;
  }

  toJSON(): string {
    return HIDDEN;
  }

  [Symbol.for('nodejs.util.inspect.custom')](): string {
    return HIDDEN;
  }
}
