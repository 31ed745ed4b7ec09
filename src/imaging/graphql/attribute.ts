// The GraphQL types of DICOM attributes and data sets, which are read from DICOM JSON.
import { privateByKeyword } from "../../dicom/dictionary/private.ts";
import {
  attributeByTag,
  type DicomJson,
  type JsonAttribute,
  type PersonName,
} from "../../dicom/index.ts";
import { makeTag, tagToHex } from "../../dicom/tag.ts";
import { builder } from "../../graphql/builder.ts";
import { PublicError } from "../../platform/errors.ts";
import { jsonKeyOf } from "../catalog/attributes.ts";

export interface Attribute extends JsonAttribute {
  readonly tag: string;
}

export const KEY_DESCRIPTION =
  "A keyword such as `PatientName`, or a tag such as `00100010` or `(0010,0010)`.";

/**
 * Converts a keyword or tag to its key in DICOM JSON, eight hex digits. Throws if it is neither.
 */
export function checkedKey(keywordOrTag: string): string {
  const key = jsonKeyOf(keywordOrTag);
  if (key) return key;
  throw new PublicError(
    "BAD_USER_INPUT",
    `${JSON.stringify(keywordOrTag.slice(0, 64))} is no DICOM keyword or tag.`,
  );
}

const attributeIn = (json: DicomJson, tag: string): Attribute | undefined =>
  json[tag] && { tag, ...json[tag] };

/** PS3.5 7.8.1: a group has the blocks 10 to FF, and (gggg,00bb) names the creator of block bb. */
const PRIVATE_BLOCKS = Array.from({ length: 0xf0 }, (_, index) => 0x10 + index);

/** Finds a key in a data set. The tag of a private keyword depends on its creator's block there. */
export function attributeByKey(json: DicomJson, keywordOrTag: string): Attribute | undefined {
  const defined = privateByKeyword(keywordOrTag);
  if (!defined) return attributeIn(json, checkedKey(keywordOrTag));
  const { creator, group, element } = defined;
  const block = PRIVATE_BLOCKS.find(
    (candidate) => json[tagToHex(makeTag(group, candidate))]?.Value?.[0] === creator,
  );
  if (block === undefined) return undefined;
  return attributeIn(json, tagToHex(makeTag(group, (block << 8) | element)));
}

/** Sorted, because JavaScript puts keys that look like integers first. */
export const attributesIn = (json: DicomJson): Attribute[] =>
  Object.keys(json)
    .sort()
    .map((tag) => attributeIn(json, tag) as Attribute);

function stringsOf({ vr, Value = [] }: Attribute): string[] {
  if (vr === "SQ") return [];
  if (vr !== "PN") return Value.map((value) => String(value ?? ""));
  return (Value as (PersonName | null)[]).map((name) =>
    [name?.Alphabetic, name?.Ideographic, name?.Phonetic].join("=").replace(/={1,2}$/, ""),
  );
}

export const AttributeType = builder.objectRef<Attribute>("DicomAttribute");

export const DatasetType = builder.objectRef<DicomJson>("DicomDataset").implement({
  description: "A set of attributes: a whole file's, or one item of a sequence.",
  fields: (t) => ({
    attribute: t.field({
      type: AttributeType,
      nullable: true,
      description: "One attribute. Null when it is absent.",
      args: { key: t.arg.string({ required: true, description: KEY_DESCRIPTION }) },
      resolve: (json, { key }) => attributeByKey(json, key),
    }),
    attributes: t.field({
      type: [AttributeType],
      description: "All its attributes, by tag.",
      resolve: attributesIn,
    }),
    json: t.field({
      type: "JSON",
      description: "In the DICOM JSON Model.",
      resolve: (json) => json,
    }),
  }),
});

AttributeType.implement({
  description: "One element of a data set.",
  fields: (t) => ({
    tag: t.exposeString("tag", { description: "Eight hex digits, such as `00100010`." }),
    keyword: t.string({
      nullable: true,
      description: "Its name in the standard. Null for a private attribute.",
      resolve: ({ tag }) => attributeByTag(Number.parseInt(tag, 16))?.keyword || null,
    }),
    vr: t.exposeString("vr", { description: "Its value representation, such as `PN`." }),
    string: t.string({
      nullable: true,
      description:
        "Its values as text, with backslashes between them. Null when empty, binary or a sequence.",
      resolve: (attribute) => stringsOf(attribute).join("\\") || null,
    }),
    strings: t.stringList({ description: "Each of its values as text.", resolve: stringsOf }),
    numbers: t.floatList({
      nullable: true,
      description:
        "Its values as numbers. Null unless every one is a number that a Float holds exactly.",
      resolve: ({ Value }) => (Value?.every((value) => typeof value === "number") ? Value : null),
    }),
    items: t.field({
      type: [DatasetType],
      description: "The items of a sequence. Empty for any other attribute.",
      resolve: ({ vr, Value = [] }) => (vr === "SQ" ? (Value as DicomJson[]) : []),
    }),
    base64: t.exposeString("InlineBinary", {
      nullable: true,
      description: "A binary value of up to 1 KiB, in little endian.",
    }),
    bulkDataUrl: t.string({
      nullable: true,
      description: "Where a stored instance's pixels or larger binary value can be fetched.",
      resolve: ({ BulkDataURI }) => BulkDataURI || null,
    }),
  }),
});
