// Writes DICOM JSON as XML, in the Native DICOM Model (PS3.19 A.1).

import {
  attributeByTag,
  type DicomJson,
  type JsonAttribute,
  type PersonName,
} from "../../dicom/index.ts";
import { creatorTagOf, groupOf, makeTag, tagToHex } from "../../dicom/tag.ts";

const NAMESPACE = "http://dicom.nema.org/PS3.19/models/NativeDICOM";
const NAME_GROUPS = ["Alphabetic", "Ideographic", "Phonetic"] as const;
const NAME_PARTS = ["FamilyName", "GivenName", "MiddleName", "NamePrefix", "NameSuffix"];
/** XML 1.0 cannot carry other characters, not even as references. */
const NOT_IN_XML = /[^\t\n\r\u0020-\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/gu;

const escaped = (text: string): string =>
  text
    .replaceAll(NOT_IN_XML, "\ufffd")
    .replaceAll(/[&<>"\r]/g, (character) => `&#${character.charCodeAt(0)};`);

export function toXml(json: DicomJson): string {
  const root = `<NativeDicomModel xmlns="${NAMESPACE}" xml:space="preserve">`;
  return `<?xml version="1.0" encoding="UTF-8"?>\n${root}${datasetXml(json)}</NativeDicomModel>`;
}

function datasetXml(json: DicomJson): string {
  const attributes = Object.keys(json)
    .sort()
    .map((key) => {
      const attribute = json[key] as JsonAttribute;
      const opening = `<DicomAttribute ${identifyingAttributes(json, key)} vr="${attribute.vr}">`;
      return `${opening}${contentXml(attribute)}</DicomAttribute>`;
    });
  return attributes.join("");
}

/** A private attribute is named by its creator, and its tag omits the block number. */
function identifyingAttributes(json: DicomJson, key: string): string {
  const tag = Number.parseInt(key, 16);
  const creatorTag = creatorTagOf(tag);
  const creator = creatorTag === undefined ? undefined : json[tagToHex(creatorTag)]?.Value?.[0];
  if (typeof creator === "string") {
    const withoutBlock = tagToHex(makeTag(groupOf(tag), tag & 0xff));
    return `tag="${withoutBlock}" privateCreator="${escaped(creator)}"`;
  }
  const keyword = attributeByTag(tag)?.keyword;
  return keyword ? `tag="${key}" keyword="${keyword}"` : `tag="${key}"`;
}

function contentXml({ vr, Value = [], InlineBinary, BulkDataURI }: JsonAttribute): string {
  if (BulkDataURI !== undefined) return `<BulkData uri="${escaped(BulkDataURI)}"/>`;
  if (InlineBinary !== undefined) return `<InlineBinary>${InlineBinary}</InlineBinary>`;
  const values = Value.map((value, index) => {
    const numbered = (name: string, content: string): string =>
      `<${name} number="${index + 1}">${content}</${name}>`;
    if (vr === "SQ") return numbered("Item", datasetXml(value as DicomJson));
    if (vr === "PN") return numbered("PersonName", nameXml(value as PersonName | null));
    return numbered("Value", escaped(String(value ?? "")));
  });
  return values.join("");
}

function nameXml(name: PersonName | null): string {
  const element = (tagName: string, content: string): string =>
    content ? `<${tagName}>${content}</${tagName}>` : "";
  const groups = NAME_GROUPS.map((group) => {
    const parts = name?.[group]?.split("^") ?? [];
    const content = NAME_PARTS.map((part, index) => element(part, escaped(parts[index] ?? "")));
    return element(group, content.join(""));
  });
  return groups.join("");
}
