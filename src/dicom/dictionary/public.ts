// Finds the standard's attributes by tag or keyword. A "repeating" attribute has a range of tags,
// such as (60xx,3000).
import { isGroupLength, isPrivate, isPrivateCreator, type Tag } from "../tag.ts";
import type { Vr } from "../vr.ts";
import { ATTRIBUTES } from "./attributes.ts";

export interface Attribute {
  /** For a repeating attribute, the first of its tags. */
  readonly tag: Tag;
  /** Empty for the few retired attributes that never had one. */
  readonly keyword: string;
  /** More than one where the standard leaves the choice to the context. */
  readonly vrs: readonly [Vr, ...Vr[]];
  /** Value multiplicity: how many values it may have, such as `1` or `1-n`. */
  readonly vm: string;
}

interface Index {
  /** Keyed by the tag as a signed integer, which V8 stores without allocating memory. */
  readonly byTag: Map<number, Attribute>;
  readonly byKeyword: Map<string, Attribute>;
  /** For each mask of fixed digits, the attributes by their masked tag. */
  readonly repeating: Map<number, Map<number, Attribute>>;
}

let index: Index | undefined;

function buildIndex(): Index {
  const built: Index = { byTag: new Map(), byKeyword: new Map(), repeating: new Map() };
  for (const line of ATTRIBUTES.split("\n")) {
    const fields = line.split(" ");
    const digits = fields[0] as string;
    const repeats = digits.includes("x");
    const tag = Number.parseInt(repeats ? digits.replaceAll("x", "0") : digits, 16);
    const vrs = (fields[1] as string).split("/") as [Vr];
    const keyword = fields[3] ?? "";
    const attribute: Attribute = { tag, keyword, vrs, vm: fields[2] as string };
    if (keyword) built.byKeyword.set(keyword, attribute);
    if (repeats) {
      const mask = Number.parseInt(digits.replace(/[^x]/g, "F").replaceAll("x", "0"), 16);
      built.repeating.set(mask, (built.repeating.get(mask) ?? new Map()).set(tag | 0, attribute));
    } else {
      built.byTag.set(tag | 0, attribute);
    }
  }
  return built;
}

export function attributeByTag(tag: Tag): Attribute | undefined {
  if (isPrivate(tag)) return undefined;
  index ??= buildIndex();
  const exact = index.byTag.get(tag | 0);
  if (exact || isGroupLength(tag)) return exact;
  for (const [mask, attributes] of index.repeating) {
    const attribute = attributes.get(tag & mask);
    if (attribute) return attribute;
  }
  return undefined;
}

export function attributeByKeyword(keyword: string): Attribute | undefined {
  index ??= buildIndex();
  return index.byKeyword.get(keyword);
}

const GROUP_LENGTH_VRS = ["UL"] as const;
const CREATOR_VRS = ["LO"] as const;

/** The VRs that the standard allows a tag, if it fixes them (PS3.5 7.2 and 7.8.1, PS3.6). */
export function standardVrs(tag: Tag): Attribute["vrs"] | undefined {
  if (isGroupLength(tag)) return GROUP_LENGTH_VRS;
  return isPrivateCreator(tag) ? CREATOR_VRS : attributeByTag(tag)?.vrs;
}

/** PS3.5 A.1: chooses OW where it is allowed. "US or SS" follows Pixel Representation. */
export function chooseVr(vrs: Attribute["vrs"], signedPixels = false): Vr {
  if (vrs.length === 1) return vrs[0];
  if (vrs.includes("OW")) return "OW";
  return signedPixels ? "SS" : "US";
}
