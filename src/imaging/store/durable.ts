import { open, unlink } from "node:fs/promises";
import { systemCode } from "../../platform/errors.ts";

/** Waits until a file's content, or a folder's list of names, is on disk. */
export async function flushToDisk(path: string): Promise<void> {
  const handle = await open(path, "r");
  try {
    await handle.sync();
  } finally {
    await handle.close();
  }
}

/** For `catch`: a file that is not there gives undefined. */
export function ignoreMissing(error: unknown): undefined {
  if (systemCode(error) !== "ENOENT") throw error;
}

export const removeIfExists = (path: string): Promise<void> => unlink(path).catch(ignoreMissing);
