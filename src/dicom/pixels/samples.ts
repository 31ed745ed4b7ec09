// Typed arrays of samples. A sample is one value of a pixel: its grey level, or one colour channel.
import { copyToNewBuffer } from "../bytes.ts";

export type Samples =
  | Uint8Array
  | Int8Array
  | Uint16Array
  | Int16Array
  | Uint32Array
  | Int32Array
  | Float32Array
  | Float64Array;

export interface SampleType {
  readonly bitsAllocated: number;
  readonly signed: boolean;
  readonly float?: boolean;
}

type SamplesConstructor = new (source: ArrayBuffer | number) => Samples;

function constructorFor({ bitsAllocated, signed, float }: SampleType): SamplesConstructor {
  if (float) return (bitsAllocated === 32 ? Float32Array : Float64Array) as SamplesConstructor;
  if (bitsAllocated <= 8) {
    return (signed && bitsAllocated === 8 ? Int8Array : Uint8Array) as SamplesConstructor;
  }
  if (bitsAllocated <= 16) return (signed ? Int16Array : Uint16Array) as SamplesConstructor;
  return (signed ? Int32Array : Uint32Array) as SamplesConstructor;
}

export const allocate = (type: SampleType, count: number): Samples =>
  new (constructorFor(type))(count);

/** Copies little-endian bytes into a typed array. */
export const toSamples = (bytes: Uint8Array, type: SampleType): Samples =>
  new (constructorFor(type))(copyToNewBuffer(bytes).buffer as ArrayBuffer);

/** Converts colour planes (RRR…GGG…BBB…) to one pixel after another (RGBRGB…). */
export function interleave(planes: Samples, type: SampleType, samplesPerPixel: number): Samples {
  const samples = allocate(type, planes.length);
  let from = 0;
  for (let plane = 0; plane < samplesPerPixel; plane++) {
    for (let to = plane; to < samples.length; to += samplesPerPixel) {
      samples[to] = planes[from++] as number;
    }
  }
  return samples;
}

/**
 * Keeps the `bits` bits that end at `highBit`, and extends their sign. The other bits may hold
 * overlays (PS3.5 8.1.1).
 */
export function keepStoredBits(
  samples: Samples,
  bits: number,
  highBit: number,
  signed: boolean,
): void {
  if (bits === samples.BYTES_PER_ELEMENT * 8) return;
  const leftShift = 31 - highBit;
  const rightShift = 32 - bits;
  for (let at = 0; at < samples.length; at++) {
    const leftAligned = (samples[at] as number) << leftShift;
    samples[at] = signed ? leftAligned >> rightShift : leftAligned >>> rightShift;
  }
}

export function clampToBits(samples: Samples, bits: number, signed: boolean): void {
  const min = signed ? -(2 ** (bits - 1)) : 0;
  const max = min + 2 ** bits - 1;
  for (let at = 0; at < samples.length; at++) {
    samples[at] = Math.min(Math.max(samples[at] as number, min), max);
  }
}

/** Unpacks 1-bit samples to one byte each. The first sample is the lowest bit of the first byte. */
export function unpackBits(bytes: Uint8Array, count: number): Uint8Array {
  const samples = new Uint8Array(count);
  for (let at = 0; at < count; at++) samples[at] = ((bytes[at >> 3] as number) >> (at & 7)) & 1;
  return samples;
}

/** Packs single bits into `output`, which must be zeros from `firstBit` on. */
export function packBits(samples: Samples, output: Uint8Array, firstBit = 0): void {
  for (let at = 0; at < samples.length; at++) {
    const bit = firstBit + at;
    if (samples[at]) (output[Math.floor(bit / 8)] as number) |= 1 << (bit % 8);
  }
}
