import type { Codec, SyntaxInfo } from "../transfer-syntax.ts";
import { checkDecodable, type Image, unsupportedPixels } from "./image.ts";
import {
  type Decoded,
  decodeJpeg,
  decodeJpeg2000,
  decodeJpegLossless,
  decodeJpegLs,
} from "./jpeg.ts";
import { decodeNative } from "./native.ts";
import { decodeRle } from "./rle.ts";
import { keepStoredBits, type Samples } from "./samples.ts";

/** The stored values of one frame. */
export interface Frame {
  readonly rows: number;
  readonly columns: number;
  readonly samplesPerPixel: number;
  /**
   * Describes `data`, and may differ from the file's value: the JPEG and JPEG 2000 codecs return
   * RGB, and 4:2:2 is expanded.
   */
  readonly photometricInterpretation: string;
  readonly bitsStored: number;
  /** Whether the codestream shows that its compression lost detail. */
  readonly isLossy: boolean;
  /**
   * Row by row, a pixel's samples together, each masked to Bits Stored. Single bits take a byte
   * each.
   */
  readonly data: Samples;
}

const DECODERS: Record<Codec, (bytes: Buffer, image: Image) => Decoded> = {
  uncompressed: (bytes, image) => ({ samples: decodeNative(bytes, image) }),
  rle: (bytes, image) => ({ samples: decodeRle(bytes, image) }),
  jpeg: decodeJpeg,
  "jpeg-lossless": decodeJpegLossless,
  "jpeg-ls": decodeJpegLs,
  "jpeg-2000": decodeJpeg2000,
};

export function decodeFrame(bytes: Buffer, image: Image, syntax: SyntaxInfo): Frame {
  const codec = image.pixels.isEncapsulated ? syntax.codec : "uncompressed";
  if (!codec) {
    throw unsupportedPixels(`frames in the transfer syntax ${syntax.uid} cannot be decoded`);
  }
  checkDecodable(image);
  const { rows, columns, samplesPerPixel, bitsAllocated, bitsStored, highBit } = image;
  const { samples, precision = bitsStored, isRgb, isLossy = false } = DECODERS[codec](bytes, image);
  if (!image.float && bitsAllocated > 1) {
    const bits = Math.min(precision, bitsStored);
    // High Bit applies only to uncompressed and RLE pixels. Other codecs use the lowest bits.
    const isShifted =
      (codec === "uncompressed" || codec === "rle") && highBit >= bits && highBit < bitsAllocated;
    keepStoredBits(samples, bits, isShifted ? highBit : bits - 1, image.signed);
  }
  const photometricInterpretation = isRgb
    ? "RGB"
    : withoutCompression(image.photometricInterpretation);
  return {
    rows,
    columns,
    samplesPerPixel,
    photometricInterpretation,
    bitsStored,
    isLossy,
    data: samples,
  };
}

function withoutCompression(photometric: string): string {
  if (photometric === "YBR_RCT" || photometric === "YBR_ICT") return "RGB";
  return photometric === "YBR_FULL_422" ? "YBR_FULL" : photometric;
}
