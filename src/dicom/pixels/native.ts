import { inflate } from "../inflate.ts";
import {
  type Image,
  isSubsampled,
  malformedPixelsError,
  nativeFrameBits,
  samplesPerFrame,
} from "./image.ts";
import { allocate, interleave, type Samples, toSamples, unpackBits } from "./samples.ts";

/** Uncompressed pixels (PS3.5 8.1.1), as interleaved samples. */
export function decodeNative(bytes: Buffer, image: Image): Samples {
  const length = Math.ceil(nativeFrameBits(image) / 8);
  if (bytes.length < length) {
    throw malformedPixelsError(`the frame needs ${length} bytes, and has ${bytes.length}`);
  }
  const samples =
    image.bitsAllocated === 1
      ? unpackBits(bytes, samplesPerFrame(image))
      : toSamples(bytes.subarray(0, length), image);
  if (isSubsampled(image)) return expand422(samples, image);
  return image.planar ? interleave(samples, image, image.samplesPerPixel) : samples;
}

/** Deflated Image Frame Compression: each native frame is deflated on its own. */
export function decodeDeflated(bytes: Buffer, image: Image): Samples {
  // One more byte allows for padding to an even length.
  const maxOutputLength = Math.ceil(nativeFrameBits(image) / 8) + 1;
  let inflated: Buffer;
  try {
    inflated = inflate(bytes, maxOutputLength);
  } catch (cause) {
    const isTruncated = (cause as NodeJS.ErrnoException).code === "Z_BUF_ERROR";
    const problem = isTruncated ? "is cut off" : "is damaged, or longer than the image";
    throw malformedPixelsError(`the compressed frame ${problem}`, { cause });
  }
  return decodeNative(inflated, image);
}

/** Y Y Cb Cr to Y Cb Cr Y Cb Cr */
function expand422(packed: Samples, image: Image): Samples {
  if (image.columns % 2 !== 0) {
    throw malformedPixelsError("4:2:2 pixels need an even number of columns");
  }
  const samples = allocate(image, samplesPerFrame(image));
  for (let from = 0, to = 0; to < samples.length; from += 4, to += 6) {
    samples[to] = packed[from] as number;
    samples[to + 3] = packed[from + 1] as number;
    samples[to + 1] = samples[to + 4] = packed[from + 2] as number;
    samples[to + 2] = samples[to + 5] = packed[from + 3] as number;
  }
  return samples;
}
