// Decodes JPEG, lossless JPEG, JPEG-LS and JPEG 2000 frames through their codec libraries.

import { createRequire } from "node:module";
import { asBuffer } from "../bytes.ts";
import {
  checkAgainst,
  declareUnsigned,
  type JpegHeader,
  readJpeg2000Header,
  readJpegHeader,
  unwrapJpeg2000,
} from "./codestream.ts";
import { badPixels, type Image, samplesPerFrame, unsupportedPixels } from "./image.ts";
import { allocate, interleave, type Samples, toSamples } from "./samples.ts";
import { WasmCodec } from "./wasm.ts";

export interface Decoded {
  readonly samples: Samples;
  /** Bits in each sample, where the codestream overrules Bits Stored. */
  readonly precision?: number;
  /** The codec has turned the colours into RGB. */
  readonly isRgb?: boolean;
  readonly isLossy?: boolean;
}

const libjpeg = new WasmCodec("@cornerstonejs/codec-libjpeg-turbo-8bit", "JPEGDecoder");
const charls = new WasmCodec("@cornerstonejs/codec-charls", "JpegLSDecoder");
const openjpeg = new WasmCodec("@cornerstonejs/codec-openjpeg", "J2KDecoder");

/** Copies a codec's output (8 or 16 bits per sample) into samples of Bits Allocated. */
function copySamples(bytes: Uint8Array, precision: number, image: Image): Samples {
  const bitsAllocated = precision <= 8 ? 8 : 16;
  if (bytes.length !== (samplesPerFrame(image) * bitsAllocated) / 8) {
    throw badPixels("the codec gave too few samples");
  }
  if (bitsAllocated === image.bitsAllocated) return toSamples(bytes, image);
  const widened = allocate(image, samplesPerFrame(image));
  widened.set(toSamples(bytes, { bitsAllocated, signed: false }));
  return widened;
}

/** An Adobe segment with transform 0, which says that the components are already RGB. */
const UNTRANSFORMED = Buffer.from("ffee000e41646f626500640000000000", "hex");

export function decodeJpeg(bytes: Buffer, image: Image): Decoded {
  const header = readJpegHeader(bytes);
  checkAgainst(image, header);
  if (header.precision !== 8) {
    throw unsupportedPixels(`lossy JPEG of ${header.precision} bits is not supported`);
  }
  // libjpeg assumes YCbCr for three unlabelled components, so RGB frames get a label. A label that
  // is already in the frame takes precedence.
  const isRgb = image.photometricInterpretation === "RGB";
  const labelled = isRgb
    ? Buffer.concat([bytes.subarray(0, 2), UNTRANSFORMED, bytes.subarray(2)])
    : bytes;
  const samples = libjpeg.decode(labelled, (decoder) =>
    copySamples(decoder.getDecodedBuffer(), 8, image),
  );
  return { samples, isRgb: header.components === 3, isLossy: true };
}

export function decodeJpegLs(bytes: Buffer, image: Image): Decoded {
  const header = readJpegHeader(bytes);
  checkAgainst(image, header);
  const { precision, components, selection } = header;
  const samples = charls.decode(bytes, (decoder) => {
    const decoded = copySamples(decoder.getDecodedBuffer(), precision, image);
    return components > 1 && decoder.getInterleaveMode() === 0
      ? interleave(decoded, image, components)
      : decoded;
  });
  return { samples, precision, isLossy: selection > 0 };
}

export function decodeJpeg2000(wrapped: Buffer, image: Image): Decoded {
  const bytes = unwrapJpeg2000(wrapped);
  const header = readJpeg2000Header(bytes);
  checkAgainst(image, header);
  const { precision, components } = header;
  if (header.subsampled || (components !== 1 && components !== 3)) {
    throw unsupportedPixels("JPEG 2000 is supported with one or three components of full size");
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
  return { samples, precision, isRgb: header.hasColourTransform, isLossy: !header.reversible };
}

interface LosslessDecoder {
  decode(buffer: ArrayBufferLike, offset: number, length: number): Uint8Array | Uint16Array;
  select7(component?: number): number;
  /** Rows finished. */
  readonly yLoc: number;
}

/** The forms for which the lossless codec gives wrong samples without an error. */
function unsupportedLosslessForm(header: JpegHeader): string | undefined {
  const { components, precision, hasRestarts } = header;
  if (header.pointTransform !== 0) return "a point transform";
  if (components === 1) {
    return hasRestarts && header.selection !== 1 ? "restarts and a predictor above 1" : undefined;
  }
  if (components !== 3 || precision > 8) return `${components} components of ${precision} bits`;
  if (header.componentsInScan !== 3 || header.subsampled) {
    return "separate or subsampled components";
  }
  return hasRestarts ? "restarts in colour" : undefined;
}

export function decodeJpegLossless(bytes: Buffer, image: Image): Decoded {
  const header = readJpegHeader(bytes);
  checkAgainst(image, header);
  const form = unsupportedLosslessForm(header);
  if (form) throw unsupportedPixels(`lossless JPEG with ${form} is not supported`);
  // Every sample takes at least one bit.
  if (samplesPerFrame(image) > bytes.length * 8) {
    throw badPixels("the compressed frame is too short for the image");
  }
  const { Decoder } = createRequire(import.meta.url)("jpeg-lossless-decoder-js");
  const decoder: LosslessDecoder = new Decoder();
  // T.81 H.1.2.1 requires integer division by 2. The codec keeps the fraction, which gives wrong
  // samples when a sum overflows.
  const average = decoder.select7.bind(decoder);
  decoder.select7 = (component) => Math.floor(average(component));
  let decoded: Uint8Array | Uint16Array;
  try {
    decoded = decoder.decode(bytes.buffer, bytes.byteOffset, bytes.length);
  } catch (cause) {
    throw badPixels("the compressed frame is damaged", { cause });
  }
  if (decoder.yLoc < image.rows) throw badPixels("the compressed frame ends before the image does");
  return { samples: copySamples(asBuffer(decoded), header.precision, image) };
}
