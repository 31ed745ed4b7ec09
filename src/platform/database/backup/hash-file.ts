import { createHash } from "node:crypto";
import { createReadStream } from "node:fs";
import { SetupError } from "../../errors.ts";

export async function hashFile(path: string): Promise<string> {
  const hash = createHash("sha256");
  for await (const chunk of createReadStream(path)) hash.update(chunk);
  return hash.digest("hex");
}

export async function verifyBackupFile(path: string, sha256: string): Promise<void> {
  const found = await hashFile(path).catch(() => undefined);
  if (found !== sha256) {
    throw new SetupError(`${path} is missing or damaged. Nothing was restored.`);
  }
}
