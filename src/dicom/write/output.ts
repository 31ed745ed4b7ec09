/** A longer value is referred to rather than copied, so that pixels are copied once at most. */
const MAX_COPIED_BYTES = 1024;
/** Below this size, a loop is faster than a call into native code. */
const MAX_LOOPED_BYTES = 64;

/** A position in the output whose value is written later. */
export interface Placeholder {
  readonly index: number;
  /** The output's length just after the placeholder. */
  readonly end: number;
}

/** Collects the bytes of a file. */
export class Output {
  littleEndian = true;
  /** The copied bytes. `#large` lists the long values, and where each belongs among these bytes. */
  #copied = Buffer.allocUnsafe(2 * MAX_COPIED_BYTES);
  #used = 0;
  readonly #large: { readonly after: number; readonly bytes: Uint8Array }[] = [];
  #largeLength = 0;

  get length(): number {
    return this.#used + this.#largeLength;
  }

  uint16(value: number): void {
    const index = this.#reserve(2);
    this.#put16(index, value);
  }

  uint32(value: number): void {
    const index = this.#reserve(4);
    this.#put32(index, value);
  }

  tag(tag: number): void {
    const index = this.#reserve(4);
    this.#put16(index, tag >>> 16);
    this.#put16(index + 2, tag);
  }

  vrName(pair: string): void {
    const index = this.#reserve(2);
    this.#copied[index] = pair.charCodeAt(0);
    this.#copied[index + 1] = pair.charCodeAt(1);
  }

  bytes(source: Buffer, start: number, length: number): void {
    if (length > MAX_COPIED_BYTES) {
      this.#large.push({ after: this.#used, bytes: source.subarray(start, start + length) });
      this.#largeLength += length;
      return;
    }
    const index = this.#reserve(length);
    const copied = this.#copied;
    if (length > MAX_LOOPED_BYTES) {
      source.copy(copied, index, start, start + length);
    } else {
      for (let at = 0; at < length; at++) copied[index + at] = source[start + at] as number;
    }
  }

  /** Reserves space for a 32-bit number, which `fill` writes later. */
  placeholder(): Placeholder {
    return { index: this.#reserve(4), end: this.length };
  }

  fill({ index }: Placeholder, value: number): void {
    this.#put32(index, value);
  }

  parts(): Uint8Array[] {
    const parts: Uint8Array[] = [];
    let from = 0;
    for (const { after, bytes } of this.#large) {
      parts.push(this.#copied.subarray(from, after), bytes);
      from = after;
    }
    parts.push(this.#copied.subarray(from, this.#used));
    return parts;
  }

  #reserve(length: number): number {
    const index = this.#used;
    this.#used += length;
    if (this.#used > this.#copied.length) {
      const grown = Buffer.allocUnsafe(2 * this.#copied.length);
      grown.set(this.#copied);
      this.#copied = grown;
    }
    return index;
  }

  #put16(index: number, value: number): void {
    this.#copied[index] = this.littleEndian ? value : value >>> 8;
    this.#copied[index + 1] = this.littleEndian ? value >>> 8 : value;
  }

  #put32(index: number, value: number): void {
    this.#put16(index, this.littleEndian ? value : value >>> 16);
    this.#put16(index + 2, this.littleEndian ? value >>> 16 : value);
  }
}
