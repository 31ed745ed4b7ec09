import { createHash } from "node:crypto";
import { Dataset, DicomError, type DicomFile, type DicomJson } from "../../dicom/index.ts";
import { PublicError } from "../../platform/errors.ts";
import { toStorableJson } from "../../platform/json.ts";
import { LIMITS } from "../limits.ts";
import { isUid } from "../urls.ts";
import { INDEXED_KEYWORDS, newerAttributes, type UidLevel } from "./attributes.ts";
import { fold, foldName, searchName } from "./folding.ts";
import { planeOf } from "./geometry.ts";

/** How JSON writes a NUL or a lone surrogate, both of which PostgreSQL refuses. */
const UNSTORABLE_ESCAPE = /\\u(0000|d[89a-f])/;

/** What the index keeps about one file. The keys match the Drizzle tables. */
export type Description = ReturnType<typeof describe>;
export type Person = ReturnType<typeof describePerson>;

/** Throws if the file lacks a valid UID. An unreadable value is omitted, with a warning. */
export function describe(file: DicomFile) {
  const values = new ValueReader(file.dataset);
  const study = describeStudy(values);
  const plane = planeOf(file.dataset);
  const description = {
    patient: describePerson(values, study.uid),
    study,
    series: {
      uid: checkedUid("SeriesInstanceUID", values.text("SeriesInstanceUID")),
      number: values.integer("SeriesNumber"),
      modality: values.text("Modality"),
      ...descriptionColumns(values.text("SeriesDescription")),
      bodyPart: values.text("BodyPartExamined"),
      normal: plane?.normal ?? null,
      attributes: values.json("series"),
    },
    instance: {
      uid: checkedUid("SOPInstanceUID", file.sopInstanceUid),
      sopClassUid: checkedUid("SOPClassUID", file.sopClassUid),
      transferSyntax: file.transferSyntax,
      number: values.integer("InstanceNumber"),
      position: plane?.position ?? null,
      rows: values.integer("Rows"),
      columns: values.integer("Columns"),
      frameCount: values.tryRead("NumberOfFrames", () => file.frameCount) ?? 0,
      photometricInterpretation: values.text("PhotometricInterpretation"),
      attributes: values.json("instance"),
    },
    warnings: [...file.warnings, ...values.warnings],
  };
  // Cleaning is slow, and few files need it.
  return UNSTORABLE_ESCAPE.test(JSON.stringify(description))
    ? (JSON.parse(toStorableJson(description)) as typeof description)
    : description;
}

function describeStudy(values: ValueReader) {
  const date = values.date("StudyDate");
  const time = values.text("StudyTime");
  const timeDigits = /^\d{0,6}/.exec(time?.replaceAll(":", "") ?? "")?.[0] ?? "";
  return {
    uid: checkedUid("StudyInstanceUID", values.text("StudyInstanceUID")),
    date,
    time,
    // A sort key. It is negative, so ascending order puts the newest first and the undated last.
    recency: date ? -Number(date.replaceAll("-", "") + timeDigits.padEnd(6, "0")) : 0,
    accessionNumber: values.text("AccessionNumber"),
    ...descriptionColumns(values.text("StudyDescription")),
    attributes: values.json("study"),
  };
}

/** The id is for a new patient. If a stored patient has the same details, that one is used. */
function describePerson(values: ValueReader, studyUid: string) {
  const person = {
    patientId: values.text("PatientID"),
    issuer: values.text("IssuerOfPatientID"),
    name: values.text("PatientName"),
    birthDate: values.date("PatientBirthDate"),
    sex: values.text("PatientSex"),
  };
  // Stored ids are hashes of this JSON, so its keys and their order must never change.
  const identity = [
    {
      patient_id: person.patientId,
      issuer: person.issuer,
      name: foldName(person.name ?? ""),
      birth_date: person.birthDate,
      sex: person.sex,
    },
    person.patientId ? null : studyUid,
  ];
  const id = createHash("sha256").update(JSON.stringify(identity)).digest("hex").slice(0, 32);
  return { id, ...person, searchName: searchName(person.name) };
}

function descriptionColumns(description: string | null) {
  return { description, searchDescription: description && fold(description) };
}

function checkedUid(keyword: string, uid: string | null | undefined): string {
  if (uid && isUid(uid)) return uid;
  throw new PublicError(
    "BAD_USER_INPUT",
    uid ? `Its ${keyword} is not a UID.` : `It has no ${keyword}.`,
  );
}

/** Reads the values to index, and collects a warning for each invalid one. */
class ValueReader {
  readonly warnings = new Set<string>();

  constructor(private readonly dataset: Dataset) {}

  text(keyword: string): string | null {
    return this.tryRead(keyword, () => this.dataset.string(keyword));
  }

  date(keyword: string): string | null {
    const day = this.tryRead(keyword, () => this.dataset.date(keyword));
    // PostgreSQL has no year 0.
    return day?.startsWith("0000") ? this.#omitWithWarning(keyword) : day;
  }

  integer(keyword: string): number | null {
    const number = this.tryRead(keyword, () => this.dataset.number(keyword));
    return number === null || number === (number | 0) ? number : this.#omitWithWarning(keyword);
  }

  json(level: UidLevel): DicomJson {
    const kept = new Dataset();
    for (const keyword of INDEXED_KEYWORDS[level]) {
      const element = this.tryRead(keyword, () => this.dataset.get(keyword));
      if (element && element.vr !== "SQ") kept.add(element);
    }
    return { ...kept.toJSON(), ...newerAttributes(this.dataset, level) };
  }

  tryRead<Value>(keyword: string, read: () => Value | undefined): Value | null {
    if ((this.dataset.get(keyword)?.length ?? 0) > LIMITS.indexedValueBytes) {
      return this.#omitWithWarning(keyword);
    }
    try {
      return read() ?? null;
    } catch (error) {
      if (error instanceof DicomError) return this.#omitWithWarning(keyword);
      throw error;
    }
  }

  #omitWithWarning(keyword: string): null {
    this.warnings.add(
      `${keyword} is not valid, so it is kept in the file and left out of the index`,
    );
    return null;
  }
}
