import { DicomError, DicomFile } from "../../dicom/index.ts";
import { PublicError } from "../../platform/errors.ts";
import { hasZipSignature, type ZipMember, ZipReader } from "../../platform/files/zip.ts";
import { LIMITS } from "../limits.ts";
import type { FileToPlace } from "../store/place-file.ts";
import { isJavaArchive, readStart, startsLikeZip } from "../zips.ts";
import { READ_OPTIONS } from "./open.ts";

/**
 * Throws if a member of a zip is itself a zip. The error makes it a failed file, or only a skipped
 * one if the inner zip has no DICOM files.
 */
export async function throwIfInnerZip({ path, content }: FileToPlace): Promise<void> {
  const bytes = content && Buffer.from(content.buffer, content.byteOffset, content.length);
  if (!startsLikeZip(bytes ?? (await readStart(path)))) return;
  if (await mayHoldInstances(bytes ?? path)) {
    throw new PublicError("BAD_USER_INPUT", "It is a zip within a zip; unzip the outer one first.");
  }
  throw new DicomError("NOT_DICOM", "not DICOM: it is a zip with no DICOM file in it");
}

/** Returns true when unsure, so that no image is skipped without a report. */
async function mayHoldInstances(source: string | Buffer): Promise<boolean> {
  let zip: ZipReader | undefined;
  try {
    zip = await ZipReader.open(source);
    if (zip.entryCount > LIMITS.filesPerBatch) return true;
    for (const member of await zip.members()) {
      if (await mayBeInstance(member)) return true;
    }
    return false;
  } catch {
    return true;
  } finally {
    zip?.close();
  }
}

/** Looks at the first chunk only. */
async function mayBeInstance(member: ZipMember): Promise<boolean> {
  for await (const start of member.open()) {
    if (isJavaArchive(member.name, start)) return false;
    return hasZipSignature(start) || startsLikeDicom(start);
  }
  return false;
}

function startsLikeDicom(start: Buffer): boolean {
  try {
    DicomFile.fromBytes(start, READ_OPTIONS);
    return true;
  } catch (error) {
    return !(error instanceof DicomError && ["NOT_DICOM", "TOO_SMALL"].includes(error.code));
  }
}
