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
 * Lists files as in doubt, moves the arriving ones into the store, and returns the list's path once their
 * names are on disk. It runs while all writers wait, so it blocks a thread of its own: as asynchronous
 * calls, each of these steps would cost more in waking threads than in work.
 */
export function moveFiles({ root, added, removed }: FileMoves & { root: string }): string {
  // A file that the index had lost sight of is not this transaction's to take back.
  const newHashes = added
    .map(({ sha256 }) => sha256)
    .filter((hash) => !existsSync(filePath(root, hash)));
  const list = join(journalFolder(root), randomUUID());
  // After a power cut, a lost list leaves a whole file unindexed, which matters only if it was deleted.
  writeFileSync(list, [...newHashes, ...removed].join("\n"), {
    mode: 0o600,
    flush: removed.length > 0,
  });
  const folders = new Set(removed.length > 0 ? [dirname(list)] : []);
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
  return list;
}
