import { createHash } from "node:crypto";
import { createWriteStream } from "node:fs";
import { open } from "node:fs/promises";
import { pipeline } from "node:stream/promises";
import { describeError, systemCode } from "../../platform/errors.ts";
import { removeIfExists } from "../store/durable.ts";

const READ_BYTES = 1024 * 1024;

/**
 * Copies a file to disk while checking its hash. If the source is missing, damaged or unreadable,
 * it leaves no copy and returns that problem as text. A failure to write is thrown.
 */
export async function copyVerified(
  from: string,
  to: string,
  sha256: string,
): Promise<string | undefined> {
  const source = await open(from).catch(describeReadError);
  if (typeof source === "string") return source;
  let problem: string | undefined;
  const read = async function* (): AsyncGenerator<Buffer> {
    const hash = createHash("sha256");
    try {
      for await (const chunk of source.createReadStream({
        highWaterMark: READ_BYTES,
        autoClose: false,
      })) {
        hash.update(chunk);
        yield chunk;
      }
      if (hash.digest("hex") !== sha256) problem = "damaged";
    } catch (error) {
      problem = describeReadError(error);
    }
  };
  try {
    await pipeline(read, createWriteStream(to, { mode: 0o600, flush: true }));
  } finally {
    await source.close();
  }
  if (problem) await removeIfExists(to);
  return problem;
}

function describeReadError(error: unknown): string {
  const code = systemCode(error);
  return code === "ENOENT" ? "missing" : `unreadable (${code ?? describeError(error)})`;
}
