import type { Dataset } from "../dataset.ts";
import { DicomError } from "../errors.ts";
import { toSamples } from "../pixels/samples.ts";

/** A lookup table (PS3.3 C.11.1.1). */
export interface LookupTable {
  /** The input that maps to the first entry. */
  readonly first: number;
  readonly entries: ArrayLike<number>;
  /** The entry value that means full intensity. */
  readonly maxOutput: number;
}

const malformedTableError = (problem: string): DicomError =>
  new DicomError("MALFORMED", `a lookup table ${problem}`);
const toWords = (bytes: Uint8Array): Uint16Array =>
  toSamples(bytes.subarray(0, bytes.length & ~1), {
    bitsAllocated: 16,
    signed: false,
  }) as Uint16Array;

/** Inputs beyond either end get the entry at that end. */
export const lookUp = ({ first, entries }: LookupTable, input: number): number =>
  entries[Math.min(Math.max(Math.round(input) - first, 0), entries.length - 1)] as number;

/** `prefix` is what the table's keywords share: `LUT`, or `RedPaletteColorLookupTable`. */
export function readLookupTable(
  dataset: Dataset,
  prefix: string,
  signedInput: boolean,
): LookupTable {
  const [size, firstMapped, bits] = dataset.numbers(`${prefix}Descriptor`);
  if (size === undefined || firstMapped === undefined || !bits || bits < 1 || bits > 16) {
    throw malformedTableError("has no valid descriptor");
  }
  // Whatever the descriptor's VR, the count is unsigned and the first input has the sign of the
  // inputs.
  const count = size & 0xffff || 0x10000;
  const first = signedInput ? (firstMapped << 16) >> 16 : firstMapped;
  const entries = readEntries(dataset, prefix, count, bits);
  if (entries.length < count) {
    throw malformedTableError(`has ${entries.length} of its ${count} entries`);
  }
  const used = entries.subarray(0, count);
  // Some devices declare 8 bits and fill all 16.
  const maxOutput = used.some((entry) => entry >= 2 ** bits) ? 0xffff : 2 ** bits - 1;
  return { first, entries: used, maxOutput };
}

function readEntries(
  dataset: Dataset,
  prefix: string,
  count: number,
  bits: number,
): Uint8Array | Uint16Array {
  const unsegmented = dataset.bytes(`${prefix}Data`);
  if (unsegmented) {
    return bits <= 8 && unsegmented.length < 2 * count ? unsegmented : toWords(unsegmented);
  }
  const segmented = prefix === "LUT" ? undefined : dataset.bytes(`Segmented${prefix}Data`);
  if (!segmented) throw malformedTableError("has no data");
  return expandSegments(bits <= 8 ? segmented : toWords(segmented), count);
}

const [DISCRETE, LINEAR, INDIRECT] = [0, 1, 2];

/**
 * Expands a segmented table (PS3.3 C.7.9.2). A segment lists its entries (discrete), interpolates
 * them (linear), or copies earlier segments (indirect).
 */
function expandSegments(codes: Uint8Array | Uint16Array, count: number): Uint16Array {
  const entries: number[] = [];
  const width = codes.BYTES_PER_ELEMENT;

  /** Returns where the next segment starts. */
  function expand(at: number, { isCopy }: { isCopy: boolean }): number {
    const [type, length, operand] = [codes[at], codes[at + 1], codes[at + 2]];
    const previous = entries.at(-1);
    if (!length || operand === undefined) throw malformedTableError("has an empty segment");
    if (type === DISCRETE) {
      for (const entry of codes.subarray(at + 2, at + 2 + length)) entries.push(entry);
      return at + 2 + length;
    }
    if (type === LINEAR && previous !== undefined) {
      for (let step = 1; step <= length; step++) {
        entries.push(Math.round(previous + ((operand - previous) * step) / length));
      }
      return at + 3;
    }
    if (type !== INDIRECT || isCopy) throw malformedTableError("has an invalid segment");
    const next = at + 2 + 4 / width;
    const byteOffset = [...codes.subarray(at + 2, next)].reduceRight(
      (sum, code) => sum * 256 ** width + code,
      0,
    );
    for (
      let remaining = length, from = byteOffset / width;
      remaining > 0 && entries.length < count;
      remaining--
    ) {
      from = expand(from, { isCopy: true });
    }
    return next;
  }

  for (let at = 0; at + 2 < codes.length && entries.length < count; ) {
    at = expand(at, { isCopy: false });
  }
  return Uint16Array.from(entries);
}
