import { asBuffer } from "../bytes.ts";
import { type Dataset, forEachDataset } from "../dataset.ts";
import { valueElement } from "../element.ts";
import { DicomError } from "../errors.ts";
import { LIMITS } from "../limits.ts";
import { PIXEL_DATA } from "../tag.ts";
import type { SyntaxInfo } from "../transfer-syntax.ts";
import { VR } from "../vr.ts";
import { decodeFrame } from "./decode.ts";
import { FrameIndex } from "./frames.ts";
import { decodedFrameBytes } from "./image.ts";
import { packBits } from "./samples.ts";

const ENCAPSULATION_KEYWORDS = [
  "ExtendedOffsetTable",
  "ExtendedOffsetTableLengths",
  "EncapsulatedPixelDataValueTotalLength",
];

/** A copy with native pixels, those of icons included, and the attributes that describe them. */
export function decompress(dataset: Dataset, syntax: SyntaxInfo): Dataset {
  const copy = dataset.clone();
  let bytesLeft = LIMITS.maxDecompressedBytes;
  forEachDataset(copy, (current, depth) => {
    if (!current.get(PIXEL_DATA)?.isEncapsulated) return;
    const frames = new FrameIndex(current);
    bytesLeft -= decodedFrameBytes(frames.image) * frames.image.frames;
    if (bytesLeft < 0) {
      const problem = `the pixels decompress to more than ${LIMITS.maxDecompressedBytes} bytes`;
      throw new DicomError("LIMIT_EXCEEDED", problem, { tag: PIXEL_DATA });
    }
    const isLossy = replacePixels(current, frames, syntax);
    // PS3.3 C.7.6.1.1.5: after decompression, only this attribute records the loss.
    if (isLossy && depth === 0) current.set("LossyImageCompression", "01");
  });
  return copy;
}

/** Returns whether the compression was lossy. */
function replacePixels(dataset: Dataset, frames: FrameIndex, syntax: SyntaxInfo): boolean {
  const { image } = frames;
  const isSingleBits = image.bitsAllocated === 1;
  // Decode the first frame before allocating memory for all, because the header may be wrong.
  const first = decodeFrame(frames.slice(0), image, syntax);
  const length = Math.ceil((first.data.length * image.frames * image.bitsAllocated) / 8);
  const bytes = Buffer.alloc(length + (length % 2));
  let isLossy = false;
  for (let index = 0; index < image.frames; index++) {
    const frame = index === 0 ? first : decodeFrame(frames.slice(index), image, syntax);
    if (isSingleBits) {
      packBits(frame.data, bytes, index * frame.data.length);
    } else {
      bytes.set(asBuffer(frame.data), index * frame.data.byteLength);
    }
    isLossy ||= frame.isLossy;
  }
  dataset.add(valueElement(PIXEL_DATA, image.bitsAllocated > 8 ? VR.OW : VR.OB, bytes));
  if (image.samplesPerPixel > 1) {
    dataset
      .set("PhotometricInterpretation", first.photometricInterpretation)
      .set("PlanarConfiguration", 0);
  }
  if (image.highBit !== image.bitsStored - 1) dataset.set("HighBit", image.bitsStored - 1);
  for (const keyword of ENCAPSULATION_KEYWORDS) dataset.delete(keyword);
  return isLossy;
}
