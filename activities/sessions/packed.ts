import { deflateRawSync, inflateRawSync } from 'node:zlib';

const ROWS_A_PIECE = 500;

/** Gathers the rows of a `PackedList`. They must be plain JSON. */
export class Packer<Row> {
  readonly #pieces: Uint8Array[] = [];
  #rows: Row[] = [];
  #isAscii = true;

  add(row: Row): void {
    if (this.#rows.push(row) === ROWS_A_PIECE) this.#pack();
  }

  list(): PackedList<Row> {
    if (this.#rows.length > 0) this.#pack();
    return new PackedList(this.#pieces, this.#isAscii);
  }

  #pack(): void {
    const text = JSON.stringify(this.#rows);
    this.#isAscii &&= Buffer.byteLength(text) === text.length;
    // zlib gives a view of a larger buffer, which would be kept whole.
    this.#pieces.push(new Uint8Array(deflateRawSync(text, { level: 3 })));
    this.#rows = [];
  }
}

/** A list that takes a tenth of the memory of its rows, as pieces of deflated JSON. */
export class PackedList<Row> implements Iterable<Row> {
  constructor(
    private readonly pieces: Uint8Array[],
    readonly isAscii: boolean,
  ) {}

  *[Symbol.iterator](): Generator<Row> {
    for (const piece of this.pieces.keys()) yield* this.#unpack(piece);
  }

  /** The rows at these places. In rising order, they cost one unpacking for each piece that has any. */
  *at(places: Iterable<number>): Generator<Row> {
    let [open, rows] = [-1, [] as Row[]];
    for (const place of places) {
      const piece = Math.floor(place / ROWS_A_PIECE);
      if (piece !== open) [open, rows] = [piece, this.#unpack(piece)];
      yield rows[place % ROWS_A_PIECE] as Row;
    }
  }

  #unpack(piece: number): Row[] {
    return JSON.parse(inflateRawSync(this.pieces[piece] as Uint8Array).toString());
  }
}
