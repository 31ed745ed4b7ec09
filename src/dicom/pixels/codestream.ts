import { uint16, uint32 } from "../bytes.ts";
import { badPixels, type Image, unsupportedPixels } from "./image.ts";

/** The header of a compressed frame. It is checked before a codec allocates memory from it. */
export interface Codestream {
  readonly rows: number;
  readonly columns: number;
  readonly components: number;
  readonly precision: number;
}

export interface JpegHeader extends Codestream {
  readonly subsampled: boolean;
  readonly hasRestarts: boolean;
  readonly componentsInScan: number;
  /** The predictor in lossless JPEG, the allowed error in JPEG-LS. */
  readonly selection: number;
  readonly pointTransform: number;
}

export interface Jpeg2000Header extends Codestream {
  readonly signed: boolean;
  readonly subsampled: boolean;
  /** Whether the decoder turns the components back into RGB. */
  readonly hasColourTransform: boolean;
  readonly reversible: boolean;
}

const END_OF_IMAGE = Buffer.of(0xff, 0xd9);
const JPEG_2000_START = Buffer.of(0xff, 0x4f, 0xff, 0x51);
const START_OF_SCAN = 0xda;
const RESTART_INTERVAL = 0xdd;
const START_OF_TILE = 0x90;
const CODING_STYLE = 0x52;
const IMAGE_SIZE = 0x51;
const FIRST_DEPTH_OFFSET = 42;

/** The start-of-frame markers of JPEG (T.81 table B.1) and JPEG-LS (T.87). */
const isStartOfFrame = (marker: number): boolean =>
  marker === 0xf7 || (marker >> 4 === 0xc && marker !== 0xc4 && marker !== 0xc8 && marker !== 0xcc);

/** The first segment of each kind, from the start marker up to and including `last`. */
function readSegments(bytes: Buffer, last: number): Map<number, Buffer> {
  const segments = new Map<number, Buffer>();
  let at = 2;
  while (!segments.has(last)) {
    while (bytes[at] === 0xff && bytes[at + 1] === 0xff) at++;
    if (bytes[at] !== 0xff || at + 4 > bytes.length) {
      throw badPixels("the compressed frame has a damaged header");
    }
    const marker = bytes[at + 1] as number;
    const end = at + 2 + uint16(bytes, at + 2, false);
    if (!segments.has(marker)) segments.set(marker, bytes.subarray(at + 4, end));
    at = end;
  }
  // The codecs silently fill in the missing part of a truncated frame.
  if (!bytes.includes(END_OF_IMAGE, at)) throw badPixels("the compressed frame is cut off");
  return segments;
}

/** JPEG (T.81 B.2) and JPEG-LS (T.87 C.2) share their frame and scan headers. */
export function readJpegHeader(bytes: Buffer): JpegHeader {
  if (uint16(bytes, 0, false) !== 0xffd8) throw badPixels("the frame is not a JPEG image");
  const segments = readSegments(bytes, START_OF_SCAN);
  const frame = [...segments].find(([marker]) => isStartOfFrame(marker))?.[1];
  if (!frame) throw badPixels("the JPEG image has no frame header");
  const scan = segments.get(START_OF_SCAN) as Buffer;
  const components = frame[5] ?? 0;
  return {
    precision: frame[0] ?? 0,
    rows: uint16(frame, 1, false),
    columns: uint16(frame, 3, false),
    components,
    subsampled: Array.from({ length: components }, (_, index) => frame[7 + 3 * index]).some(
      (f) => f !== 0x11,
    ),
    hasRestarts: segments.get(RESTART_INTERVAL)?.some(Boolean) ?? false,
    componentsInScan: scan[0] ?? 0,
    selection: scan.at(-3) ?? 0,
    pointTransform: (scan.at(-1) ?? 0) & 0x0f,
  };
}

/** PS3.5 A.4.4 forbids the JP2 wrapper, which some writers keep. */
export function unwrapJpeg2000(bytes: Buffer): Buffer {
  const start = bytes.indexOf(JPEG_2000_START);
  if (start < 0) throw badPixels("the frame is not a JPEG 2000 image");
  return bytes.subarray(start);
}

/** T.800 A.5.1 and A.6.1 */
export function readJpeg2000Header(bytes: Buffer): Jpeg2000Header {
  const segments = readSegments(bytes, START_OF_TILE);
  const size = segments.get(IMAGE_SIZE) as Buffer;
  const style = segments.get(CODING_STYLE);
  const depth = size[36] ?? 0;
  const components = size.subarray(36);
  return {
    columns: uint32(size, 2, false) - uint32(size, 10, false),
    rows: uint32(size, 6, false) - uint32(size, 14, false),
    components: uint16(size, 34, false),
    precision: (depth & 0x7f) + 1,
    signed: depth >= 0x80,
    subsampled: components.some((byte, index) => index % 3 !== 0 && byte !== 1),
    hasColourTransform: style?.[4] === 1,
    reversible: style?.[9] === 1,
  };
}

/** A copy whose components are all marked as unsigned (T.800 table A.11). */
export function declareUnsigned(bytes: Buffer, components: number): Buffer {
  const copy = Buffer.from(bytes);
  for (let index = 0; index < components; index++) {
    (copy[FIRST_DEPTH_OFFSET + 3 * index] as number) &= 0x7f;
  }
  return copy;
}

export function checkAgainst(
  image: Image,
  { rows, columns, components, precision }: Codestream,
): void {
  if (rows !== image.rows || columns !== image.columns || components !== image.samplesPerPixel) {
    const declared = `${image.columns}x${image.rows}x${image.samplesPerPixel}`;
    throw badPixels(
      `the compressed frame is ${columns}x${rows}x${components}, the image ${declared}`,
    );
  }
  if (precision > image.bitsAllocated) {
    throw badPixels(
      `the compressed frame has ${precision}-bit samples, the image ${image.bitsAllocated}-bit`,
    );
  }
  if (precision > 16) {
    throw unsupportedPixels(`compressed samples of ${precision} bits are not supported`);
  }
}
