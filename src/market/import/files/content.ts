import { pipeline, Readable } from "node:stream";
import { createGunzip } from "node:zlib";
import { damaged } from "../file-error.ts";
import { checkExpansion, checkSize, LIMITS } from "../limits.ts";
import type { Input } from "../types.ts";

const GZIP_MAGIC = "\x1f\x8b";
const CHUNK_BYTES = 64 * 1024;

/**
 * An input's bytes, unpacked if they are gzip. The first chunk is long enough to detect the format.
 */
export async function* contentOf(
  input: Input,
  onProgress: (fraction: number) => void,
): AsyncGenerator<Buffer> {
  let packedBytes = 0;
  let unpackedBytes = 0;
  async function* packedChunks(): AsyncGenerator<Buffer> {
    for await (const chunk of input.open()) {
      packedBytes += chunk.length;
      yield chunk;
    }
  }
  try {
    const [start, chunks] = await peek(inLargeChunks(packedChunks()));
    const isGzip = start?.toString("latin1", 0, 2) === GZIP_MAGIC;
    for await (const chunk of isGzip ? inLargeChunks(gunzipped(chunks)) : chunks) {
      unpackedBytes += chunk.length;
      checkExpansion(packedBytes, unpackedBytes);
      checkSize("file", unpackedBytes, LIMITS.fileBytes);
      onProgress(packedBytes / input.size);
      yield chunk;
    }
  } catch (error) {
    throw damaged("compressed file", error);
  }
}

/**
 * Returns the first item, and a generator of all items including the first. The caller must start
 * that generator, or the source stays open.
 */
export async function peek<T>(
  source: AsyncGenerator<T>,
): Promise<[T | undefined, AsyncGenerator<T>]> {
  const first = await source.next();
  async function* all(): AsyncGenerator<T> {
    try {
      if (!first.done) yield first.value;
      yield* source;
    } finally {
      await source.return(undefined);
    }
  }
  return [first.value, all()];
}

/** Joins all chunks. Throws above `limit` bytes, with `what` as the content's name. */
export async function collect(
  chunks: AsyncIterable<Buffer>,
  what: string,
  limit: number,
): Promise<Buffer> {
  const parts: Buffer[] = [];
  let size = 0;
  for await (const chunk of chunks) {
    size += chunk.length;
    checkSize(what, size, limit);
    parts.push(chunk);
  }
  return Buffer.concat(parts);
}

function gunzipped(chunks: AsyncIterable<Buffer>): AsyncIterable<Buffer> {
  // The reader of the result receives any failure, so the callback is empty.
  return pipeline(
    Readable.from(chunks, { objectMode: false }),
    createGunzip({ chunkSize: CHUNK_BYTES }),
    () => {},
  );
}

async function* inLargeChunks(chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  let buffered: Buffer | undefined;
  for await (const chunk of chunks) {
    buffered = buffered ? Buffer.concat([buffered, chunk]) : chunk;
    if (buffered.length < CHUNK_BYTES) continue;
    yield buffered;
    buffered = undefined;
  }
  if (buffered) yield buffered;
}
