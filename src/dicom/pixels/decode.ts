// Decodes one frame to its sample values, with the codec that its transfer syntax needs.
import { type Codec, type SyntaxInfo, TransferSyntax } from "../transfer-syntax.ts";
import { checkDecodable, type Image, unsupportedPixelsError } from "./image.ts";
import { type Decoded, decodeJpeg, decodeJpeg2000, decodeJpegLs } from "./jpeg.ts";
import { decodeDeflated, decodeNative } from "./native.ts";
import { decodeRle } from "./rle.ts";
import { clampToBits, keepStoredBits, type Samples } from "./samples.ts";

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
  deflate: (bytes, image) => ({ samples: decodeDeflated(bytes, image) }),
  rle: (bytes, image) => ({ samples: decodeRle(bytes, image) }),
  jpeg: decodeJpeg,
  "jpeg-lossless": decodeJpeg,
  "jpeg-ls": decodeJpegLs,
  "jpeg-2000": decodeJpeg2000,
};

export function decodeFrame(bytes: Buffer, image: Image, syntax: SyntaxInfo): Frame {
  const codec = image.pixels.isEncapsulated ? syntax.codec : "uncompressed";
  if (!codec) {
    throw unsupportedPixelsError(`frames in the transfer syntax ${syntax.uid} cannot be decoded`);
  }
  checkDecodable(image);
  const { rows, columns, samplesPerPixel, bitsStored } = image;
  const decoded = DECODERS[codec](bytes, image);
  if (!image.float && image.bitsAllocated > 1) fitToBitsStored(decoded, image, codec, syntax.uid);
  const { samples, isRgb, isLossy = false } = decoded;
  const photometricInterpretation = isRgb
    ? "RGB"
    : photometricAfterDecoding(image.photometricInterpretation);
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

/** High Bit applies only to these. The other codecs use the lowest bits. */
const CODECS_WITH_HIGH_BIT: readonly Codec[] = ["uncompressed", "deflate", "rle"];
/** In these, a frame may have lost detail though its codestream does not show it. */
const MAYBE_LOSSY: readonly string[] = [TransferSyntax.Jpeg2000, TransferSyntax.Htj2k];

function fitToBitsStored(decoded: Decoded, image: Image, codec: Codec, syntaxUid: string): void {
  const { bitsAllocated, bitsStored, highBit, signed } = image;
  const { samples, precision = bitsAllocated, isLossy, isSigned = false } = decoded;
  // A lossy sample can exceed Bits Stored, and masking would then turn white into black.
  const canExceedBitsStored =
    (isLossy || MAYBE_LOSSY.includes(syntaxUid)) && precision > bitsStored;
  if (canExceedBitsStored && isSigned === signed) {
    keepStoredBits(samples, precision, precision - 1, signed);
    clampToBits(samples, bitsStored, signed);
    return;
  }
  const bits = Math.min(precision, bitsStored);
  const isShifted =
    CODECS_WITH_HIGH_BIT.includes(codec) && highBit >= bits && highBit < bitsAllocated;
  keepStoredBits(samples, bits, isShifted ? highBit : bits - 1, signed);
}

function photometricAfterDecoding(photometric: string): string {
  if (photometric === "YBR_RCT" || photometric === "YBR_ICT") return "RGB";
  return photometric === "YBR_FULL_422" ? "YBR_FULL" : photometric;
}
