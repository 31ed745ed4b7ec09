// Reads and checks the headers of JPEG, JPEG-LS and JPEG 2000 frames. Their standards are
// ITU-T T.81, T.87 and T.800.

import { BIG_ENDIAN, uint16, uint32 } from "../bytes.ts";
import type { DicomError } from "../errors.ts";
import { type Image, malformedPixelsError, unsupportedPixelsError } from "./image.ts";

/**
 * The header of a codestream (the bytes of one compressed frame). It is checked before a codec
 * allocates memory for the size that it declares.
 */
export interface Codestream {
  readonly rows: number;
  readonly columns: number;
  readonly components: number;
  readonly precision: number;
}

export interface JpegHeader extends Codestream {
  readonly subsampled: boolean;
  /** Whether it uses the lossless process of T.81, which has no DCT. */
  readonly isLossless: boolean;
  readonly isProgressive: boolean;
  readonly hasHuffmanTables: boolean;
  /** The offset of the first scan's marker. */
  readonly firstScan: number;
  /** The predictor in lossless JPEG, the allowed error in JPEG-LS. */
  readonly predictorOrError: number;
  readonly pointTransform: number;
}

export interface Jpeg2000Header extends Codestream {
  readonly signed: boolean;
  readonly subsampled: boolean;
  /** Whether the decoder turns the components back into RGB. */
  readonly hasColourTransform: boolean;
  readonly reversible: boolean;
  readonly tileCount: number;
  /** The offset of the first tile's marker. */
  readonly firstTile: number;
}

const END_OF_IMAGE = Buffer.of(0xff, 0xd9);
const JPEG_2000_START = Buffer.of(0xff, 0x4f, 0xff, 0x51);
const START_OF_SCAN = 0xda;
const SCAN_MARKER = Buffer.of(0xff, START_OF_SCAN);
const LOWEST_JPEG_MARKER = 0xc0;
const LOWEST_JPEG_2000_MARKER = 0x30;
const HUFFMAN_TABLES = 0xc4;
const LOSSLESS_FRAME = 0xc3;
const PROGRESSIVE_FRAME = 0xc2;
const LAST_COEFFICIENT = 63;
const TILE_HEADER_BYTES = 12;
const START_OF_TILE = 0x90;
const CODING_STYLE = 0x52;
const IMAGE_SIZE = 0x51;
const START_OF_IMAGE = 0xffd8;
const JPEG_LS_FRAME = 0xf7;
const RESERVED_MARKER = 0xc8;
const ARITHMETIC_TABLES = 0xcc;
/** A component's horizontal and vertical sampling factors are both 1. */
const FULL_SAMPLING = 0x11;
/** Byte offsets in the image size segment of JPEG 2000 (T.800 table A.9). */
const SIZE_OFFSETS = {
  width: 2,
  height: 6,
  left: 10,
  top: 14,
  tileWidth: 18,
  tileLeft: 26,
  componentCount: 34,
  components: 36,
};
/** Byte offsets in the coding style segment of JPEG 2000 (T.800 A.6.1). */
const STYLE_OFFSETS = { colourTransform: 4, wavelet: 9 };
/** Where the bit depth of the first component is, from the start of a JPEG 2000 frame. */
const FIRST_DEPTH_OFFSET = 42;

/** The start-of-frame markers of JPEG (T.81 table B.1) and JPEG-LS (T.87). */
const isStartOfFrame = (marker: number): boolean =>
  marker === JPEG_LS_FRAME ||
  (marker >> 4 === 0xc &&
    marker !== HUFFMAN_TABLES &&
    marker !== RESERVED_MARKER &&
    marker !== ARITHMETIC_TABLES);

/** These markers have no length, and are not allowed in a header (T.81 table B.1). */
const isStandaloneMarker = (marker: number): boolean => marker >= 0xd0 && marker <= 0xd9;

const truncatedError = (): DicomError => malformedPixelsError("the compressed frame is cut off");

interface Segments {
  /** The first segment of each kind, by its marker. */
  readonly segments: Map<number, Buffer>;
  readonly lastOffset: number;
}

