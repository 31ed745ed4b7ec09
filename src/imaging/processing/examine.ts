import { createHash } from "node:crypto";
import { closeSync, fdatasync, openSync, writeFileSync } from "node:fs";
import { promisify } from "node:util";
import { DicomError, DicomFile } from "../../dicom/index.ts";
import { PublicError } from "../../platform/errors.ts";
import { hashFile } from "../../platform/files/hash.ts";
import { type Description, describe } from "../catalog/description.ts";
import { flushToDisk } from "../store/durable.ts";
import type { StoredFile } from "../store/file-store.ts";
import { openLazily, READ_OPTIONS } from "./open.ts";
import { toJsonText } from "./values.ts";

const DICOMDIR = "1.2.840.10008.1.3.10";
/** The storage classes of the usual modalities, all of which must have pixels (PS3.4 B.5). */
const IMAGE_CLASS =
  /^1\.2\.840\.10008\.5\.1\.4\.1\.1\.(4(\.[134])?|481\.1|(1|2|3|6|7|12|13|20|128|130)(\..*)?)$/;
const flushData = promisify(fdatasync);

export interface Examined extends StoredFile {
  readonly description: Description;
  /** True for an image without Pixel Data, as when a file was cut between two elements. */
  readonly lacksPixels: boolean;
}

/** Describes a file and flushes it to disk. With `content`, it writes the file first. */
export async function examine({
  path,
  content,
}: {
  path: string;
  content?: Uint8Array;
}): Promise<Examined> {
  const file = content ? DicomFile.fromBytes(content, READ_OPTIONS) : await openLazily(path);
  const description = describeInstance(file);
  const lacksPixels =
    IMAGE_CLASS.test(description.instance.sopClassUid) && !file.dataset.has("PixelData");
  if (lacksPixels) description.warnings.push("it is of an image class but has no pixels");
  const [stored] = content
    ? [await writeAndHash(path, content)]
    : await Promise.all([hashFile(path), flushToDisk(path)]);
  return { ...stored, description, lacksPixels };
}

function describeInstance(file: DicomFile): Description {
  if (file.sopClassUid === DICOMDIR) {
    throw new DicomError("NOT_DICOM", "a DICOMDIR lists other files, and is no instance itself");
  }
  return describe(file);
}

async function writeAndHash(path: string, content: Uint8Array): Promise<StoredFile> {
  const descriptor = openSync(path, "wx", 0o600);
  try {
    writeFileSync(descriptor, content);
    const flushed = flushData(descriptor);
    const sha256 = createHash("sha256").update(content).digest("hex");
    await flushed;
    return { sha256, bytes: content.length };
  } finally {
    closeSync(descriptor);
  }
}

export interface Inspection {
  readonly sopClassUid: string | undefined;
  readonly sopInstanceUid: string | undefined;
  readonly transferSyntax: string;
  readonly warnings: readonly string[];
  /** Why the archive would reject the file. */
  readonly obstacle: string | undefined;
  readonly json: string;
}

export async function inspect(path: string): Promise<Inspection> {
  const file = await openLazily(path);
  const { sopClassUid, sopInstanceUid, transferSyntax } = file;
  const facts = {
    sopClassUid,
    sopInstanceUid,
    transferSyntax,
    json: toJsonText(file.dataset, undefined),
  };
  try {
    return { ...facts, warnings: describeInstance(file).warnings, obstacle: undefined };
  } catch (error) {
    if (!(error instanceof PublicError || error instanceof DicomError)) throw error;
    return { ...facts, warnings: file.warnings, obstacle: error.message };
  }
}
