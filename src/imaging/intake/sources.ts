import { createReadStream } from "node:fs";
import { stat } from "node:fs/promises";
import { DicomError } from "../../dicom/errors.ts";
import { PublicError, systemCode } from "../../platform/errors.ts";
import { walk } from "../../platform/files/walk.ts";
import { totalSize, ZipError, type ZipMember, ZipReader } from "../../platform/files/zip.ts";
import { LIMITS } from "../limits.ts";
import { isJavaArchive, readStart, startsLikeZip } from "../zips.ts";

/** A file to be stored. Its content must be read or skipped before the next source is asked for. */
export interface Source {
  /** For the report only: it never becomes a path or reaches a log. */
  readonly name: string;
  /** For a member of a zip, the fraction (0 to 1) of the members that came before it. */
  readonly zipProgress?: number;
  /**
   * Yields chunks, singly or in lists. Throws a `PublicError` or a `DicomError` when the source
   * itself is the cause.
   */
  content(): AsyncIterable<Buffer | Buffer[]>;
}

const READ_BYTES = 2 ** 20;

/** Node's message is not used: it contains the path, which often has a patient's name. */
function toSourceError(error: unknown): PublicError | DicomError {
  if (error instanceof PublicError || error instanceof DicomError) return error;
  if (error instanceof ZipError) {
    return new PublicError(
      "BAD_USER_INPUT",
      error.reason === "encrypted"
        ? "The zip has a password; unzip it first."
        : "Its checksum in the zip is wrong.",
    );
  }
  const code = systemCode(error);
  const isFileSystemError = code?.startsWith("E") && !code.startsWith("ERR_");
  return new PublicError(
    "BAD_USER_INPUT",
    isFileSystemError ? `It cannot be read (${code}).` : "The zip is damaged.",
  );
}

const failingSource = (name: string, error: unknown): Source => ({
  name,
  content: () => {
    throw toSourceError(error);
  },
});

/**
 * Every file at or below a path, by name. One that cannot be read is listed too, so that it is
 * reported.
 */
export async function* filesUnder(path: string): AsyncGenerator<string> {
  for await (const entry of walk(path, { repeatFiles: true })) yield entry.path;
}

/**
 * The file itself, or the members of a zip. A zip is detected by its content, since DICOM files may
 * have any name.
 */
export async function* sourcesIn(path: string, name = path): AsyncGenerator<Source> {
  try {
    await requireRegularFile(path);
    const start = await readStart(path);
    if (isJavaArchive(name, start)) throw javaArchiveError();
    if (startsLikeZip(start)) {
      yield* membersOf(path, name);
    } else {
      yield { name, content: () => fileContent(path) };
    }
  } catch (error) {
    yield failingSource(name, error);
  }
}

async function requireRegularFile(path: string): Promise<void> {
  const stats = await stat(path);
  if (!stats.isFile() && !stats.isDirectory()) {
    throw new PublicError("BAD_USER_INPUT", "It is no regular file.");
  }
}

const javaArchiveError = (): DicomError =>
  new DicomError("NOT_DICOM", "not DICOM: it is a Java program");

async function* fileContent(path: string): AsyncGenerator<Buffer> {
  try {
    yield* createReadStream(path, { highWaterMark: READ_BYTES });
  } catch (error) {
    throw toSourceError(error);
  }
}

async function* membersOf(path: string, name: string): AsyncGenerator<Source> {
  const zip = await ZipReader.open(path);
  try {
    if (zip.entryCount > LIMITS.filesPerBatch) {
      throw new PublicError(
        "LIMIT_EXCEEDED",
        `A zip may hold ${LIMITS.filesPerBatch} files at most.`,
      );
    }
    const members = await zip.members();
    const expanded = totalSize(members);
    if (expanded > Math.max(LIMITS.zipAllowanceBytes, zip.fileSize * LIMITS.zipExpansion)) {
      throw new PublicError(
        "LIMIT_EXCEEDED",
        `The zip expands over ${LIMITS.zipExpansion} times; unzip it first.`,
      );
    }
    for (const [index, member] of members.entries()) {
      yield {
        name: `${name}/${member.name}`,
        zipProgress: index / members.length,
        content: () => memberContent(member),
      };
    }
  } finally {
    zip.close();
  }
}

async function* memberContent(member: ZipMember): AsyncGenerator<Buffer> {
  let isFirstChunk = true;
  try {
    for await (const chunk of member.open()) {
      if (isFirstChunk && isJavaArchive(member.name, chunk)) throw javaArchiveError();
      isFirstChunk = false;
      yield chunk;
    }
  } catch (error) {
    throw toSourceError(error);
  }
}
