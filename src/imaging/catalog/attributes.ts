// The DICOM attributes that are copied into the index (the database tables) for searching.
import {
  attributeByKeyword,
  Dataset,
  type DicomJson,
  parseTag,
  tagToHex,
} from "../../dicom/index.ts";
import { LIMITS } from "../limits.ts";

export type Level = "patient" | "study" | "series" | "instance";
/** The levels that have a UID and a DICOMweb URL. */
export type UidLevel = Exclude<Level, "patient">;

/** What the index keeps of each level, and so what QIDO-RS can match (PS3.18 10.6.3.3). */
export const INDEXED_KEYWORDS: Readonly<Record<UidLevel, readonly string[]>> = {
  study: [
    "StudyDate",
    "StudyTime",
    "AccessionNumber",
    "ReferringPhysicianName",
    "StudyDescription",
    "PatientName",
    "PatientID",
    "IssuerOfPatientID",
    "PatientBirthDate",
    "PatientSex",
    "PatientAge",
    "StudyInstanceUID",
    "StudyID",
  ],
  series: [
    "SeriesDate",
    "SeriesTime",
    "Modality",
    "Manufacturer",
    "InstitutionName",
    "SeriesDescription",
    "BodyPartExamined",
    "ProtocolName",
    "SeriesInstanceUID",
    "SeriesNumber",
    "PerformedProcedureStepStartDate",
    "PerformedProcedureStepStartTime",
  ],
  instance: [
    "SOPClassUID",
    "SOPInstanceUID",
    "InstanceNumber",
    "NumberOfFrames",
    "Rows",
    "Columns",
    "BitsAllocated",
  ],
};

/** The key in DICOM JSON of a keyword or tag. Undefined for text that is neither. */
export function jsonKeyOf(keywordOrTag: string): string | undefined {
  const tag = attributeByKeyword(keywordOrTag)?.tag ?? parseTag(keywordOrTag);
  return tag === undefined ? undefined : tagToHex(tag);
}

export const TIMEZONE_KEY = "00080201";
export const REQUESTS_KEY = "00400275";
/** What is kept of each item of the Request Attributes Sequence (PS3.18 table 10.6.1-5). */
export const REQUEST_KEYWORDS = ["ScheduledProcedureStepID", "RequestedProcedureID"];

/**
 * The indexed attributes that rows written by version 0.1 lack. A new row always has their keys,
 * with no value if the file has none. So a missing key marks a row that must still be upgraded.
 */
export function newerAttributes(dataset: Dataset, level: UidLevel): DicomJson {
  if (level === "instance") return {};
  const timezone: DicomJson = {
    [TIMEZONE_KEY]: { vr: "SH" },
    ...textAttributes(dataset, ["TimezoneOffsetFromUTC"]),
  };
  if (level === "study") return timezone;
  const sequence = dataset.get(REQUESTS_KEY);
  const items = sequence?.vr === "SQ" ? sequence.items : [];
  const Value = items.map((item) => textAttributes(item, REQUEST_KEYWORDS));
  return { ...timezone, [REQUESTS_KEY]: Value.length > 0 ? { vr: "SQ", Value } : { vr: "SQ" } };
}

function textAttributes(dataset: Dataset, keywords: readonly string[]): DicomJson {
  const kept = new Dataset();
  for (const keyword of keywords) {
    const element = dataset.get(keyword);
    if (element?.info.isText && element.length <= LIMITS.indexedValueBytes) kept.add(element);
  }
  return kept.toJSON();
}
