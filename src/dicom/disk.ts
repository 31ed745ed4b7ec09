// Reads parts of a file from disk, and writes a whole file atomically.
import { constants as bufferLimits } from "node:buffer";
import { randomUUID } from "node:crypto";
import { constants, type Stats } from "node:fs";
import { type FileHandle, open, realpath, rename, rm, stat, writeFile } from "node:fs/promises";
import { dirname, join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { getSystemErrorMap } from "node:util";
import { DicomError } from "./errors.ts";

export interface Range {
  readonly start: number;
  readonly length: number;
}

export type ReadRange = (range: Range) => Promise<Buffer>;

// Node refuses to move 2 GiB or more in one call.
const MAX_BYTES_PER_CALL = 2 ** 30;

const absolutePath = (path: string | URL): string =>
  path instanceof URL ? fileURLToPath(path) : resolve(path);
const versionOf = ({ ino, size, mtimeMs }: Stats): string => `${ino} ${size} ${mtimeMs}`;

/** Node's message is not used: it contains the path, which often has a patient's name. */
function toIoError(action: string, cause: unknown): DicomError {
  if (cause instanceof DicomError) return cause;
  const { errno = 0, code = "unknown error" } = cause as NodeJS.ErrnoException;
  const meaning = getSystemErrorMap().get(errno)?.[1];
  const problem = `cannot ${action} the file: ${meaning ? `${meaning} (${code})` : code}`;
  return new DicomError("IO", problem, {}, { cause: { code, errno } });
}

/**
 * A file that is read in parts. It is open only during a read, and must not change between reads.
 */
export class DiskFile {
  readonly #path: string;
  #version: string | undefined;

  constructor(path: string | URL) {
    this.#path = absolutePath(path);
  }

  /** Opens the file, runs `work` and closes the file. */
  async use<T>(work: (read: ReadRange, size: number) => Promise<T>): Promise<T> {
    // Without O_NONBLOCK, opening a named pipe would wait for a writer.
    const handle = await withReadErrors(
      open(this.#path, constants.O_RDONLY | constants.O_NONBLOCK),
    );
    try {
      const stats = await withReadErrors(handle.stat());
      if (!stats.isFile()) {
        throw new DicomError("IO", "cannot read the file: it is a folder or a device");
      }
      this.#version ??= versionOf(stats);
      if (this.#version !== versionOf(stats)) {
        throw new DicomError("IO", "the file changed after it was opened");
      }
      return await work((range) => withReadErrors(readRange(handle, range)), stats.size);
    } finally {
      await handle.close();
    }
  }
}

const withReadErrors = <T>(operation: Promise<T>): Promise<T> =>
  operation.catch((error) => Promise.reject(toIoError("read", error)));

async function readRange(handle: FileHandle, { start, length }: Range): Promise<Buffer> {
  if (length > bufferLimits.MAX_LENGTH) {
    throw new DicomError(
      "LIMIT_EXCEEDED",
      `${length} bytes do not fit in one buffer; open the file lazily`,
    );
  }
  const bytes = Buffer.allocUnsafeSlow(length);
  for (let done = 0; done < length; ) {
    const wanted = Math.min(length - done, MAX_BYTES_PER_CALL);
    const { bytesRead } = await handle.read(bytes, done, wanted, start + done);
    if (bytesRead === 0) {
      throw new DicomError("IO", "the file shrank while it was read", { offset: start + done });
    }
    done += bytesRead;
  }
  return bytes;
}

/**
 * Writes a file so that a crash leaves either the old content or the complete new content. A
 * replaced file keeps its permissions.
 */
export async function writeAtomically(
  path: string | URL,
  parts: readonly Uint8Array[],
): Promise<void> {
  const target = await realpath(path).catch(() => absolutePath(path));
  const temporary = join(dirname(target), `.${randomUUID()}.tmp`);
  try {
    const existing = await stat(target).catch(() => undefined);
    if (existing && !existing.isFile()) {
      throw new DicomError("IO", "cannot write over a folder or a device");
    }
    await flushAndClose(await open(temporary, "wx", existing ? 0o600 : 0o666), async (handle) => {
      if (existing) await handle.chmod(existing.mode & 0o777);
      await writeFile(handle, parts);
    });
    await rename(temporary, target);
    // The rename is durable only after the folder is flushed. Windows cannot open a folder.
    if (process.platform !== "win32") await flushAndClose(await open(dirname(target), "r"));
  } catch (error) {
    await rm(temporary, { force: true }).catch(() => undefined);
    throw toIoError("write", error);
  }
}

/** Runs `work` first, if it is given. */
async function flushAndClose(
  handle: FileHandle,
  work?: (handle: FileHandle) => Promise<void>,
): Promise<void> {
  try {
    await work?.(handle);
    await handle.sync();
  } finally {
    await handle.close();
  }
}
