// Finds the fragments of encapsulated (compressed) Pixel Data (PS3.5 A.4).
import { asBuffer, BIG_ENDIAN, LITTLE_ENDIAN, tagAt, uint32 } from "../bytes.ts";
import type { Dataset } from "../dataset.ts";
import { valueElement } from "../element.ts";
import { type Encapsulation, type Fragment, ITEM_HEADER_BYTES } from "../encapsulation.ts";
import { DicomError, overrunError } from "../errors.ts";
import { ITEM, PIXEL_DATA, SEQUENCE_END } from "../tag.ts";
import { VR } from "../vr.ts";
import { ParserInput, type Reading, runToEnd, WINDOW_BYTES } from "./input.ts";

const PEEK_BYTES = ITEM_HEADER_BYTES + 8;
/** The first bytes of a JPEG or JPEG-LS image, a JPEG 2000 image, and a JP2 file. */
const JPEG_START = 0xffd8ff;
const JP2_SIGNATURE = { length: 12, type: 0x6a502020 };
const JPEG_2000_START = 0xff4fff51;

function startsWithImageSignature(bytes: Buffer, at: number): boolean {
  const first = uint32(bytes, at, BIG_ENDIAN);
  const isJp2 =
    first === JP2_SIGNATURE.length && uint32(bytes, at + 4, BIG_ENDIAN) === JP2_SIGNATURE.type;
  return first >>> 8 === JPEG_START || first === JPEG_2000_START || isJp2;
}

/** Scans item headers from `start` to the delimiter, or to `end` if there is no delimiter. */
export function* scanFragments(
  input: ParserInput,
  start: number,
  end: number,
  { delimited } = { delimited: true },
): Reading<Encapsulation> {
  const fragments: Fragment[] = [];
  let offsets: number[] | undefined;
  let at = start;
  let length = 0;
  const checkFits = (needed: number, from: number): void => {
    if (from + needed > end) {
      throw overrunError(needed, end - from, end === input.size, { tag: PIXEL_DATA, offset: at });
    }
  };
  while (delimited || at < end) {
    checkFits(ITEM_HEADER_BYTES, at);
    // After a small fragment, the next few headers are likely to be near.
    if (!input.hasBytes(at, PEEK_BYTES)) {
      yield* input.fetch(at, length < WINDOW_BYTES / 4 ? WINDOW_BYTES : PEEK_BYTES);
    }
    // The window is the part of the file that is in memory. It starts at the offset `base`.
    const { bytes, base } = input.window;
    const tag = tagAt(bytes, at - base, LITTLE_ENDIAN);
    if (tag === SEQUENCE_END && offsets) break;
    const payload = at + ITEM_HEADER_BYTES;
    length = uint32(bytes, at - base + 4, LITTLE_ENDIAN);
    if (tag !== ITEM || (!offsets && length % 4 !== 0)) {
      const expected = offsets ? "a fragment or the delimiter" : "the offset table";
      throw new DicomError("MALFORMED", `expected ${expected}`, { tag: PIXEL_DATA, offset: at });
    }
    checkFits(length, payload);
    input.countElement(PIXEL_DATA, at);
    if (offsets) {
      fragments.push({
        start: payload - start,
        length,
        opensImage: length >= 4 && startsWithImageSignature(bytes, payload - base),
      });
    } else {
      offsets = yield* readOffsets(input, payload, length);
    }
    if (length % 2 === 1) {
      input.warnings.add("a fragment has an odd length", { tag: PIXEL_DATA, offset: at });
    }
    at = payload + length;
  }
  return { offsets: offsets ?? [], fragments, length: at - start };
}

function* readOffsets(input: ParserInput, start: number, length: number): Reading<number[]> {
  if (length / 4 > input.elementsLeft) {
    throw new DicomError("LIMIT_EXCEEDED", "the offset table has too many entries", {
      tag: PIXEL_DATA,
      offset: start,
    });
  }
  if (!input.hasBytes(start, length)) yield* input.fetch(start, length);
  const { bytes, base } = input.window;
  const offsets: number[] = [];
  for (let at = start - base; at < start - base + length; at += 4) {
    offsets.push(uint32(bytes, at, LITTLE_ENDIAN));
  }
  return offsets;
}

/** Marks Pixel Data as encapsulated if its value is only a list of items, as in DICOM JSON. */
export function markIfEncapsulated(dataset: Dataset): void {
  const pixels = dataset.get(PIXEL_DATA);
  if (pixels?.info.kind !== "bytes" || pixels.isEncapsulated) return;
  const bytes = asBuffer(pixels.bytes);
  const found = findFragments(bytes);
  if (found) dataset.add(valueElement(PIXEL_DATA, VR.OB, bytes.subarray(0, found.length), found));
}

function findFragments(bytes: Buffer): Encapsulation | undefined {
  if (bytes.length < ITEM_HEADER_BYTES || tagAt(bytes, 0, LITTLE_ENDIAN) !== ITEM) return undefined;
  try {
    const input = new ParserInput({ bytes, base: 0 }, bytes.length, {});
    const found = runToEnd(scanFragments(input, 0, bytes.length, { delimited: false }));
    return bytes.length - found.length <= ITEM_HEADER_BYTES ? found : undefined;
  } catch (error) {
    if (error instanceof DicomError) return undefined;
    throw error;
  }
}
