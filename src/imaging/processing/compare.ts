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
 * Each toolkit that passes an instance on writes a preamble and a meta group of its own.
 */
export async function isSameInstance({ stored, path }: Comparison): Promise<boolean> {
  // A lost or damaged file is no copy of anything, and the sender must not be told that it is.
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
