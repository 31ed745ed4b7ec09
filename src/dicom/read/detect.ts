// Detects the transfer syntax and irregular element headers from the bytes themselves.
import { LITTLE_ENDIAN, tagAt, uint16, uint32 } from "../bytes.ts";
import { attributeByTag, standardVrs } from "../dictionary/public.ts";
import { groupOf, isGroupLength, isPrivateCreator, type Tag, UNDEFINED_LENGTH } from "../tag.ts";
import {
  EXPLICIT_BIG,
  EXPLICIT_LITTLE,
  IMPLICIT_LITTLE,
  type SyntaxInfo,
} from "../transfer-syntax.ts";
import { VR, vrAt } from "../vr.ts";

export const FIRST_HEADER_BYTES = 8;
const SPACE = 0x20;

// Group lengths and private creators are valid in any group, so random bytes can look like them.
// They are accepted as evidence only in low groups.
const LAST_LIKELY_GROUP = 0x00ff;

export const needsLongHeader = (tag: Tag): boolean =>
  standardVrs(tag)?.every((name) => VR[name].hasLongLength) ?? false;

const hasSpacesForVr = (bytes: Buffer, at: number): boolean =>
  bytes[at + 4] === SPACE && bytes[at + 5] === SPACE;

/**
 * Whether the header at `at` has spaces or NULs for its VR. NULs could also start an implicit
 * length that is a multiple of 64 KiB, so they count only for an attribute that is never so long.
 */
export function hasBlankVr(bytes: Buffer, at: number, tag: Tag): boolean {
  if (hasSpacesForVr(bytes, at)) return true;
  const hasNuls =
    uint16(bytes, at + 4, LITTLE_ENDIAN) === 0 && uint16(bytes, at + 6, LITTLE_ENDIAN) !== 0;
  return hasNuls && (standardVrs(tag)?.every((name) => !VR[name].hasLongLength) ?? false);
}

/** Whether the bytes at `at` can be the header of a known element in this syntax. */
function isValidHeader(bytes: Buffer, at: number, { explicit, littleEndian }: SyntaxInfo): boolean {
  const tag = tagAt(bytes, at, littleEndian);
  const isValidInAnyGroup = isGroupLength(tag) || isPrivateCreator(tag);
  if (isValidInAnyGroup ? groupOf(tag) > LAST_LIKELY_GROUP : !attributeByTag(tag)) return false;
  const vr = vrAt(bytes, at + 4);
  if (explicit && hasSpacesForVr(bytes, at)) return true;
  if (explicit) return !!vr && (vr === VR.UN || !!standardVrs(tag)?.includes(vr.name));
  return !vr && (!isGroupLength(tag) || uint32(bytes, at + 4, LITTLE_ENDIAN) === 4);
}

/** Detects the native syntax from the first element. `expected` is tried first. */
export function detectSyntax(
  bytes: Buffer,
  at: number,
  expected = EXPLICIT_LITTLE,
): SyntaxInfo | undefined {
  if (bytes.length - at < FIRST_HEADER_BYTES) return undefined;
  return [expected, EXPLICIT_LITTLE, IMPLICIT_LITTLE, EXPLICIT_BIG].find((syntax) =>
    isValidHeader(bytes, at, syntax),
  );
}

/** Guesses the syntax from the header's layout, when no dictionary knows the first element. */
export function guessSyntax(bytes: Buffer, at: number, remaining: number): SyntaxInfo | undefined {
  if (remaining < FIRST_HEADER_BYTES) return undefined;
  if (vrAt(bytes, at + 4)) return EXPLICIT_LITTLE;
  const length = uint32(bytes, at + 4, LITTLE_ENDIAN);
  return length === UNDEFINED_LENGTH || length <= remaining - FIRST_HEADER_BYTES
    ? IMPLICIT_LITTLE
    : undefined;
}
