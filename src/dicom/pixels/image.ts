// Reads the size and format of an image. "Native" pixels are those that are not compressed.
import type { Dataset } from "../dataset.ts";
import type { Element } from "../element.ts";
import { DicomError } from "../errors.ts";
import { LIMITS } from "../limits.ts";
import { PIXEL_DATA } from "../tag.ts";

const FLOAT_PIXEL_DATA = 0x7fe00008;
const DOUBLE_FLOAT_PIXEL_DATA = 0x7fe00009;

/** The validated values of the Image Pixel module (PS3.3 C.7.6.3). */
export interface Image {
  readonly pixels: Element;
  readonly frames: number;
  readonly rows: number;
  readonly columns: number;
  readonly samplesPerPixel: number;
  readonly photometricInterpretation: string;
  readonly bitsAllocated: number;
  readonly bitsStored: number;
  readonly highBit: number;
  readonly signed: boolean;
  readonly float: boolean;
  /** True if the colours are stored as planes (RRR…GGG…BBB…), not pixel by pixel. */
  readonly planar: boolean;
}

export const malformedPixelsError = (problem: string, options?: ErrorOptions): DicomError =>
  new DicomError("MALFORMED", problem, { tag: PIXEL_DATA }, options);

export const unsupportedPixelsError = (problem: string): DicomError =>
  new DicomError("UNSUPPORTED_PIXELS", problem, { tag: PIXEL_DATA });

export const pixelElementOf = (dataset: Dataset): Element | undefined =>
  dataset.get(PIXEL_DATA) ?? dataset.get(FLOAT_PIXEL_DATA) ?? dataset.get(DOUBLE_FLOAT_PIXEL_DATA);

function readInteger(
  dataset: Dataset,
  keyword: string,
  min: number,
  max: number,
  fallback?: number,
): number {
  const value = dataset.number(keyword) ?? fallback;
  if (value !== undefined && Number.isInteger(value) && value >= min && value <= max) {
    return value;
  }
  throw malformedPixelsError(`${keyword} must be a whole number from ${min} to ${max}`);
}

/** Some devices write Number of Frames as 0 for a single frame. */
export const countFrames = (dataset: Dataset): number =>
  pixelElementOf(dataset)?.length
    ? readInteger(dataset, "NumberOfFrames", 0, 2 ** 31 - 1, 1) || 1
    : 0;

export function describeImage(dataset: Dataset): Image {
  const pixels = pixelElementOf(dataset);
  if (!pixels?.length) throw new DicomError("INVALID_ARGUMENT", "the data set has no pixels");
  const float = pixels.tag !== PIXEL_DATA;
  const floatBits = pixels.tag === FLOAT_PIXEL_DATA ? 32 : 64;
  const bitsAllocated = float ? floatBits : readInteger(dataset, "BitsAllocated", 1, 64);
  const bitsStored = float
    ? floatBits
    : readInteger(dataset, "BitsStored", 1, bitsAllocated, bitsAllocated);
  const samplesPerPixel = readInteger(dataset, "SamplesPerPixel", 1, 4, 1);
  return {
    pixels,
    frames: countFrames(dataset),
    rows: readInteger(dataset, "Rows", 1, 0xffff),
    columns: readInteger(dataset, "Columns", 1, 0xffff),
    samplesPerPixel,
    photometricInterpretation:
      dataset.string("PhotometricInterpretation") ??
      (samplesPerPixel === 1 ? "MONOCHROME2" : "RGB"),
    bitsAllocated,
    bitsStored,
    highBit: dataset.number("HighBit") ?? bitsStored - 1,
    signed: float || dataset.number("PixelRepresentation") === 1,
    float,
    planar: samplesPerPixel > 1 && dataset.number("PlanarConfiguration") === 1,
  };
}

export const samplesPerFrame = ({ rows, columns, samplesPerPixel }: Image): number =>
  rows * columns * samplesPerPixel;

export const decodedFrameBytes = (image: Image): number =>
  samplesPerFrame(image) * Math.ceil(image.bitsAllocated / 8);

export function checkDecodable(image: Image): void {
  if (!image.float && ![1, 8, 16, 32].includes(image.bitsAllocated)) {
    throw unsupportedPixelsError(`pixels of ${image.bitsAllocated} bits are not supported`);
  }
  if (decodedFrameBytes(image) > LIMITS.maxFrameBytes) {
    throw new DicomError(
      "LIMIT_EXCEEDED",
      `a frame takes more than ${LIMITS.maxFrameBytes} bytes`,
      {
        tag: PIXEL_DATA,
      },
    );
  }
}

/** PS3.3 C.7.6.3.1.2: two pixels share their colour samples. */
export const isSubsampled = (image: Image): boolean =>
  image.samplesPerPixel === 3 && image.photometricInterpretation.endsWith("_422");

export const nativeFrameBits = (image: Image): number =>
  image.rows *
  image.columns *
  (isSubsampled(image) ? 2 : image.samplesPerPixel) *
  image.bitsAllocated;

export const nativeLength = (image: Image): number =>
  Math.ceil((image.frames * nativeFrameBits(image)) / 8);