/** Reads from the start marker up to and including the first segment with the marker `last`. */
function readSegments(bytes: Buffer, last: number, lowestMarker: number): Segments {
  const segments = new Map<number, Buffer>();
  let at = 2;
  let lastOffset = at;
  while (!segments.has(last)) {
    while (bytes[at] === 0xff && bytes[at + 1] === 0xff) at++;
    const marker = bytes[at + 1] as number;
    if (
      bytes[at] !== 0xff ||
      at + 4 > bytes.length ||
      marker < lowestMarker ||
      isStandaloneMarker(marker)
    ) {
      throw malformedPixelsError("the compressed frame has a damaged header");
    }
    const end = at + 2 + uint16(bytes, at + 2, BIG_ENDIAN);
    if (!segments.has(marker)) segments.set(marker, bytes.subarray(at + 4, end));
    lastOffset = at;
    at = end;
  }
  // The codecs silently invent the missing part of a truncated frame.
  if (!bytes.includes(END_OF_IMAGE, at)) throw truncatedError();
  return { segments, lastOffset };
}

/** JPEG (T.81 B.2) and JPEG-LS (T.87 C.2) share their frame and scan headers. */
export function readJpegHeader(bytes: Buffer): JpegHeader {
  if (uint16(bytes, 0, BIG_ENDIAN) !== START_OF_IMAGE) {
    throw malformedPixelsError("the frame is not a JPEG image");
  }
  const { segments, lastOffset } = readSegments(bytes, START_OF_SCAN, LOWEST_JPEG_MARKER);
  const [frameMarker, frame] = [...segments].find(([marker]) => isStartOfFrame(marker)) ?? [];
  if (!frame) throw malformedPixelsError("the JPEG image has no frame header");
  const scan = segments.get(START_OF_SCAN) as Buffer;
  const components = frame[5] ?? 0;
  const samplingFactors = Array.from({ length: components }, (_, index) => frame[7 + 3 * index]);
  return {
    precision: frame[0] ?? 0,
    rows: uint16(frame, 1, BIG_ENDIAN),
    columns: uint16(frame, 3, BIG_ENDIAN),
    components,
    subsampled: samplingFactors.some((factors) => factors !== FULL_SAMPLING),
    isLossless: frameMarker === LOSSLESS_FRAME,
    isProgressive: frameMarker === PROGRESSIVE_FRAME,
    hasHuffmanTables: segments.has(HUFFMAN_TABLES),
    firstScan: lastOffset,
    predictorOrError: scan.at(-3) ?? 0,
    pointTransform: (scan.at(-1) ?? 0) & 0x0f,
  };
}

/** Refuses a frame that is cut between two scans, which the codecs do not notice (T.81 B.2.3). */
export function checkScans(bytes: Buffer, header: JpegHeader): void {
  let finishedComponents = 0;
  let at = header.firstScan;
  while (at !== -1) {
    const scan = bytes.subarray(at + 4, at + 2 + uint16(bytes, at + 2, BIG_ENDIAN));
    // A progressive component is finished by the lowest bit of its last coefficient.
    const isLastPass = scan.at(-2) === LAST_COEFFICIENT && ((scan.at(-1) ?? 0) & 0x0f) === 0;
    if (isLastPass || !header.isProgressive) finishedComponents += scan[0] ?? 0;
    if (finishedComponents >= header.components) return;
    // Compressed data never contains a marker.
    at = bytes.indexOf(SCAN_MARKER, at + 2);
  }
  throw truncatedError();
}

/** PS3.5 A.4.4 forbids the JP2 wrapper, which some writers keep. */
export function unwrapJpeg2000(bytes: Buffer): Buffer {
  const start = bytes.indexOf(JPEG_2000_START);
  if (start < 0) throw malformedPixelsError("the frame is not a JPEG 2000 image");
  return bytes.subarray(start);
}

