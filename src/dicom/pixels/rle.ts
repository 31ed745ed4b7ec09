// Decodes frames that are compressed with run-length encoding (RLE).
import { type Image, malformedPixelsError, unsupportedPixelsError } from "./image.ts";
import { allocate, type Samples, unpackBits } from "./samples.ts";

const HEADER_BYTES = 64;
const MAX_SEGMENTS = 15;
/** Two bytes repeat a value 128 times at most. */
const MAX_EXPANSION = 64;

/** PS3.5 annex G: a PackBits segment for each byte of each sample, the most significant first. */
export function decodeRle(bytes: Buffer, image: Image): Samples {
  // The bytes in one sample.
  const width = Math.ceil(image.bitsAllocated / 8);
  const segments = image.samplesPerPixel * width;
  const pixels = image.rows * image.columns;
  if (
    bytes.length < HEADER_BYTES ||
    segments > MAX_SEGMENTS ||
    bytes.readUInt32LE(0) !== segments
  ) {
    throw malformedPixelsError(
      `the RLE frame does not have the ${segments} segments that the image needs`,
    );
  }
  if (image.bitsAllocated === 1) return decodeSingleBits(bytes, image);
  if (pixels * segments > bytes.length * MAX_EXPANSION) {
    throw malformedPixelsError("the RLE frame is too short for the image");
  }

  const samples = allocate(image, pixels * image.samplesPerPixel);
  const output = new Uint8Array(samples.buffer);
  for (let segment = 0; segment < segments; segment++) {
    const start = bytes.readUInt32LE(4 + 4 * segment);
    const end = segment + 1 < segments ? bytes.readUInt32LE(8 + 4 * segment) : bytes.length;
    const firstByte = segment - (segment % width) + (width - 1 - (segment % width));
    const count = decodePackBits(bytes.subarray(start, end), output, firstByte, segments);
    if (start < HEADER_BYTES || count < pixels) {
      throw malformedPixelsError(`RLE segment ${segment + 1} is too short for the image`);
    }
  }
  return samples;
}

/**
 * Some writers encode the packed bits, and others a byte for each pixel. The length of the decoded
 * segment tells which.
 */
function decodeSingleBits(bytes: Buffer, image: Image): Samples {
  if (image.samplesPerPixel > 1) {
    throw unsupportedPixelsError("RLE of single bits cannot have colour");
  }
  const pixels = image.rows * image.columns;
  const start = bytes.readUInt32LE(4);
  const output = new Uint8Array(Math.min(pixels, bytes.length * MAX_EXPANSION));
  const count = start < HEADER_BYTES ? 0 : decodePackBits(bytes.subarray(start), output, 0, 1);
  if (count === pixels) return output.map((byte) => (byte === 0 ? 0 : 1));
  const packedLength = Math.ceil(pixels / 8);
  const paddedLength = packedLength + (packedLength % 2);
  if (count === packedLength || count === paddedLength) return unpackBits(output, pixels);
  throw malformedPixelsError("RLE segment 1 is too short for the image");
}

/**
 * Decodes PackBits into every `stride`th byte of the output, and returns how many bytes it wrote. A
 * code below 128 copies code + 1 bytes. A code above 128 repeats one byte 257 - code times.
 */
function decodePackBits(
  segment: Buffer,
  output: Uint8Array,
  firstByte: number,
  stride: number,
): number {
  let to = firstByte;
  let from = 0;
  while (to < output.length && from + 1 < segment.length) {
    const code = segment[from++] as number;
    if (code < 128) {
      const end = Math.min(from + code + 1, segment.length);
      for (; from < end && to < output.length; to += stride) output[to] = segment[from++] as number;
    } else if (code > 128) {
      const byte = segment[from++] as number;
      for (
        let remaining = 257 - code;
        remaining > 0 && to < output.length;
        remaining--, to += stride
      ) {
        output[to] = byte;
      }
    }
  }
  return (to - firstByte) / stride;
}
