/** A group and an element number in one unsigned integer: (0010,0020) is `0x00100020`. */
export type Tag = number;

export const META_GROUP = 0x0002;
export const SPECIFIC_CHARACTER_SET = 0x00080005;
export const PIXEL_REPRESENTATION = 0x00280103;
export const EXTENDED_OFFSET_TABLE = 0x7fe00001;
export const PIXEL_DATA = 0x7fe00010;

// PS3.5 7.5: the three tags in this group delimit items and sequences, and never have a VR.
export const DELIMITER_GROUP = 0xfffe;
export const ITEM = 0xfffee000;
export const ITEM_END = 0xfffee00d;
export const SEQUENCE_END = 0xfffee0dd;
export const UNDEFINED_LENGTH = 0xffffffff;

export const makeTag = (group: number, element: number): Tag => ((group << 16) | element) >>> 0;
export const groupOf = (tag: Tag): number => tag >>> 16;
export const isGroupLength = (tag: Tag): boolean => (tag & 0xffff) === 0;
export const isPrivate = (tag: Tag): boolean => (tag & 0x10000) !== 0;

const LOOKUP_DESCRIPTORS = new Set([0x00281100, 0x00281101, 0x00281102, 0x00281103, 0x00283002]);

/** The first value of these is a count, and unsigned even if the VR is SS (PS3.3 C.11.1.1). */
export const isLookupDescriptor = (tag: Tag): boolean => LOOKUP_DESCRIPTORS.has(tag);

/** PS3.5 7.8.1: (gggg,00bb) names the owner of the block (gggg,bb00) to (gggg,bbFF). */
export const isPrivateCreator = (tag: Tag): boolean =>
  isPrivate(tag) && (tag & 0xffff) >= 0x10 && (tag & 0xffff) <= 0xff;

/**
 * The tag of a private element's creator. Undefined if the element is in no private block.
 */
export const creatorTagOf = (tag: Tag): Tag | undefined =>
  isPrivate(tag) && (tag & 0xffff) >= 0x1000
    ? makeTag(groupOf(tag), (tag & 0xffff) >> 8)
    : undefined;

const HEX = Array.from({ length: 256 }, (_, byte) =>
  byte.toString(16).toUpperCase().padStart(2, "0"),
);

/** `00100020`, as in DICOM JSON. */
export const tagToHex = (tag: Tag): string =>
  `${HEX[tag >>> 24]}${HEX[(tag >>> 16) & 0xff]}${HEX[(tag >>> 8) & 0xff]}${HEX[tag & 0xff]}`;

/** `(0010,0020)`, as in the standard. */
export function formatTag(tag: Tag): string {
  const hex = tagToHex(tag);
  return `(${hex.slice(0, 4)},${hex.slice(4)})`;
}

/** Reads `00100020`, `0010,0020` or `(0010,0020)`. */
export function parseTag(text: string): Tag | undefined {
  const match = /^\(?([\da-f]{4}),?([\da-f]{4})\)?$/i.exec(text);
  return match ? Number.parseInt(`${match[1]}${match[2]}`, 16) : undefined;
}
