// The dictionary of private (vendor-specific) attributes that a program has defined.
import { DicomError } from "../errors.ts";
import { groupOf, type Tag } from "../tag.ts";
import { isVr, type Vr } from "../vr.ts";
import { attributeByKeyword } from "./public.ts";

/** A private attribute. Its full tag depends on the block its creator has in each data set. */
export interface PrivateAttribute {
  readonly creator: string;
  readonly group: number;
  /** The low byte of the element number. */
  readonly element: number;
  readonly vr: Vr;
  readonly keyword: string;
}

const byCreatorAndTag = new Map<string, PrivateAttribute>();
const byKeyword = new Map<string, PrivateAttribute>();

const mapKey = (creator: string, group: number, element: number): string =>
  `${group} ${element} ${creator}`;
const isInRange = (value: number, min: number, max: number): boolean =>
  Number.isInteger(value) && value >= min && value <= max;

function validationError({
  creator,
  group,
  element,
  vr,
  keyword,
}: PrivateAttribute): string | undefined {
  if (!/^[!-~]([ -~]{0,62}[!-~])?$/.test(creator) || creator.includes("\\")) {
    return "its creator must be 1 to 64 ASCII characters without a backslash or outer spaces";
  }
  if (!isInRange(group, 0x0009, 0xfffd) || group % 2 === 0) {
    return "its group must be odd, from 0x0009";
  }
  if (!isInRange(element, 0, 0xff)) return "its element must be the low byte, 0x00 to 0xFF";
  if (!isVr(vr)) return "its VR is unknown";
  const existing = byCreatorAndTag.get(mapKey(creator, group, element));
  if (existing) {
    return existing.keyword === keyword && existing.vr === vr
      ? undefined
      : "it is defined otherwise";
  }
  return byKeyword.has(keyword) || attributeByKeyword(keyword) ? "its keyword is taken" : undefined;
}

/**
 * Registers a private attribute in this thread. Its keyword can then be used as a key, and its VR
 * applies to files that are read afterwards.
 */
export function definePrivateTag(definition: PrivateAttribute): void {
  const problem = validationError(definition);
  if (problem) {
    throw new DicomError("INVALID_ARGUMENT", `cannot define ${definition.keyword}: ${problem}`);
  }
  const attribute = { ...definition };
  byCreatorAndTag.set(mapKey(attribute.creator, attribute.group, attribute.element), attribute);
  byKeyword.set(attribute.keyword, attribute);
}

/** What another thread must define to read files in the same way. */
export const definedPrivateTags = (): PrivateAttribute[] => [...byKeyword.values()];

export const hasPrivateTags = (): boolean => byCreatorAndTag.size > 0;

export const privateByKeyword = (keyword: string): PrivateAttribute | undefined =>
  byKeyword.get(keyword);

export const privateByTag = (
  tag: Tag,
  creator: string | undefined,
): PrivateAttribute | undefined =>
  creator === undefined
    ? undefined
    : byCreatorAndTag.get(mapKey(creator, groupOf(tag), tag & 0xff));
