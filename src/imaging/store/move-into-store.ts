import { randomUUID } from "node:crypto";
import { closeSync, existsSync, fsyncSync, openSync, renameSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { doubtsPath, filePath } from "./layout.ts";

export interface Placement {
  /** Staged files whose content is already on disk. */
  readonly arriving: readonly { readonly sha256: string; readonly path: string }[];
  /** The hashes of files whose rows are being deleted. */
  readonly leaving: readonly string[];
}

/**
 * Lists files as in doubt, moves the arriving ones into the store, and returns the list's path once their
 * names are on disk. It runs while all writers wait, so it blocks a thread of its own: as asynchronous
 * calls, each of these steps would cost more in waking threads than in work.
 */
export function place({ root, arriving, leaving }: Placement & { root: string }): string {
  // A file that the index had lost sight of is not this transaction's to take back.
  const added = arriving
    .map(({ sha256 }) => sha256)
    .filter((hash) => !existsSync(filePath(root, hash)));
  const list = join(doubtsPath(root), randomUUID());
  // After a power cut, a lost list leaves a whole file unindexed, which matters only if it was deleted.
  writeFileSync(list, [...added, ...leaving].join("\n"), {
    mode: 0o600,
    flush: leaving.length > 0,
  });
  const folders = new Set(leaving.length > 0 ? [dirname(list)] : []);
  for (const { sha256, path } of arriving) {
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
