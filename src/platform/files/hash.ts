import { createHash } from "node:crypto";
import { open } from "node:fs/promises";

export interface FileHash {
  readonly sha256: string;
  readonly bytes: number;
}

/** Reads through one buffer, so that memory use does not depend on the file's size. */
export async function hashFile(path: string): Promise<FileHash> {
  const hash = createHash("sha256");
  const buffer = Buffer.allocUnsafeSlow(2 ** 20);
  const handle = await open(path, "r");
  try {
    let bytes = 0;
    while (true) {
      const { bytesRead } = await handle.read(buffer, 0, buffer.length, bytes);
      if (bytesRead === 0) return { sha256: hash.digest("hex"), bytes };
      hash.update(buffer.subarray(0, bytesRead));
      bytes += bytesRead;
    }
  } finally {
    await handle.close();
  }
}
