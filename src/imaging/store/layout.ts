// The paths of files and folders inside the image store.
import { join } from "node:path";

/** The 256 folders that the files are spread over. */
export const SHARDS = Array.from({ length: 256 }, (_, byte) => Buffer.of(byte).toString("hex"));

export const filePath = (root: string, sha256: string): string =>
  join(root, sha256.slice(0, 2), `${sha256}.dcm`);

/**
 * The folder of journals, which list the files that are being added or removed. After a crash, a
 * listed file stays only if the index has it.
 */
export const journalFolder = (root: string): string => join(root, "pending");
