// Decodes JPEG, lossless JPEG, JPEG-LS and JPEG 2000 frames through their codec libraries.

import {
  checkMatchesImage,
  checkScans,
  checkTiles,
  declareUnsigned,
  readJpeg2000Header,
  readJpegHeader,
  unwrapJpeg2000,
} from "./codestream.ts";
import {
  type Image,
  malformedPixelsError,
  samplesPerFrame,
  unsupportedPixelsError,
} from "./image.ts";
import { ADOBE_RGB_SEGMENT, TYPICAL_HUFFMAN_TABLES } from "./jpeg-segments.ts";
import { runLibjpeg } from "./libjpeg.ts";
import { allocate, interleave, type Samples, toSamples } from "./samples.ts";
import { WasmCodec } from "./wasm.ts";

export interface Decoded {
  readonly samples: Samples;
  /** Bits in each sample, where the codestream overrides Bits Stored. */
  readonly precision?: number;
  /** The codec has turned the colours into RGB. */
  readonly isRgb?: boolean;
  readonly isLossy?: boolean;
  /** Whether the codestream says that its samples are signed. Only JPEG 2000 can. */
  readonly isSigned?: boolean;
}

const charls = new WasmCodec("@cornerstonejs/codec-charls", "JpegLSDecoder");
const openjpeg = new WasmCodec("@cornerstonejs/codec-openjpeg", "J2KDecoder");

/** Copies a codec's output (8 or 16 bits per sample) into samples of Bits Allocated. */
function copySamples(bytes: Uint8Array, precision: number, image: Image): Samples {
  const bitsAllocated = precision <= 8 ? 8 : 16;
  if (bytes.length !== (samplesPerFrame(image) * bitsAllocated) / 8) {
    throw malformedPixelsError("the codec gave too few samples");
  }
  if (bitsAllocated === image.bitsAllocated) return toSamples(bytes, image);
  const widened = allocate(image, samplesPerFrame(image));
  widened.set(toSamples(bytes, { bitsAllocated, signed: false }));
  return widened;
}

/** Lossy JPEG needs at least one bit for each 8 by 8 block. Lossless needs one for each sample. */
const SAMPLES_PER_BLOCK = 64;

/** Lossy and lossless JPEG. The frame's own header says which, whatever the transfer syntax. */
export function decodeJpeg(bytes: Buffer, image: Image): Decoded {
  const header = readJpegHeader(bytes);
  checkMatchesImage(image, header);
  checkScans(bytes, header);
  const { precision, isLossless } = header;
  if (isLossless && header.subsampled && header.components > 1) {
    throw unsupportedPixelsError("lossless JPEG with subsampled components is not supported");
  }
  const minBits = (image.rows * image.columns) / (isLossless ? 1 : SAMPLES_PER_BLOCK);
  if (bytes.length * 8 < minBits) {
    throw malformedPixelsError("the compressed frame is too short for the image");
  }
  const toRgb = !isLossless && header.components === 3;
  const added: Buffer[] = [];
  // libjpeg assumes YCbCr for three unlabelled components, so RGB frames get a label. A label that
  // is already in the frame takes precedence.
  if (toRgb && image.photometricInterpretation === "RGB") added.push(ADOBE_RGB_SEGMENT);
  if (!isLossless && !header.hasHuffmanTables) added.push(TYPICAL_HUFFMAN_TABLES);
  const completed =
    added.length > 0 ? Buffer.concat([bytes.subarray(0, 2), ...added, bytes.subarray(2)]) : bytes;
  const samples = runLibjpeg(completed, { precision, toRgb }, (decoded) =>
    copySamples(decoded, precision, image),
  );
  return { samples, isRgb: toRgb, isLossy: !isLossless || header.pointTransform > 0 };
}

export function decodeJpegLs(bytes: Buffer, image: Image): Decoded {
  const header = readJpegHeader(bytes);
  checkMatchesImage(image, header);
  checkScans(bytes, header);
  // In JPEG-LS, `predictorOrError` is the error allowed in each sample (NEAR).
  const { precision, components, predictorOrError } = header;
  const samples = charls.decode(bytes, (decoder) => {
    const decoded = copySamples(decoder.getDecodedBuffer(), precision, image);
    return components > 1 && decoder.getInterleaveMode() === 0
      ? interleave(decoded, image, components)
      : decoded;
  });
  return { samples, precision, isLossy: predictorOrError > 0 };
}

export function decodeJpeg2000(wrapped: Buffer, image: Image): Decoded {
  const bytes = unwrapJpeg2000(wrapped);
  const header = readJpeg2000Header(bytes);
  checkMatchesImage(image, header);
  checkTiles(bytes, header);
  const { precision, components } = header;
  if (header.subsampled || (components !== 1 && components !== 3)) {
    throw unsupportedPixelsError(
      "JPEG 2000 is supported with one or three components of full size",
    );
  }
  // The codec clamps negative samples of up to 8 bits to 0. So they are decoded as unsigned, which
  // adds half their range, and that offset is removed below.
  const isOffset = header.signed && precision <= 8;
  const samples = openjpeg.decode(
    isOffset ? declareUnsigned(bytes, components) : bytes,
    (decoder) => copySamples(decoder.getDecodedBuffer(), precision, image),
  );
  if (isOffset) {
    for (let at = 0; at < samples.length; at++) (samples[at] as number) ^= 1 << (precision - 1);
  }
  return {
    samples,
    precision,
    isRgb: header.hasColourTransform,
    isLossy: !header.reversible,
    isSigned: header.signed,
  };
}
