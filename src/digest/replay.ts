/** How far behind a nonce's highest count another may arrive. */
const WINDOW = 1024;

interface Uses {
  issuedAt: number;
  highest: number;
  /** Bit `n` is set if the count `highest - n` has been used. */
  seen: bigint;
}

/** Remembers used counts in bounded memory. What it has had to forget it never takes for new. */
export class ReplayGuard {
  readonly #nonces = new Map<string, Uses>();
  #forgottenUpTo = Number.NEGATIVE_INFINITY;

  constructor(private readonly maxNonces: number) {}

  use(nonce: string, issuedAt: number, count: number): 'new' | 'replayed' | 'forgotten' {
    let uses = this.#nonces.get(nonce);
    if (!uses) {
      if (issuedAt <= this.#forgottenUpTo) return 'forgotten';
      this.#makeRoom();
      uses = { issuedAt, highest: 0, seen: 0n };
      this.#nonces.set(nonce, uses);
    }
    if (count > uses.highest) {
      uses.seen = BigInt.asUintN(WINDOW, uses.seen << BigInt(Math.min(count - uses.highest, WINDOW)));
      uses.highest = count;
    }
    const behind = uses.highest - count;
    if (behind >= WINDOW) return 'forgotten';
    const bit = 1n << BigInt(behind);
    if (uses.seen & bit) return 'replayed';
    uses.seen |= bit;
    return 'new';
  }

  #makeRoom(): void {
    for (const [nonce, { issuedAt }] of this.#nonces) {
      if (this.#nonces.size < this.maxNonces) return;
      this.#nonces.delete(nonce);
      this.#forgottenUpTo = Math.max(this.#forgottenUpTo, issuedAt);
    }
  }
}
