// Converts data sets to and from DICOM JSON.
import { constants } from "node:buffer";
import { asBuffer } from "./bytes.ts";
import type { Dataset } from "./dataset.ts";
import type { PersonName } from "./decode-values.ts";
import { type Element, sequenceElement, valueElement } from "./element.ts";
import { copyBytes, encodeValues } from "./encode-values.ts";
import { DicomError } from "./errors.ts";
import { checkDepth } from "./limits.ts";
import { DELIMITER_GROUP, groupOf, isGroupLength, parseTag, type Tag, tagToHex } from "./tag.ts";
import { isVr, VR, type Vr } from "./vr.ts";

/** The DICOM JSON Model (PS3.18 F.2): attributes by tag, as eight hex digits. */
export interface DicomJson {
  [tag: string]: JsonAttribute;
}

export interface JsonAttribute {
  vr: Vr;
  Value?: JsonValue[];
  InlineBinary?: string;
  BulkDataURI?: string;
}

type JsonValue = string | number | PersonName | DicomJson | null;

export interface ToJsonOptions {
  /**
   * Called for each non-empty binary value. Return a URI to replace the bytes, or undefined to keep
   * them inline. `path` leads to the element: tags in hex, each sequence followed by the index of
   * its item.
   */
  readonly bulkDataUri?: (
    element: Element,
    path: readonly (string | number)[],
  ) => string | undefined;
}

export interface FromJsonOptions {
  /**
   * The little-endian bytes for a BulkDataURI. Without this such a URI is an error; nothing is
   * fetched.
   */
  readonly bulkData?: (uri: string) => Uint8Array | undefined;
}

export function toJson(
  dataset: Dataset,
  options: ToJsonOptions,
  path: (string | number)[] = [],
): DicomJson {
  checkDepth(path.length / 2, {});
  const json: DicomJson = {};
  for (const element of dataset.elements) {
    // PS3.18 F.2.2 omits group lengths.
    if (isGroupLength(element.tag)) continue;
    const key = tagToHex(element.tag);
    const { vr, info } = element;
    if (info.kind === "bytes") {
      json[key] =
        element.length === 0
          ? { vr }
          : binaryToJson(element, options.bulkDataUri?.(element, [...path, key]));
      continue;
    }
    const Value =
      info === VR.SQ
        ? element.items.map((item, index) => toJson(item, options, [...path, key, index]))
        : valuesToJson(element);
    json[key] = Value.length === 0 ? { vr } : { vr, Value };
  }
  return json;
}

function binaryToJson(element: Element, uri: string | undefined): JsonAttribute {
  const { vr, tag, length } = element;
  if (uri !== undefined) return { vr, BulkDataURI: uri };
  const base64Length = Math.ceil(length / 3) * 4;
  if (base64Length > constants.MAX_STRING_LENGTH) {
    throw new DicomError(
      "LIMIT_EXCEEDED",
      `${length} bytes are too many to put inline; give a URI`,
      { tag },
    );
  }
  return { vr, InlineBinary: asBuffer(element.bytes).toString("base64") };
}

/** What a JSON number cannot hold exactly becomes a string (PS3.18 F.2.3.1). */
function valuesToJson({ info, values }: Element): JsonValue[] {
  if (info.isText) return values as JsonValue[];
  if (info === VR.AT) return (values as Tag[]).map(tagToHex);
  const fits = info.kind === "bigint" ? Number.isSafeInteger : Number.isFinite;
  return values.map((value) => (fits(Number(value)) ? Number(value) : String(value)));
}

const isRecord = (value: unknown): value is Record<string, unknown> =>
  typeof value === "object" && value !== null && !Array.isArray(value);

const malformed = (problem: string, tag?: Tag): DicomError =>
  new DicomError("MALFORMED", `in DICOM JSON, ${problem}`, { tag });

export function fromJson(
  root: unknown,
  makeDataset: (sorted: Element[]) => Dataset,
  options: FromJsonOptions = {},
): Dataset {
  function readDataset(json: unknown, depth: number, parent?: Tag): Dataset {
    checkDepth(depth, { tag: parent });
    if (!isRecord(json)) throw malformed("a data set must be an object", parent);
    const elements = Object.entries(json).map(([key, attribute]) => {
      const tag = parseTag(key);
      if (tag === undefined || groupOf(tag) === DELIMITER_GROUP) {
        throw malformed("each key must be an attribute's tag, as eight hex digits", parent);
      }
      return readElement(tag, attribute, depth);
    });
    elements.sort((a, b) => a.tag - b.tag);
    const repeated = elements.find(({ tag }, index) => tag === elements[index + 1]?.tag);
    if (repeated) throw malformed("a tag may appear only once", repeated.tag);
    return makeDataset(elements);
  }

  function readElement(tag: Tag, attribute: unknown, depth: number): Element {
    if (!isRecord(attribute) || !isVr(attribute.vr)) {
      throw malformed("an attribute needs a known vr", tag);
    }
    const { vr: name, ...content } = attribute;
    const vr = VR[name];
    const [field = "Value", ...others] = Object.keys(content);
    if (others.length > 0 || !["Value", "InlineBinary", "BulkDataURI"].includes(field)) {
      throw malformed(
        "an attribute has at most one of Value, InlineBinary and BulkDataURI beside vr",
        tag,
      );
    }
    if (field !== "Value") {
      const bytes = readBinary(tag, field, content[field], options);
      if (vr === VR.SQ || bytes.length % vr.width !== 0) {
        throw malformed(`the bytes do not suit ${name}`, tag);
      }
      return valueElement(
        tag,
        vr,
        vr.kind === "bytes" ? copyBytes(tag, vr, bytes) : Buffer.from(bytes),
      );
    }
    const values = content.Value ?? [];
    if (!Array.isArray(values)) throw malformed("Value must be a list", tag);
    if (vr !== VR.SQ) return valueElement(tag, vr, encodeValues(tag, vr, values));
    const items = values.map((item) => readDataset(item ?? {}, depth + 1, tag));
    return sequenceElement(tag, items);
  }

  return readDataset(root, 0);
}

function readBinary(
  tag: Tag,
  field: string,
  given: unknown,
  { bulkData }: FromJsonOptions,
): Uint8Array {
  // The example in PS3.18 F.4 wraps the string in a list, and some writers follow it.
  const text: unknown = Array.isArray(given) && given.length === 1 ? given[0] : given;
  if (typeof text !== "string") throw malformed(`${field} must be a string`, tag);
  if (field === "BulkDataURI") {
    const bytes = bulkData?.(text);
    if (!bytes) {
      throw new DicomError("INVALID_ARGUMENT", "no bytes were given for its BulkDataURI", { tag });
    }
    return bytes;
  }
  const bytes = Buffer.from(text, "base64");
  // Buffer silently skips characters that are not base64.
  if (bytes.length !== Buffer.byteLength(text, "base64")) {
    throw malformed("InlineBinary must be base64", tag);
  }
  return bytes;
}
