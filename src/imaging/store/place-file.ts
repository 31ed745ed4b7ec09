import { createHash } from "node:crypto";
import {
  closeSync,
  constants,
  fstatSync,
  fsync,
  linkSync,
  openSync,
  renameSync,
  writeSync,
} from "node:fs";
import { dirname } from "node:path";
import { promisify } from "node:util";
import { asDiskFull, systemCode } from "../../platform/errors.ts";
import { hashFile } from "../../platform/files/hash.ts";
import { flushToDisk, ignoreMissing } from "./durable.ts";
import type { StoredFile } from "./file-store.ts";
import { filePath } from "./layout.ts";

// This runs on a worker thread. Only the flushes are asynchronous, so that those of many files
// overlap. Waking another thread costs about as much as the other calls do.

const flush = promisify(fsync);
/** Direct I/O takes whole blocks only. */
const BLOCK_BYTES = 4096;

/** A complete file in the staging folder, whose content is on disk. */
export interface StagedFile extends StoredFile {
  readonly path: string;
  /**
   * Set if the file is also linked into the store, with that link on disk. It is unset if the name
   * already existed, or if the file system has no hard links.
   */
  readonly inode: bigint | undefined;
}

export interface FileToPlace {
  readonly root: string;
  /** From `Staging.newPath`. Without `content`, the file is already there. */
  readonly path: string;
  readonly content?: Uint8Array;
}

/**
 * Puts a file into the store before it is indexed, without the write lock. Its name in the staging
 * folder stays until it is indexed, and so tells the cleanup which files a crash interrupted.
 */
export async function placeFile({ root, path, content }: FileToPlace): Promise<StagedFile> {
  const { sha256, bytes } = content ? hashBytes(content) : await hashFile(path);
  const staged = `${path}.${sha256}`;
  const target = filePath(root, sha256);
  if (!content) renameSync(path, staged);
  const file = openSync(staged, content ? "wx" : "r", 0o600);
  try {
    if (content) writeContent(file, staged, content);
    const isLinked = tryLink(staged, target);
    const inode = isLinked ? fstatSync(file, { bigint: true }).ino : undefined;
    const flushes = [flush(file), flushFolder(dirname(target))];
    // We may report a duplicate of a file that another upload has linked and not yet flushed.
    if (!isLinked) flushes.push(flushToDisk(target).catch(ignoreMissing));
    // The descriptor must stay open until its flush ends, even if another one fails first.
    await Promise.allSettled(flushes);
    await Promise.all(flushes);
    return { sha256, bytes, path: staged, inode };
  } finally {
    closeSync(file);
  }
}

function hashBytes(content: Uint8Array): StoredFile {
  return { sha256: createHash("sha256").update(content).digest("hex"), bytes: content.length };
}

function writeContent(file: number, path: string, content: Uint8Array): void {
  const blocks = content.subarray(0, content.length - (content.length % BLOCK_BYTES));
  let written = tryWriteDirect(path, blocks);
  while (written < content.length) {
    written += writeSync(file, content, written, content.length - written, written);
  }
}

/**
 * Writes without the page cache, which saves a copy of bytes that must reach the disk at once
 * anyway. Returns how many were written: 0 where the system or the file system cannot do this.
 */
function tryWriteDirect(path: string, blocks: Uint8Array): number {
  if (!constants.O_DIRECT || blocks.length === 0) return 0;
  let file: number | undefined;
  try {
    file = openSync(path, constants.O_WRONLY | constants.O_DIRECT);
    return writeSync(file, blocks, 0, blocks.length, 0);
  } catch (error) {
    if (systemCode(error) === "EINVAL") return 0;
    throw error;
  } finally {
    if (file !== undefined) closeSync(file);
  }
}

/**
 * File systems without hard links give many different errors. `moveFiles` then renames the file
 * into the store.
 */
function tryLink(staged: string, target: string): boolean {
  try {
    linkSync(staged, target);
    return true;
  } catch (error) {
    if (asDiskFull(error)) throw error;
    return false;
  }
}

async function flushFolder(path: string): Promise<void> {
  const folder = openSync(path, "r");
  try {
    await flush(folder);
  } finally {
    closeSync(folder);
  }
}