/** T.800 A.5.1 and A.6.1 */
export function readJpeg2000Header(bytes: Buffer): Jpeg2000Header {
  const { segments, lastOffset } = readSegments(bytes, START_OF_TILE, LOWEST_JPEG_2000_MARKER);
  const size = segments.get(IMAGE_SIZE) as Buffer;
  const style = segments.get(CODING_STYLE);
  const depth = size[SIZE_OFFSETS.components] ?? 0;
  const components = size.subarray(SIZE_OFFSETS.components);
  // `axis` is 0 for the horizontal fields and 4 for the vertical ones.
  const tilesAlong = (axis: number): number =>
    Math.ceil(
      (uint32(size, SIZE_OFFSETS.width + axis, BIG_ENDIAN) -
        uint32(size, SIZE_OFFSETS.tileLeft + axis, BIG_ENDIAN)) /
        uint32(size, SIZE_OFFSETS.tileWidth + axis, BIG_ENDIAN),
    );
  return {
    columns:
      uint32(size, SIZE_OFFSETS.width, BIG_ENDIAN) - uint32(size, SIZE_OFFSETS.left, BIG_ENDIAN),
    rows:
      uint32(size, SIZE_OFFSETS.height, BIG_ENDIAN) - uint32(size, SIZE_OFFSETS.top, BIG_ENDIAN),
    components: uint16(size, SIZE_OFFSETS.componentCount, BIG_ENDIAN),
    precision: (depth & 0x7f) + 1,
    signed: depth >= 0x80,
    subsampled: components.some((byte, index) => index % 3 !== 0 && byte !== 1),
    hasColourTransform: style?.[STYLE_OFFSETS.colourTransform] === 1,
    reversible: style?.[STYLE_OFFSETS.wavelet] === 1,
    tileCount: tilesAlong(0) * tilesAlong(4),
    firstTile: lastOffset,
  };
}

/** Refuses a frame that lacks all or part of a tile; OpenJPEG would not report it (T.800 A.4.2). */
export function checkTiles(bytes: Buffer, { firstTile, tileCount }: Jpeg2000Header): void {
  if (!Number.isFinite(tileCount)) {
    throw malformedPixelsError("the compressed frame has a damaged header");
  }
  const end = bytes.lastIndexOf(END_OF_IMAGE);
  const tiles = new Map<number, { found: number; declared: number }>();
  let at = firstTile;
  while (at < end && bytes[at] === 0xff && bytes[at + 1] === START_OF_TILE) {
    // A length of 0 means that the tile-part runs to the end marker.
    const length = uint32(bytes, at + 6, BIG_ENDIAN) || end - at;
    if (length < TILE_HEADER_BYTES || at + length > end) throw truncatedError();
    const index = uint16(bytes, at + 4, BIG_ENDIAN);
    const parts = tiles.get(index) ?? { found: 0, declared: 0 };
    tiles.set(index, { found: parts.found + 1, declared: bytes[at + 11] || parts.declared });
    at += length;
  }
  const lacksParts = [...tiles.values()].some(({ found, declared }) => found < declared);
  if (tiles.size < tileCount || lacksParts) throw truncatedError();
}

/** A copy whose components are all marked as unsigned (T.800 table A.11). */
export function declareUnsigned(bytes: Buffer, components: number): Buffer {
  const copy = Buffer.from(bytes);
  for (let index = 0; index < components; index++) {
    (copy[FIRST_DEPTH_OFFSET + 3 * index] as number) &= 0x7f;
  }
  return copy;
}

export function checkMatchesImage(
  image: Image,
  { rows, columns, components, precision }: Codestream,
): void {
  if (rows !== image.rows || columns !== image.columns || components !== image.samplesPerPixel) {
    const declared = `${image.columns}x${image.rows}x${image.samplesPerPixel}`;
    throw malformedPixelsError(
      `the compressed frame is ${columns}x${rows}x${components}, the image ${declared}`,
    );
  }
  if (precision > image.bitsAllocated) {
    throw malformedPixelsError(
      `the compressed frame has ${precision}-bit samples, the image ${image.bitsAllocated}-bit`,
    );
  }
  if (precision > 16) {
    throw unsupportedPixelsError(`compressed samples of ${precision} bits are not supported`);
  }
}
