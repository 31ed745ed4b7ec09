import type { Dataset } from "../dataset.ts";
import type { Range } from "../disk.ts";
import { type Encapsulation, type Fragment, ITEM_HEADER_BYTES } from "../encapsulation.ts";
import { DicomError } from "../errors.ts";
import { EXTENDED_OFFSET_TABLE } from "../tag.ts";
import {
  describeImage,
  type Image,
  isSubsampled,
  malformedPixelsError,
  nativeFrameBits,
  nativeLength,
} from "./image.ts";

/** Full colour has 3 samples for each pixel. With 4:2:2 subsampling, the average is 2. */
const FULL_TO_422_LENGTH = 1.5;

/** Finds the frames within the pixel data. */
export class FrameIndex {
  readonly image: Image;
  /** The fragments of each frame, if the pixels are encapsulated. */
  readonly #fragments: readonly Fragment[][] | undefined;

  /** Reuses the work of `previous` if the pixels are still the same. */
  constructor(dataset: Dataset, previous?: FrameIndex) {
    this.image = describeImage(dataset);
    const { pixels, frames } = this.image;
    if (previous?.image.pixels === pixels && previous.image.frames === frames) {
      this.#fragments = previous.#fragments;
    } else if (pixels.encapsulation) {
      this.#fragments = groupFragments(dataset, pixels.encapsulation, frames);
    }
  }

  async read(index: number): Promise<Buffer> {
    return this.#shiftToByteBoundary(
      await this.image.pixels.readRanges(this.#ranges(index)),
      index,
    );
  }

  /** Like `read`, for pixels in memory. */
  slice(index: number): Buffer {
    return this.#shiftToByteBoundary(this.image.pixels.sliceRanges(this.#ranges(index)), index);
  }

  #ranges(index: number): readonly Range[] {
    const { image } = this;
    if (!Number.isInteger(index) || index < 0 || index >= image.frames) {
      throw new DicomError(
        "INVALID_ARGUMENT",
        `there is no such frame: the image has ${image.frames}`,
      );
    }
    if (this.#fragments) return this.#fragments[index] as Fragment[];
    // Some decompressors expand the colour samples but leave the image labelled as 4:2:2.
    if (isSubsampled(image) && image.pixels.length >= nativeLength(image) * FULL_TO_422_LENGTH) {
      throw malformedPixelsError(
        "the pixels are labelled 4:2:2 but long enough to be full; correct PhotometricInterpretation",
      );
    }
    const bits = nativeFrameBits(image);
    const start = Math.floor((index * bits) / 8);
    const end = Math.ceil(((index + 1) * bits) / 8);
    if (end > image.pixels.length) {
      throw malformedPixelsError(`the frame ends at byte ${end} of ${image.pixels.length}`);
    }
    return [{ start, length: end - start }];
  }

  /**
   * PS3.5 8.1.1: frames of single bits follow each other without padding, so one may start within a
   * byte.
   */
  #shiftToByteBoundary(bytes: Buffer, index: number): Buffer {
    const bits = nativeFrameBits(this.image);
    if (this.#fragments || bits % 8 === 0) return bytes;
    const shift = (index * bits) % 8;
    const aligned = Buffer.alloc(Math.ceil(bits / 8));
    for (let at = 0; at < aligned.length; at++) {
      const byte = ((bytes[at] as number) | ((bytes[at + 1] ?? 0) << 8)) >> shift;
      aligned[at] = at < aligned.length - 1 ? byte : byte & ((1 << (bits % 8)) - 1);
    }
    return aligned;
  }
}

/** PS3.5 A.4: a frame is one or more whole fragments. */
function groupFragments(
  dataset: Dataset,
  { fragments, offsets }: Encapsulation,
  frames: number,
): Fragment[][] {
  if (fragments.length < frames) {
    throw malformedPixelsError(`${fragments.length} fragments cannot hold ${frames} frames`);
  }
  if (fragments.length === frames) return fragments.map((fragment) => [fragment]);
  if (frames === 1 && offsets.length <= 1) return [[...fragments]];
  const extended = dataset.get(EXTENDED_OFFSET_TABLE);
  const table = extended?.vr === "OV" && extended.length > 0 ? extended.numbers : offsets;
  const firstItem = (fragments[0] as Fragment).start - ITEM_HEADER_BYTES;
  const listed = new Set(table.map((offset) => firstItem + offset + ITEM_HEADER_BYTES));
  // A frame starts at an offset in the table, or else at a codec's signature (`opensImage`).
  const grouped = [
    splitBefore(fragments, ({ start }) => listed.has(start)),
    splitBefore(fragments, ({ opensImage }) => opensImage),
  ].find((groups) => groups.length === frames);
  if (!grouped) {
    throw malformedPixelsError(
      `neither an offset table nor the fragments themselves show ${frames} frames`,
    );
  }
  return grouped;
}

/** Empty unless the first fragment starts a frame. */
function splitBefore(
  fragments: readonly Fragment[],
  startsFrame: (fragment: Fragment) => boolean,
): Fragment[][] {
  const groups: Fragment[][] = [];
  for (const fragment of fragments) {
    if (startsFrame(fragment)) groups.push([]);
    if (groups.length === 0) break;
    groups.at(-1)?.push(fragment);
  }
  return groups;
}
