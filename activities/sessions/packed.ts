import { deflateRawSync, inflateRawSync } from 'node:zlib';

const ROWS_A_PIECE = 500;

/** Rows, and apart from them their keys, each as deflated JSON. */
interface Piece {
  rows: Uint8Array;
  keys: Uint8Array;
}

/** Gathers the rows of a `PackedList`. They must be plain JSON. */
export class Packer<Row, Key = null> {
  readonly #pieces: Piece[] = [];
  #rows: Row[] = [];
  #keys: Key[] = [];
  #length = 0;
  #isAscii = true;

  add(row: Row, key: Key): void {
    this.#length += 1;
    this.#keys.push(key);
    if (this.#rows.push(row) === ROWS_A_PIECE) this.#pack();
  }

  list(): PackedList<Row, Key> {
    if (this.#rows.length > 0) this.#pack();
    return new PackedList(this.#pieces, this.#length, this.#isAscii);
  }

  #pack(): void {
    const [rows, keys] = [JSON.stringify(this.#rows), JSON.stringify(this.#keys)];
    this.#isAscii &&= Buffer.byteLength(rows) === rows.length;
    // zlib gives a view of a larger buffer, which would be kept whole.
    const packed = (text: string): Uint8Array => new Uint8Array(deflateRawSync(text, { level: 3 }));
    this.#pieces.push({ rows: packed(rows), keys: packed(keys) });
    [this.#rows, this.#keys] = [[], []];
  }
}

/** A list that takes a tenth of the memory of its rows. Each has a small key, by which it is found without the rest. */
export class PackedList<Row, Key = null> implements Iterable<Row> {
  /** `places` are those of its rows among the pieces', if it has only some. */
  constructor(
    private readonly pieces: Piece[],
    readonly length: number,
    readonly isAscii: boolean,
    private readonly places?: Uint32Array,
  ) {}

  [Symbol.iterator](): Iterator<Row> {
    return this.#read('rows');
  }

  slice(from: number, to: number): Row[] {
    return [...this.#read<Row>('rows', from, Math.min(to, this.length))];
  }

  keys(): Iterable<Key> {
    return this.#read('keys');
  }

  where(isWanted: (key: Key) => boolean): PackedList<Row, Key> {
    const places = new Uint32Array(this.length);
    let [index, found] = [0, 0];
    for (const key of this.keys()) {
      if (isWanted(key)) places[found++] = this.places?.[index] ?? index;
      index += 1;
    }
    return new PackedList(this.pieces, found, this.isAscii, places.slice(0, found));
  }

  *#read<T>(part: keyof Piece, from = 0, to = this.length): Generator<T> {
    let [open, values] = [-1, [] as T[]];
    for (let index = from; index < to; index++) {
      const place = this.places?.[index] ?? index;
      const piece = Math.floor(place / ROWS_A_PIECE);
      if (piece !== open)
        [open, values] = [piece, JSON.parse(inflateRawSync((this.pieces[piece] as Piece)[part]).toString())];
      yield values[place % ROWS_A_PIECE] as T;
    }
  }
}
