// Worker thread tasks that parse a file and extract the values for the index.
import { DicomError, DicomFile } from "../../dicom/index.ts";
import { PublicError } from "../../platform/errors.ts";
import { hashFile } from "../../platform/files/hash.ts";
import { type Description, describe } from "../catalog/description.ts";
import type { Entry } from "../catalog/entries.ts";
import { flushToDisk } from "../store/durable.ts";
import { type FileToPlace, placeFile, type StagedFile } from "../store/place-file.ts";
import { throwIfInnerZip } from "./inner-zip.ts";
import { openLazily, READ_OPTIONS } from "./open.ts";
import { toJsonText } from "./values.ts";

const DICOMDIR = "1.2.840.10008.1.3.10";
/** The storage classes of the usual modalities, all of which must have pixels (PS3.4 B.5). */
const IMAGE_CLASS =
  /^1\.2\.840\.10008\.5\.1\.4\.1\.1\.(4(\.[134])?|481\.1|(1|2|3|6|7|12|13|20|128|130)(\..*)?)$/;

export interface Examined extends StagedFile {
  readonly description: Description;
}

export interface NewFile extends FileToPlace {
  /** Treats an image without pixels as a file that is still being written. */
  readonly requirePixels?: boolean;
  readonly isFromZip?: boolean;
}

/** Describes a new file, and puts it into the store. */
export async function examine({
  requirePixels,
  isFromZip,
  ...fileToPlace
}: NewFile): Promise<Examined> {
  const { path, content } = fileToPlace;
  if (isFromZip) await throwIfInnerZip(fileToPlace);
  const file = content ? DicomFile.fromBytes(content, READ_OPTIONS) : await openLazily(path);
  const description = describeInstance(file);
  // A file that was cut between two elements still parses.
  if (IMAGE_CLASS.test(description.instance.sopClassUid) && !file.dataset.has("PixelData")) {
    const problem = "it is of an image class but has no pixels";
    if (requirePixels) throw new DicomError("TRUNCATED", problem);
    description.warnings.push(problem);
  }
  return { ...(await placeFile(fileToPlace)), description };
}

/** Describes a file of the store. It is flushed too, since it may have been copied in by hand. */
export async function examineStored(path: string): Promise<Entry> {
  const description = describeInstance(await openLazily(path));
  const [stored] = await Promise.all([hashFile(path), flushToDisk(path)]);
  return { ...stored, description };
}

function describeInstance(file: DicomFile): Description {
  if (file.sopClassUid === DICOMDIR) {
    throw new DicomError("NOT_DICOM", "a DICOMDIR lists other files, and is no instance itself");
  }
  return describe(file);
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
  const fields = {
    sopClassUid,
    sopInstanceUid,
    transferSyntax,
    json: toJsonText(file.dataset, undefined),
  };
  try {
    return { ...fields, warnings: describeInstance(file).warnings, obstacle: undefined };
  } catch (error) {
    if (!(error instanceof PublicError || error instanceof DicomError)) throw error;
    return { ...fields, warnings: file.warnings, obstacle: error.message };
  }
}
