// Worker thread tasks that read attribute values: as DICOM JSON, or as bulk (large binary) data.
import type { Range } from "../../dicom/disk.ts";
import {
  Dataset,
  type DicomFile,
  type DicomJson,
  type Element,
  type PrivateAttribute,
  parseTag,
} from "../../dicom/index.ts";
import { groupOf, isPrivateCreator, PIXEL_DATA } from "../../dicom/tag.ts";
import { PublicError } from "../../platform/errors.ts";
import { newerAttributes, type UidLevel } from "../catalog/attributes.ts";
import { openLazily, withOwnMemory } from "./open.ts";

const MAX_INLINE_BYTES = 1024;
const CDA_DOCUMENT = "1.2.840.10008.5.1.4.1.1.104.2";

/**
 * DICOM JSON as text, which passes between threads far faster than objects do. Pixels and large
 * binary values become URIs below `url`; without one, their URIs are empty.
 */
export function toJsonText(dataset: Dataset, url: string | undefined): string {
  const json = dataset.toJSON({
    bulkDataUri: ({ tag, length, isLoaded }, path) => {
      if (isLoaded && tag !== PIXEL_DATA && length <= MAX_INLINE_BYTES) return undefined;
      return url === undefined ? "" : `${url}/bulk/${path.join("/")}`;
    },
  });
  declareUtf8(json);
  return JSON.stringify(json);
}

/** PS3.18 F.2: the text is UTF-8 now, whatever the file or one of its items declared. */
function declareUtf8(json: DicomJson): void {
  if (json["00080005"]) json["00080005"] = { vr: "CS", Value: ["ISO_IR 192"] };
  for (const { vr, Value = [] } of Object.values(json)) {
    if (vr === "SQ") for (const item of Value) declareUtf8(item as DicomJson);
  }
}

/** A tag in hex, or the definition of a private attribute. */
export type AttributeKey = string | PrivateAttribute;

/** The data set, or only the attributes in `keys`, which may also be of the meta group. */
export async function readJson(input: {
  path: string;
  url: string;
  keys?: readonly AttributeKey[];
  /** Adds Available Transfer Syntax UID, by which a viewer recognises a video. */
  withTransferSyntax?: boolean;
}): Promise<string> {
  const file = await openLazily(input.path);
  if (input.withTransferSyntax) file.dataset.set("AvailableTransferSyntaxUID", file.transferSyntax);
  if (!input.keys) return toJsonText(file.dataset, input.url);
  const chosen = new Dataset();
  for (const key of input.keys) {
    for (const element of elementsFor(file, key)) chosen.add(element);
  }
  return toJsonText(chosen, input.url);
}

/** A private attribute comes with the creators of its group, which tell the reader its block. */
function elementsFor({ dataset, meta }: DicomFile, key: AttributeKey): Element[] {
  if (typeof key === "string") {
    const element = dataset.get(key) ?? meta.get(key);
    return element ? [element] : [];
  }
  return [...dataset].filter(
    ({ tag }) =>
      groupOf(tag) === key.group && (isPrivateCreator(tag) || (tag & 0xff) === key.element),
  );
}

/** The attributes that index rows written by version 0.1 lack, so that those can be upgraded. */
export async function readNewerAttributes(input: {
  path: string;
  level: UidLevel;
}): Promise<DicomJson> {
  return newerAttributes((await openLazily(input.path)).dataset, input.level);
}

export interface BulkSlice {
  readonly content: Uint8Array;
  readonly total: number;
  readonly isEncapsulated: boolean;
}

/**
 * A part of the binary value at `attributePath`. That is a list of tags, in which each sequence is
 * followed by the index of an item.
 */
export async function readBulk(input: {
  path: string;
  attributePath: readonly string[];
  start: number;
  length: number;
  /** Gives a video without its item headers, and a document without its padding. */
  unwrap?: boolean;
}): Promise<BulkSlice> {
  const { dataset } = await openLazily(input.path);
  const element = elementAtPath(dataset, input.attributePath);
  if (!element || element.vr === "SQ") {
    throw new PublicError("NOT_FOUND", "The instance has no such value.");
  }
  const ranges = input.unwrap
    ? await contentRanges(dataset, element)
    : [{ start: 0, length: element.length }];
  const content = await element.readRanges(sliceOf(ranges, input.start, input.length));
  return {
    content: withOwnMemory(content),
    total: ranges.reduce((sum, { length }) => sum + length, 0),
    isEncapsulated: element.isEncapsulated,
  };
}

/** Where a video or a document lies within the value of its attribute. */
async function contentRanges(dataset: Dataset, element: Element): Promise<readonly Range[]> {
  const { encapsulation, length } = element;
  if (encapsulation) return encapsulation.fragments;
  const isPadded = await hasPadding(dataset, element);
  return [{ start: 0, length: isPadded ? length - 1 : length }];
}

/** A value has an even length, so a document of odd length is followed by one more byte. */
async function hasPadding(dataset: Dataset, document: Element): Promise<boolean> {
  if (document.length < 4) return false;
  const declaration = dataset.get("EncapsulatedDocumentLength");
  if (declaration?.vr === "UL") return declaration.numbers[0] === document.length - 1;
  // Older files have no length. A final zero breaks only XML, and in UTF-16 it may be real data.
  if (dataset.string("SOPClassUID") !== CDA_DOCUMENT) return false;
  const ending = await document.read(document.length - 4);
  return ending.indexOf(0) === ending.length - 1;
}

/** The ranges that hold `length` bytes from `start` on, if all of `ranges` were joined. */
function sliceOf(ranges: readonly Range[], start: number, length: number): Range[] {
  const slice: Range[] = [];
  let position = 0;
  for (const range of ranges) {
    const from = Math.max(start - position, 0);
    const to = Math.min(start + length - position, range.length);
    if (from < to) slice.push({ start: range.start + from, length: to - from });
    position += range.length;
  }
  return slice;
}

function elementAtPath(
  dataset: Dataset,
  [key = "", index, ...rest]: readonly string[],
): Element | undefined {
  const tag = parseTag(key);
  const element = tag === undefined ? undefined : dataset.get(tag);
  if (index === undefined) return element;
  const item = element?.vr === "SQ" ? element.items[Number(index)] : undefined;
  return item && elementAtPath(item, rest);
}
