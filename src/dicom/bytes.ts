/** Values for a `littleEndian` argument. */
export const LITTLE_ENDIAN = true;
export const BIG_ENDIAN = false;

export const NO_BYTES: Buffer = Buffer.alloc(0);

/** The same memory, not a copy. */
export const asBuffer = (view: ArrayBufferView): Buffer =>
  Buffer.isBuffer(view) ? view : Buffer.from(view.buffer, view.byteOffset, view.byteLength);

// The callers have checked the bounds, which Buffer's own methods would do again.
export function uint16(bytes: Uint8Array, at: number, littleEndian: boolean): number {
  const first = bytes[at] as number;
  const second = bytes[at + 1] as number;
  return littleEndian ? first | (second << 8) : (first << 8) | second;
}

export function uint32(bytes: Uint8Array, at: number, littleEndian: boolean): number {
  const first = uint16(bytes, at, littleEndian);
  const second = uint16(bytes, at + 2, littleEndian);
  return (littleEndian ? first | (second << 16) : (first << 16) | second) >>> 0;
}

export const tagAt = (bytes: Uint8Array, at: number, littleEndian: boolean): number =>
  ((uint16(bytes, at, littleEndian) << 16) | uint16(bytes, at + 2, littleEndian)) >>> 0;

/**
 * Concatenates into a new buffer outside Buffer's shared pool, so that the result is aligned and
 * can be transferred to a worker.
 */
export function concatToNewBuffer(parts: readonly Uint8Array[]): Buffer {
  const joined = Buffer.allocUnsafeSlow(totalLength(parts));
  let at = 0;
  for (const part of parts) {
    joined.set(part, at);
    at += part.length;
  }
  return joined;
}

/** An aligned copy, outside Buffer's shared pool. */
export const copyToNewBuffer = (bytes: Uint8Array): Buffer => concatToNewBuffer([bytes]);

const totalLength = (parts: readonly { readonly length: number }[]): number =>
  parts.reduce((sum, part) => sum + part.length, 0);

/** A copy with each `width`-byte word reversed. Bytes after the last whole word are unchanged. */
export function swapByteOrder(bytes: Uint8Array, width: number): Buffer {
  const copy = Buffer.from(bytes);
  const words = copy.subarray(0, copy.length - (copy.length % width));
  if (width === 2) {
    words.swap16();
  } else if (width === 4) {
    words.swap32();
  } else if (width === 8) {
    words.swap64();
  }
  return copy;
}

/** PS3.5 7.1.1: a value has an even length. */
export const padToEvenLength = (bytes: Buffer, filler: number): Buffer =>
  bytes.length % 2 === 0 ? bytes : Buffer.concat([bytes, Uint8Array.of(filler)]);
