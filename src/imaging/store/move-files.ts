import { randomUUID } from "node:crypto";
import { closeSync, existsSync, fsyncSync, openSync, renameSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { filePath, journalFolder } from "./layout.ts";

export interface FileMoves {
  /** Staged files whose content is already on disk. */
  readonly added: readonly { readonly sha256: string; readonly path: string }[];
  /** The hashes of files whose rows are being deleted. */
  readonly removed: readonly string[];
}

/**
 * Writes a journal (a list of the hashes, for cleanup after a crash), moves the added files into
 * the store, flushes their folders, and returns the journal's path. It is used for removals, and
 * for the few files that `placeFile` could not link. All writers wait for it, so it uses
 * synchronous calls on its own thread.
 */
export function moveFiles({ root, added, removed }: FileMoves & { root: string }): string {
  // A file that already exists is not listed, so that a rollback does not remove it.
  const newHashes = added
    .map(({ sha256 }) => sha256)
    .filter((hash) => !existsSync(filePath(root, hash)));
  const journalPath = join(journalFolder(root), randomUUID());
  // Only removals need a flush. Losing the journal of an addition leaves a harmless whole file.
  writeFileSync(journalPath, [...newHashes, ...removed].join("\n"), {
    mode: 0o600,
    flush: removed.length > 0,
  });
  const folders = new Set(removed.length > 0 ? [dirname(journalPath)] : []);
  for (const { sha256, path } of added) {
    renameSync(path, filePath(root, sha256));
    folders.add(dirname(filePath(root, sha256)));
  }
  for (const folder of folders) {
    const descriptor = openSync(folder, "r");
    try {
      fsyncSync(descriptor);
    } finally {
      closeSync(descriptor);
    }
  }
  return journalPath;
}
