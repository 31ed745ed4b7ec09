import { badPixels, type Image, unsupportedPixels } from "./image.ts";
import { allocate, type Samples } from "./samples.ts";

const HEADER_BYTES = 64;
const MAX_SEGMENTS = 15;
/** Two bytes repeat a value 128 times at most. */
const MAX_EXPANSION = 64;

/** PS3.5 annex G: a PackBits segment for each byte of each sample, the most significant first. */
export function decodeRle(bytes: Buffer, image: Image): Samples {
  if (image.bitsAllocated === 1) throw unsupportedPixels("RLE of single bits is not supported");
  const width = image.bitsAllocated / 8;
  const segments = image.samplesPerPixel * width;
  const pixels = image.rows * image.columns;
  if (
    bytes.length < HEADER_BYTES ||
    segments > MAX_SEGMENTS ||
    bytes.readUInt32LE(0) !== segments
  ) {
    throw badPixels(`the RLE frame does not have the ${segments} segments that the image needs`);
  }
  if (pixels * segments > bytes.length * MAX_EXPANSION) {
    throw badPixels("the RLE frame is too short for the image");
  }

  const samples = allocate(image, pixels * image.samplesPerPixel);
  const output = new Uint8Array(samples.buffer);
  for (let segment = 0; segment < segments; segment++) {
    const start = bytes.readUInt32LE(4 + 4 * segment);
    const end = segment + 1 < segments ? bytes.readUInt32LE(8 + 4 * segment) : bytes.length;
    const firstByte = segment - (segment % width) + (width - 1 - (segment % width));
    const isComplete = unpack(bytes.subarray(start, end), output, firstByte, segments);
    if (start < HEADER_BYTES || !isComplete) {
      throw badPixels(`RLE segment ${segment + 1} is too short for the image`);
    }
  }
  return samples;
}

/** Fills every `stride`th byte of the output, and returns whether the segment was long enough. */
function unpack(segment: Buffer, output: Uint8Array, firstByte: number, stride: number): boolean {
  let to = firstByte;
  let from = 0;
  while (to < output.length && from + 1 < segment.length) {
    const code = segment[from++] as number;
    if (code < 128) {
      const end = Math.min(from + code + 1, segment.length);
      for (; from < end && to < output.length; to += stride) output[to] = segment[from++] as number;
    } else if (code > 128) {
      const byte = segment[from++] as number;
      for (let left = 257 - code; left > 0 && to < output.length; left--, to += stride) {
        output[to] = byte;
      }
    }
  }
  return to >= output.length;
}
