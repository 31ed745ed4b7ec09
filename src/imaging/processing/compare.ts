import { createHash } from "node:crypto";
import { createReadStream } from "node:fs";
import { hashFile } from "../../platform/files/hash.ts";
import { ignoreMissing } from "../store/durable.ts";
import { openLazily } from "./open.ts";

interface Comparison {
  readonly stored: { readonly path: string; readonly sha256: string };
  readonly path: string;
}

/**
 * Whether a new file has the stored file's data set, byte for byte and in the same transfer syntax.
 * The file header (preamble and meta group) is ignored, because each program that forwards an
 * instance writes its own.
 */
export async function isSameInstance({ stored, path }: Comparison): Promise<boolean> {
  // If the stored file is lost or damaged, the new file must not be reported as a duplicate.
  const found = await hashFile(stored.path).catch(ignoreMissing);
  if (found?.sha256 !== stored.sha256) return false;
  return (await fingerprintOf(stored.path)) === (await fingerprintOf(path));
}

async function fingerprintOf(path: string): Promise<string> {
  const { transferSyntax, sopClassUid, datasetOffset } = await openLazily(path);
  const hash = createHash("sha256");
  for await (const chunk of createReadStream(path, { start: datasetOffset })) hash.update(chunk);
  return `${transferSyntax} ${sopClassUid} ${hash.digest("hex")}`;
}
