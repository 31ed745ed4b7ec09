import { hash } from "node:crypto";

/** A seeded generator. The same seed always gives the same numbers. */
export class Random {
  #state: number;

  constructor(...seedParts: readonly (string | number)[]) {
    this.#state = Number.parseInt(hash("sha1", seedParts.join("/")).slice(0, 8), 16) | 0;
  }

  /** Uniform in [0, 1): a Weyl sequence through MurmurHash3's finaliser. */
  next(): number {
    this.#state = (this.#state + 0x9e3779b9) | 0;
    let bits = Math.imul(this.#state ^ (this.#state >>> 16), 0x85ebca6b);
    bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
    return ((bits ^ (bits >>> 16)) >>> 0) / 2 ** 32;
  }

  between(low: number, high: number): number {
    return low + (high - low) * this.next();
  }

  /** Approximately normal, with mean 0 and standard deviation 1. */
  normal(): number {
    return (this.next() + this.next() + this.next() - 1.5) * 2;
  }
}
