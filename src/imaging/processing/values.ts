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
import { addedAttributes, type UidLevel } from "../catalog/attributes.ts";
import { detached, openLazily } from "./open.ts";

const MAX_INLINE_BYTES = 1024;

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
  // PS3.18 F.2: the text is UTF-8 now, whatever the file's was.
  if (json["00080005"]) json["00080005"] = { vr: "CS", Value: ["ISO_IR 192"] };
  return JSON.stringify(json);
}

/** A tag in hex, or the definition of a private attribute. */
export type AttributeKey = string | PrivateAttribute;

/** The data set, or only the attributes in `keys`, which may also be of the meta group. */
export async function readJson(input: {
  path: string;
  url: string;
  keys?: readonly AttributeKey[];
}): Promise<string> {
  const file = await openLazily(input.path);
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

export async function readAddedAttributes(input: {
  path: string;
  level: UidLevel;
}): Promise<DicomJson> {
  return addedAttributes((await openLazily(input.path)).dataset, input.level);
}

export interface BulkSlice {
  readonly content: Uint8Array;
  readonly total: number;
  readonly isEncapsulated: boolean;
}

/**
 * A part of the binary value that `steps` lead to: tags, each sequence followed by the index of its
 * item.
 */
export async function readBulk(input: {
  path: string;
  steps: readonly string[];
  start: number;
  length: number;
}): Promise<BulkSlice> {
  const element = follow((await openLazily(input.path)).dataset, input.steps);
  if (!element || element.vr === "SQ") {
    throw new PublicError("NOT_FOUND", "The instance has no such value.");
  }
  const content = await element.read(
    input.start,
    Math.min(input.length, element.length - input.start),
  );
  return {
    content: detached(content),
    total: element.length,
    isEncapsulated: element.isEncapsulated,
  };
}

function follow(
  dataset: Dataset,
  [key = "", index, ...rest]: readonly string[],
): Element | undefined {
  const tag = parseTag(key);
  const element = tag === undefined ? undefined : dataset.get(tag);
  if (index === undefined) return element;
  const item = element?.vr === "SQ" ? element.items[Number(index)] : undefined;
  return item && follow(item, rest);
}
