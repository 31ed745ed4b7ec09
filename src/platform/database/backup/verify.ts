import { SetupError } from "../../errors.ts";
import { hashFile } from "../../files/hash.ts";

export async function verifyBackupFile(path: string, sha256: string): Promise<void> {
  const found = await hashFile(path).catch(() => undefined);
  if (found?.sha256 !== sha256) {
    throw new SetupError(`${path} is missing or damaged. Nothing was restored.`);
  }
}
