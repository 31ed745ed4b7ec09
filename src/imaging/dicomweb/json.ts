import {
  attributeByKeyword,
  type DicomJson,
  type JsonAttribute,
  tagToHex,
} from "../../dicom/index.ts";

type Values = NonNullable<JsonAttribute["Value"]>;

/**
 * DICOM JSON from values by keyword. Undefined ones are omitted, and an empty list is an empty
 * attribute.
 */
export function dicomJson(
  values: Readonly<Record<string, Values | string | number | undefined>>,
): DicomJson {
  const json: DicomJson = {};
  for (const [keyword, value] of Object.entries(values)) {
    const attribute = attributeByKeyword(keyword);
    if (!attribute) throw new Error(`${keyword} is no keyword`);
    if (value === undefined) continue;
    const [vr] = attribute.vrs;
    const Value = Array.isArray(value) ? value : [value];
    json[tagToHex(attribute.tag)] = Value.length > 0 ? { vr, Value } : { vr };
  }
  return json;
}

/** PS3.18 F.2.2 requires the attributes in the order of their tags. */
export function toSortedText(json: DicomJson): string {
  const attributes = Object.keys(json)
    .sort()
    .map((key) => `"${key}":${JSON.stringify(json[key])}`);
  return `{${attributes}}`;
}
