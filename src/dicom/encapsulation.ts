// Compressed pixel data is "encapsulated": it is stored as a list of items, called fragments.
import type { Range } from "./disk.ts";

/** A fragment's payload, counted from the start of the element's value. */
export interface Fragment extends Range {
  /** True if it starts with the signature of a JPEG, JPEG-LS or JPEG 2000 image. */
  readonly opensImage: boolean;
}

/** The items of encapsulated Pixel Data (PS3.5 A.4). */
export interface Encapsulation {
  /** The Basic Offset Table, often empty. */
  readonly offsets: readonly number[];
  readonly fragments: readonly Fragment[];
  /** Bytes in all items, without the delimiter. */
  readonly length: number;
}

export const ITEM_HEADER_BYTES = 8;
