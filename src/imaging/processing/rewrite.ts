import { createHash } from "node:crypto";
import { stat, writeFile } from "node:fs/promises";
import {
  attributeByKeyword,
  Dataset,
  DicomFile,
  type DicomJson,
  generateUid,
  type Input,
  parseTag,
  type Vr,
} from "../../dicom/index.ts";
import { groupOf, META_GROUP } from "../../dicom/tag.ts";
import { PublicError } from "../../platform/errors.ts";
import { REQUESTS_KEY, TIMEZONE_KEY } from "../catalog/attributes.ts";
import { describe } from "../catalog/description.ts";
import { LIMITS } from "../limits.ts";
import { READ_OPTIONS } from "./open.ts";

// Worker thread tasks that create, edit and convert files. Each writes a new file at `output`.

export interface AttributeChange {
  /** The attribute's keyword, or its tag in hex. */
  readonly key: string;
  /** As `Dataset.set` takes it; for a sequence, a list of data sets in DICOM JSON. */
  readonly value?: unknown;
  readonly vr?: string | null;
}

export interface Edit {
  readonly set?: readonly AttributeChange[] | null;
  readonly remove?: readonly string[] | null;
  readonly transferSyntax?: string;
}

export const writeDicom = (
  output: string,
  file: DicomFile,
  transferSyntax?: string,
): Promise<void> => writeFile(output, file.toBytes({ transferSyntax }), { mode: 0o600 });

/** The same data set in another syntax, under the same UID. */
export async function convert(input: {
  path: string;
  output: string;
  transferSyntax: string;
}): Promise<void> {
  await writeDicom(input.output, await openWhole(input.path), input.transferSyntax);
}

/** Generates the study, series and instance UIDs that the JSON lacks. */
export async function create(input: {
  json: unknown;
  output: string;
  transferSyntax?: string;
}): Promise<void> {
  const dataset = Dataset.fromJSON(input.json);
  for (const keyword of ["StudyInstanceUID", "SeriesInstanceUID", "SOPInstanceUID"]) {
    if (!dataset.string(keyword)) dataset.set(keyword, generateUid());
  }
  await writeDicom(input.output, DicomFile.create(dataset, input.transferSyntax));
}

/** A changed copy under a new SOP Instance UID. */
export async function edit(input: Edit & { path: string; output: string }): Promise<void> {
  const file = await openWhole(input.path);
  const { dataset } = file;
  const before = describe(file);
  const changes = input.set ?? [];
  dataset.set("SOPInstanceUID", generateUid());
  if (changes.some(({ value }) => /\P{ASCII}/u.test(JSON.stringify(value ?? null)))) {
    dataset.set("SpecificCharacterSet", "ISO_IR 192");
  }
  for (const key of input.remove ?? []) dataset.delete(checkedKey(key));
  for (const { key, value = null, vr } of changes) {
    dataset.set(checkedKey(key), toInput(value), (vr ?? undefined) as Vr | undefined);
  }

  // A study has one patient and one description, so a copy that changes them needs a study of its
  // own. The same applies to a series. Equal edits give equal UIDs, which keeps the edited slices
  // of a series together.
  const after = describe(file);
  for (const [level, keyword] of [
    ["study", "StudyInstanceUID"],
    ["series", "SeriesInstanceUID"],
  ] as const) {
    const content = identityOf(dataset.string("StudyInstanceUID"), after[level].attributes);
    const isUnchanged = content === identityOf(before.study.uid, before[level].attributes);
    if (!isUnchanged && after[level].uid === before[level].uid) {
      dataset.set(keyword, uidFromText(content));
    }
  }
  await writeDicom(input.output, file, input.transferSyntax);
}

/** Stored UIDs are hashes of this text, so attributes added in later versions are omitted. */
function identityOf(studyUid: string | undefined, attributes: DicomJson): string {
  const { [TIMEZONE_KEY]: _timezone, [REQUESTS_KEY]: _requests, ...identifying } = attributes;
  return JSON.stringify([studyUid, identifying]);
}

export const uidFromText = (text: string): string =>
  `2.25.${BigInt(`0x${createHash("sha256").update(text).digest("hex").slice(0, 32)}`)}`;

async function openWhole(path: string): Promise<DicomFile> {
  if ((await stat(path)).size > LIMITS.rewrittenBytes) {
    throw new PublicError(
      "LIMIT_EXCEEDED",
      `Only files up to ${LIMITS.rewrittenBytes} bytes are rewritten.`,
    );
  }
  return DicomFile.open(path, READ_OPTIONS);
}

function checkedKey(key: string): string {
  if (groupOf(attributeByKeyword(key)?.tag ?? parseTag(key) ?? 0) !== META_GROUP) return key;
  throw new PublicError(
    "BAD_USER_INPUT",
    "The meta group follows the data set, and cannot be edited.",
  );
}

function toInput(value: unknown): Input {
  const isItem = (item: unknown): boolean =>
    typeof item === "object" &&
    item !== null &&
    Object.keys(item).every((key) => parseTag(key) !== undefined);
  return Array.isArray(value) && value.every(isItem)
    ? value.map((item) => Dataset.fromJSON(item))
    : (value as Input);
}
