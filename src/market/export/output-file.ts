import { randomBytes } from "node:crypto";
import { open, realpath, rename, rm, stat } from "node:fs/promises";
import { dirname, join } from "node:path";
import { describeError, SetupError, systemCode } from "../../platform/errors.ts";

const REASONS: Readonly<Record<string, string>> = {
  ENOENT: "its folder does not exist",
  ENOTDIR: "its folder does not exist",
  EACCES: "permission was denied",
  EROFS: "the disk is read-only",
  ENOSPC: "the disk is full",
  EDQUOT: "the disk quota is used up",
  EFBIG: "the file would be too large for this disk",
};

/**
 * Lets `writeContent` write a temporary file beside `path`, and renames it when it is complete and
 * synced to disk. After a failure the temporary file is deleted, and an existing file at `path` is
 * unchanged.
 */
export async function writeWholeFile<T>(
  path: string,
  writeContent: (write: (chunk: Uint8Array) => Promise<void>) => Promise<T>,
): Promise<T> {
  const throwWriteError = (error: unknown): never => {
    throw new SetupError(
      `Cannot write ${path}: ${REASONS[systemCode(error) ?? ""] ?? describeError(error)}.`,
    );
  };
  // If `path` is a symbolic link, its target is replaced and the link is kept.
  const target = await realpath(path).catch(() => path);
  const existing = await stat(target).catch(() => undefined);
  if (existing && !existing.isFile()) throwWriteError("it is not a regular file");
  const temporary = join(dirname(target), `tickscan-${randomBytes(4).toString("hex")}.partial`);
  const file = await open(temporary, "wx", existing?.mode).catch(throwWriteError);
  try {
    // Unlike `write`, `appendFile` continues after a partial write, so a full disk is noticed.
    const result = await writeContent((chunk) => file.appendFile(chunk).catch(throwWriteError));
    await file.sync().catch(throwWriteError);
    await file.close().catch(throwWriteError);
    await rename(temporary, target).catch(throwWriteError);
    return result;
  } catch (error) {
    await file.close().catch(() => {});
    await rm(temporary, { force: true });
    throw error;
  }
}
