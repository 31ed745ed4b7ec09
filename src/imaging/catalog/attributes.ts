import { attributeByKeyword, parseTag, tagToHex } from "../../dicom/index.ts";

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
